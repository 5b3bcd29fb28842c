// TypeScript, translated and loaded in a real kernel.

import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { fixture, klpkit, ROOT, workspace } from '../helpers/cli.ts';
import { patchSource } from '../helpers/patches.ts';
import { cOf } from '../translate/harness.ts';
import { KERNEL, ON_LINUX, play, rowsOf, verify, WORKLOAD } from './harness.ts';

const inFolder = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(folder, name));
const SAMPLES = join(ROOT, 'samples/on-linux');
const TEMPLATES = ['minimal', 'callbacks', 'global-data', 'shadow-vars', 'cumulative'].map((name) =>
  join(ROOT, 'templates', name, 'patch.ts'),
);
const CASES = inFolder(fixture('symmetry', 'ts'));
const LANGUAGE = inFolder(fixture('translate'));

/** What patches and commands printed, without the kernel's own lines. */
function printedBy({ status, stdout, stderr }) {
  expect(status, stdout + stderr).toBe(0);
  return stdout
    .split('\n')
    .map((line) => line.replace(/^\[[ \d.]+\] /, ''))
    .filter((line) => !/^(livepatch|ACPI):|taint/.test(line));
}

/** Some kernels have the bus of the guest's network device as a module. */
const playWithDevice = (script, cwd) => play(`modprobe virtio_pci\n${script}`, cwd);
const playFile = (file) => playWithDevice(readFileSync(file, 'utf8'), dirname(file));

test('everything compiles with no warning at W=1', async () => {
  const sources = [
    ...CASES,
    ...TEMPLATES,
    join(ROOT, 'templates/module-target/patch.ts'),
    ...LANGUAGE,
    ...inFolder(SAMPLES),
    ...inFolder(fixture('translate', 'kernel')),
  ];
  const folder = workspace({
    Kbuild: `obj-m := ${sources.map((_, index) => `m${index}.o`).join(' ')}\n`,
  });
  for (const [index, file] of sources.entries()) folder.write({ [`m${index}.c`]: await cOf(file) });
  const flags = [
    '-s',
    '-j2',
    '-C',
    KERNEL.build,
    `M=${folder.dir}`,
    'W=1',
    'CONFIG_DEBUG_INFO_BTF_MODULES=',
  ];
  expect(spawnSync('make', flags, { encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
});

test('verify gives each symmetry case its verdict, at a line of its TypeScript', () => {
  const { errors } = verify([...WORKLOAD, ...CASES], ROOT);
  const verdicts = rowsOf(fixture('symmetry', 'verdicts.tsv')).map(([name, verdict]) => [
    name,
    verdict,
  ]);
  const verdictOf = (name) =>
    errors.some(({ file }) => basename(file) === `${name}.ts`) ? 'defect' : 'clean';
  expect(verdicts.map(([name]) => [name, verdictOf(name)])).toEqual(verdicts);
  expect(errors.find(({ file }) => file.endsWith('alloc-never-freed.ts'))).toMatchObject({
    rule: 'leak',
    line: 6,
  });
});

test('the templates pass verify, and replace /proc/cmdline', () => {
  const { errors, complete, searches } = verify([...WORKLOAD, ...TEMPLATES], ROOT);
  expect({ errors, complete }).toEqual({ errors: [], complete: true });
  expect(searches.flatMap(({ notExercised }) => notExercised)).toEqual([]);
  expect(
    verify(['--upgrade', 'patch.ts', 'next.ts'], join(ROOT, 'templates/cumulative')).errors,
  ).toEqual([]);
});

test('the language and the kernel API print what they do in the simulator', () => {
  const api = readFileSync(fixture('translate', 'kernel', 'api.txt'), 'utf8');
  const script = `${LANGUAGE.map((file) => `insmod ../${basename(file)}\n`).join('')}${api}`;
  const cwd = fixture('translate', 'kernel');
  expect(printedBy(playWithDevice(script, cwd))).toEqual(
    printedBy(klpkit(['run', '--script', '-'], { cwd, input: script })),
  );
});

test('symbols that are not exported, or whose module comes later, resolve', () => {
  expect(printedBy(playFile(fixture('translate', 'kernel', 'late.txt')))).toEqual([
    'tasks: true',
    'weight 64',
    expect.stringMatching(/^eth0 has a key of \d+ bytes$/),
    'weight 64',
    '',
  ]);
});

test('the three uses of callbacks work', () => {
  const lines = printedBy(playFile(join(SAMPLES, 'demo.txt')));
  expect(
    lines.filter((line) => line.includes('ack_limit =')).map((line) => line.split(' ').at(-1)),
  ).toEqual(['100', '1000', '100']);
  const [during, before, after] = lines
    .join('\n')
    .match(/0x[\da-f]+/g)
    .map(BigInt);
  expect([during, after]).toEqual([before - 0x20n, before]);
});

test('--kernel builds a module, and a symbol that is missing refuses its load', () => {
  const source = patchSource({
    imports: ['kernel_var', 'pr_info'],
    callbacks: "postPatch: () => pr_info('%d', kernel_var('no_such').value)",
  });
  const folder = workspace({
    'patch.ts': source.replace(
      'objects:',
      "c: { variables: { no_such: { type: 'int' } } }, objects:",
    ),
  });
  expect(folder.klpkit('build', ...ON_LINUX, 'patch.ts').status).toBe(0);
  expect(play('insmod dist/fix.ko\n', folder.dir)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('cannot find the symbol no_such in vmlinux'),
  });
});

test('an error is at the line of the TypeScript, or of the C file, that has it', () => {
  const sample = (name) => readFileSync(join(SAMPLES, name), 'utf8');
  const folder = workspace({
    'c/cmdline.ts': sample('cmdline.ts'),
    'c/cmdline-show.c': sample('cmdline-show.c').replace('ENOMEM', 'ENOMEMORY'),
    'ts/half.ts': sample('sysctl.ts').replace('wanted.value)', 'wanted.value / 2)'),
  });
  expect(folder.klpkit('build', ...ON_LINUX, 'c').stderr).toMatch(
    /cmdline-show.c:11:\d+: does not compile.*ENOMEMORY/,
  );
  expect(folder.exists('dist')).toBe(false);
  expect(verify(['ts'], folder.dir).errors).toMatchObject([
    { rule: 'not-translated', file: 'ts/half.ts', line: 19 },
  ]);
});
