// Runs the built command on real Linux. KERNEL_RELEASE picks the kernel.

import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { findKernel } from '../../packages/linux/src/host/kernel.ts';
import { klpkit } from '../helpers/cli.ts';

export const KERNEL = findKernel(process.env.KERNEL_RELEASE);
export const ON_LINUX = ['--target', 'linux', '--kernel', process.env.KERNEL_RELEASE];
export const WORKLOAD = ['--workload', 'cat /proc/cmdline'];

export const onLinux = (command, args, options = {}) =>
  klpkit([command, ...ON_LINUX, ...args], { timeout: 900_000, ...options });

/** The JSON report, with the exit status checked against it. */
export function verify(args, cwd) {
  const { status, stdout, stderr } = onLinux('verify', [...args, '--format', 'json'], { cwd });
  expect(stdout, stderr).not.toBe('');
  const report = JSON.parse(stdout);
  const errors = report.diagnostics.filter(({ severity }) => severity === 'error');
  expect(status).toBe(errors.length > 0 ? 1 : 0);
  return { ...report, errors };
}

export const play = (script, cwd, ...args) =>
  onLinux('run', ['--script', '-', ...args], { cwd, input: script });

export function expectReplay({ script, rule }, cwd) {
  const { status, stderr } = play(script, cwd);
  expect(status, stderr).toBe(1);
  expect(stderr).toContain(rule === 'load-refused' ? 'could not insert' : `[${rule}]`);
}

export const rowsOf = (file) =>
  readFileSync(file, 'utf8')
    .trimEnd()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'));

/** Builds a folder in place, as its author would. */
export function make(dir, ...args) {
  execFileSync('make', ['-s', '-C', KERNEL.build, `M=${dir}`, ...args, 'modules'], {
    stdio: 'pipe',
  });
}

/** The QEMUs whose files are under `folder`. */
export const qemusIn = (folder) =>
  readdirSync('/proc').filter((pid) => {
    try {
      const words = readFileSync(join('/proc', pid, 'cmdline'), 'utf8');
      return words.startsWith('qemu') && words.includes(folder);
    } catch {
      return false;
    }
  });

const CALLBACKS = ['pre_patch', 'post_patch', 'pre_unpatch', 'post_unpatch'];
const HEADERS =
  'delay kthread livepatch module proc_fs reboot seq_file slab timer vmalloc workqueue';

/** A livepatch from the bodies of its functions. Its callbacks are vmlinux's, or else `target`'s. */
export function patchOf({
  top = '',
  show = '',
  init = '',
  exit = '',
  target = '',
  fields = '',
  ...bodies
}) {
  const given = CALLBACKS.filter((name) => name in bodies);
  const callbacks = `.callbacks = { ${given.map((name) => `.${name} = ${name},`).join(' ')} }`;
  const definitions = given.map((name) =>
    name === 'pre_patch'
      ? `static int pre_patch(struct klp_object *obj)\n{\n${bodies[name]}\nreturn 0;\n}`
      : `static void ${name}(struct klp_object *obj)\n{\n${bodies[name]}\n}`,
  );
  return `${HEADERS.split(' ')
    .map((name) => `#include <linux/${name}.h>`)
    .join('\n')}
static struct klp_patch patch;
${top}
static int show(struct seq_file *m, void *v)
{
${show}
seq_puts(m, "patched\\n");
return 0;
}
${definitions.join('\n')}
static struct klp_func funcs[] = { { .old_name = "cmdline_proc_show", .new_func = show }, { } };
static struct klp_object objs[] = {
${target ? `{ .funcs = funcs }, { .name = "${target}", .funcs = &funcs[1], ${callbacks} },` : `{ .funcs = funcs, ${callbacks} },`}
{ } };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs, ${fields} };
static int __init start(void)
{
${init}
return klp_enable_patch(&patch);
}
static void __exit stop(void)
{
${exit}
}
module_init(start);
module_exit(stop);
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
`;
}
