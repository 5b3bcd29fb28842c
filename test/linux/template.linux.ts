import { expect, test } from 'vitest';
import { findKernel } from '../../packages/linux/src/host/kernel.ts';
import { BIN, workspace } from '../helpers/cli.ts';
import { execute } from '../helpers/project.ts';
import { KERNEL_TROUBLE } from './recorder/record.ts';
import { KERNEL } from './recorder/rig.ts';

const NAME = 'demo_fix';
/** A module of the kernel's that needs no other. */
const BYSTANDER = 'crc7';
const BREAK = '---';

function scaffold() {
  const folder = workspace();
  expect(folder.klpkit('new', '.', '--lang', 'c', '--name', NAME).status).toBe(0);
  const make = (...args: string[]) =>
    execute('make', [`KLPKIT="${process.execPath}" "${BIN}"`, ...args], { cwd: folder.dir });
  return { folder, make };
}

test('the C scaffold compiles with no warning, lints, loads and unloads', () => {
  const { folder, make } = scaffold();
  const build = make(`KDIR=${findKernel(KERNEL).build}`, 'W=1');
  expect(build).toEqual({ status: 0, output: expect.not.stringMatching(/warning/i) });
  // After the build, so that the files it leaves in the folder are seen not to matter.
  expect(JSON.parse(folder.klpkit('lint', '.', '--format', 'json').stdout)).toEqual({
    diagnostics: [],
    complete: true,
  });

  const patchedFile = 'cat /proc/execdomains';
  const stages = [
    [patchedFile],
    [`insmod ${NAME}.ko`, patchedFile],
    [`modprobe ${BYSTANDER}`, patchedFile],
    [`echo 0 > /sys/kernel/livepatch/${NAME}/enabled`, `rmmod ${NAME}`, 'ls /sys/kernel/livepatch'],
    // This walks the module notifiers, so one that was left behind would crash the kernel here.
    [`rmmod ${BYSTANDER}`, patchedFile],
    ['dmesg'],
  ];
  const script = stages.map((commands) => commands.join('\n')).join(`\necho ${BREAK}\n`);
  const { status, stdout, stderr } = folder.script(script, '--target', 'linux', '--kernel', KERNEL);
  expect(status, stderr).toBe(0);
  const [original, patched, counted, sysfs, restored, dmesg = ''] = stdout.split(`${BREAK}\n`);
  expect({ patched, counted, sysfs, restored }).toEqual({
    patched: `${original}${NAME}: 0 modules loaded\n`,
    counted: `${original}${NAME}: 1 modules loaded\n`,
    sysfs: '',
    restored: original,
  });

  expect(dmesg).not.toMatch(KERNEL_TROUBLE);
  const lines = dmesg.split('\n').map((line) => line.replace(/^\[[ \d.]+\] /, ''));
  expect(lines.filter((line) => line.includes(NAME) && !line.includes('tainting kernel'))).toEqual([
    `livepatch: enabling patch '${NAME}'`,
    `livepatch: '${NAME}': initializing patching transition`,
    `${NAME}: pre-patch`,
    `livepatch: '${NAME}': starting patching transition`,
    `livepatch: '${NAME}': completing patching transition`,
    `${NAME}: post-patch`,
    `livepatch: '${NAME}': patching complete`,
    `livepatch: '${NAME}': initializing unpatching transition`,
    `${NAME}: pre-unpatch`,
    `livepatch: '${NAME}': starting unpatching transition`,
    `livepatch: '${NAME}': completing unpatching transition`,
    `${NAME}: post-unpatch`,
    `livepatch: '${NAME}': unpatching complete`,
  ]);
});

test('the C scaffold passes make verify, and its workload reaches the replacement', () => {
  const { status, output } = scaffold().make('-s', 'lint', 'verify', `KERNEL=${KERNEL}`);
  expect(status, output).toBe(0);
  expect(output).toContain(
    `${NAME}: passed on Linux ${findKernel(KERNEL).release}. The search is complete`,
  );
  expect(output).not.toMatch(/warning|not exercised|not watched/i);
});

test("the C scaffold's Makefile hands its settings to klpkit as typed", () => {
  const { make } = scaffold();
  const wordsFor = (...settings: string[]): string[] =>
    make('-s', 'verify', "KLPKIT=printf '%s\\0'", ...settings).output.split('\0');
  const workload = `echo "it's" $HOME $(shell echo make) \`id\` # a, b; \\\nexit`;
  const kernel = `/a "b"/it's $(HOME),`;
  expect(wordsFor(`WORKLOAD=${workload}`, `KERNEL=${kernel}`).slice(3, 7)).toEqual([
    '--kernel',
    kernel,
    '--workload',
    workload,
  ]);
  expect(wordsFor('KDIR=/build').slice(3, 5)).toEqual(['--kernel', '/build']);
  expect(wordsFor()).not.toContain('--kernel');
});
