import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { BIN, workspace } from '../helpers/cli.ts';
import {
  expectReplay,
  KERNEL,
  make,
  ON_LINUX,
  onLinux,
  patchOf,
  play,
  qemusIn,
  verify,
  WORKLOAD,
} from './harness.ts';
import { withLivepatchRelocations } from './klp-relocations.ts';

const LEAKS = patchOf({ top: 'void *buf;', pre_patch: 'buf = kzalloc(8, GFP_KERNEL);' });
const LINE = LEAKS.split('\n').findIndex((line) => line.includes('kzalloc')) + 1;
const TARGET =
  '#include <linux/module.h>\nstatic void __exit stop(void) { }\nmodule_exit(stop);\nMODULE_LICENSE("GPL");\n';

test('a finished module is reported at its line, or at its instruction once stripped', () => {
  const { dir, path } = workspace({ Kbuild: 'obj-m := fix.o\n', 'fix.c': LEAKS });
  make(dir, 'KCFLAGS=-g');
  execFileSync('strip', ['-g', '-o', 'bare.ko', 'fix.ko'], { cwd: dir });
  execFileSync('xz', ['bare.ko'], { cwd: dir });
  const before = readFileSync(path('fix.ko'));
  const [withLines, bare] = verify(['fix.ko', 'bare.ko.xz'], dir).errors;
  expect(withLines).toMatchObject({ rule: 'leak', file: 'fix.c', line: LINE });
  expect(bare).toMatchObject({ rule: 'leak', file: 'bare.ko.xz' });
  expect(bare.message).toMatch(/\(at pre_patch\+0x\w+\)/);
  expectReplay(bare, dir);
  expect(readFileSync(path('fix.ko')).equals(before)).toBe(true);
});

test('livepatch relocations survive, and what they name is watched', () => {
  const top = `extern int panic_on_oops;
void poke(int value);
asm(".section .text.klp,\\"ax\\"\\n.type poke,@function\\npoke: mov %edi, panic_on_oops(%rip)\\nret\\nint3\\n.size poke,.-poke\\n.previous");`;
  const { dir, path } = workspace({
    Kbuild: 'obj-m := fix.o\n',
    'fix.c': patchOf({ top, pre_patch: 'poke(7);', pre_unpatch: 'poke(1);' }),
  });
  make(dir, 'KBUILD_MODPOST_WARN=1');
  writeFileSync(
    path('fix.ko'),
    withLivepatchRelocations(readFileSync(path('fix.ko')), '.text.klp', ['panic_on_oops']),
  );
  const { errors } = verify([...WORKLOAD, 'fix.ko'], dir);
  expect(errors.map(({ message }) => message.split('. ')[0])).toEqual([
    expect.stringContaining('global panic_on_oops is left at 7 and not restored to 1'),
  ]);
});

test('a folder is built apart, with its other modules as targets, and again when a header changes', () => {
  const patch = patchOf({
    target: 'gadget',
    top: '#include "../size.h"\nvoid *buf;',
    pre_patch: 'buf = kzalloc(8, GFP_KERNEL);',
    post_unpatch: 'if (FREES) kfree(buf);',
  });
  const { dir, path, write } = workspace({
    'my fix/Kbuild': 'obj-m := fix.o gadget.o\n',
    'my fix/fix.c': patch,
    'my fix/gadget.c': TARGET,
    'size.h': '#define FREES 0\n',
  });
  const [error] = verify(['my fix'], dir).errors;
  expect(error).toMatchObject({ rule: 'leak', file: 'my fix/fix.c' });
  expectReplay(error, dir);
  write({ 'size.h': '#define FREES 1\n' });
  const { errors, complete, searches } = verify(['my fix'], dir);
  expect({ errors, complete }).toEqual({ errors: [], complete: true });
  expect(searches[0].lives).toContain('gadget goes during a disable that is reversed');
  expect(readdirSync(path('my fix')).sort()).toEqual(['Kbuild', 'fix.c', 'gadget.c']);
});

test('objects outside the folder are built in the copy too', () => {
  const patch = patchOf({
    top: '#include "../../top.h"',
    pre_patch: 'take();',
    post_unpatch: 'give();',
  });
  const helpers = (body) =>
    `#include <linux/slab.h>\nvoid *buf;\nvoid take(void) { buf = kzalloc(8, GFP_KERNEL); }\nvoid give(void) { ${body} }\n`;
  const { dir, path, write } = workspace({
    'top.h': 'void take(void);\nvoid give(void);\n',
    'a/fix/Kbuild': 'obj-$(CONFIG_SAMPLE_FIX) := fix.o\nfix-y := main.o ../common/util.o\n',
    'a/fix/main.c': patch,
    'a/common/util.c': helpers('kfree(buf);'),
  });
  expect(verify(['a/fix'], dir).errors).toEqual([]);
  write({ 'a/common/util.c': helpers('') });
  expect(verify(['a/fix'], dir).errors).toMatchObject([
    { rule: 'leak', file: 'a/common/util.c', line: 3 },
  ]);
  expect(readdirSync(path('a/common'))).toEqual(['util.c']);
});

test('a patch that can never be unloaded is no pass', () => {
  const { dir } = workspace({ 'fix.c': patchOf({ pre_patch: '__module_get(THIS_MODULE);' }) });
  const { complete, searches } = verify([...WORKLOAD, 'fix.c'], dir);
  expect(complete).toBe(false);
  expect(searches[0].incomplete).toEqual([expect.stringContaining('never unloaded')]);
});

test('a pass says what it did not reach or watch', () => {
  const patch = patchOf({
    target: 'no_such_driver',
    show: 'kfree(kstrdup(m->buf, GFP_KERNEL));\nseq_pad(m, 0);',
    post_patch: '',
  });
  const { dir } = workspace({ 'fix.c': patch });
  const { status, stdout } = onLinux('verify', ['fix.c'], { cwd: dir });
  expect(status).toBe(0);
  expect(stdout).toMatch(/no fault so far .* NOT complete/);
  expect(stdout).toContain('has no such module');
  expect(stdout).toContain('Replacements not exercised: vmlinux:cmdline_proc_show');
  expect(stdout).toMatch(/Kernel calls not exercised: kstrdup \(fix\.c:\d+\), kfree/);
  expect(stdout).toContain('Not watched: seq_pad');
});

test('file names and parameters stay text', () => {
  const name = "$(touch x) it's;a fix.c";
  const patch = patchOf({
    top: 'static char *word;\nmodule_param(word, charp, 0);',
    post_patch: 'pr_info("<%s>\\n", word);',
  });
  const { dir } = workspace({ [name]: patch });
  const { status, stdout } = onLinux('run', [name, 'word=$(reboot); a b'], { cwd: dir });
  expect(stdout).toContain('<$(reboot); a b>');
  expect(status).toBe(0);
  expect(readdirSync(dir)).toEqual([name]);
});

test('the guest has no way out', () => {
  const { stdout } = play('sh \'ls /sys/class/net /sys/block; cut -d" " -f3 /proc/mounts\'\n', '/');
  expect(stdout.split(/\s+/).filter(Boolean).sort()).toEqual([
    '/sys/block:',
    '/sys/class/net:',
    'debugfs',
    'devtmpfs',
    'lo',
    'proc',
    'rootfs',
    'sysfs',
  ]);
});

test('bad input gets its cause and exit 2', () => {
  const { dir, path } = workspace({
    Kbuild: 'obj-m := fix.o\n',
    'fix.c': LEAKS,
    'broken.c': patchOf({ post_patch: 'nonsense;' }),
    'private.c': patchOf({ top: 'extern int panic_on_oops;', post_patch: 'panic_on_oops = 0;' }),
    'plain.c': TARGET,
  });
  make(dir);
  const other = KERNEL.release.replace(/^\d/, '9');
  writeFileSync(
    path('other.ko'),
    readFileSync(path('fix.ko'), 'latin1').replace(
      `vermagic=${KERNEL.release}`,
      `vermagic=${other}`,
    ),
    'latin1',
  );
  for (const [file, message] of [
    ['broken.c', /^klpkit: broken\.c:\d+:1: does not compile .*nonsense/m],
    ['private.c', /does not export panic_on_oops/],
    ['plain.c', /no livepatch here/],
    ['other.ko', `built for Linux ${other}, and the guest runs ${KERNEL.release}`],
  ]) {
    const { status, stderr } = onLinux('verify', [file], { cwd: dir });
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
  }
  const { status, stderr } = onLinux('verify', [...WORKLOAD, 'fix.c'], {
    cwd: dir,
    env: { PATH: dir },
  });
  expect(stderr).toContain('apt-get install qemu-system-x86 make gcc binutils busybox-static');
  expect(status).toBe(2);
});

test.each(['SIGINT', 'SIGTERM', 'SIGKILL'])('%s leaves no QEMU and no files', async (signal) => {
  const { dir, path } = workspace({ 'fix.c': LEAKS });
  mkdirSync(path('tmp'));
  const child = spawn(process.execPath, [BIN, 'verify', ...ON_LINUX, 'fix.c'], {
    cwd: dir,
    env: { ...process.env, TMPDIR: path('tmp') },
  });
  await vi.waitUntil(() => qemusIn(path('tmp')).length > 0, { timeout: 200_000 });
  child.kill(signal);
  expect((await once(child, 'exit'))[1]).toBe(signal);
  const left = () => [...qemusIn(path('tmp')), ...readdirSync(path('tmp'))];
  if (signal === 'SIGKILL') await vi.waitUntil(() => left().length === 0, { timeout: 20_000 });
  expect(left()).toEqual([]);
});

test('a time limit ends a hang, and is no pass', () => {
  const { dir, path } = workspace({ 'fix.c': patchOf({ post_patch: 'for (;;) cpu_relax();' }) });
  mkdirSync(path('tmp'));
  const { stdout } = onLinux('verify', ['fix.c', '--time-limit', '2', '--format', 'json'], {
    cwd: dir,
    env: { TMPDIR: path('tmp') },
  });
  expect(JSON.parse(stdout)).toMatchObject({
    complete: false,
    diagnostics: [{ rule: 'incomplete' }],
  });
  expect([...qemusIn(path('tmp')), ...readdirSync(path('tmp'))]).toEqual([]);
});
