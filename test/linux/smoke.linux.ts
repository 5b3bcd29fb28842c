// The part that CI runs: a few cases of each sort, in few boots.

import { expect, test } from 'vitest';
import { fixture, workspace } from '../helpers/cli.ts';
import { expectReplay, onLinux, patchOf, play, verify, WORKLOAD } from './harness.ts';

test('verify tells a correct patch from faulty ones, with a script that replays', () => {
  const folder = fixture('symmetry', 'c');
  const files = ['both-pairs.c', 'error-path-leak.c', 'global-saved-twice.c'];
  const { errors, complete } = verify([...WORKLOAD, ...files], folder);
  expect(complete).toBe(true);
  expect(new Set(errors.map(({ file, rule }) => `${file} ${rule}`))).toEqual(
    new Set(['error-path-leak.c leak', 'global-saved-twice.c global-not-restored']),
  );
  expectReplay(errors[0], folder);
});

test('a script steers the kernel, and --html draws it', () => {
  const patch = patchOf({
    top: 'static void *buf;',
    pre_patch:
      'buf = kzalloc(8, GFP_KERNEL);\nif (!buf) return -ENOMEM;\nWRITE_ONCE(panic_timeout, 5);',
    post_unpatch: 'kfree(buf);\nWRITE_ONCE(panic_timeout, 0);',
  });
  const { dir, read } = workspace({ 'fix.c': patch });
  const script = `fail kzalloc
! insmod fix.c
stall slow
insmod fix.c
transition | grep slow
cat /sys/kernel/livepatch/*/transition /proc/cmdline
call -t slow cmdline_proc_show
get panic_timeout
sysctl kernel.panic
held | grep kzalloc | head -n 0
! rmmod fix
resume slow
ls /sys/kernel/livepatch/fix/vmlinux
echo 0 > /sys/kernel/livepatch/fix/enabled
lsmod | tail -n 1
rmmod fix
restored panic_timeout 0
dmesg -t | grep livepatch | tail -n 1
`;
  const { status, stdout, stderr } = play(script, dir, '--html', 'run.html');
  expect(stdout.replace(/:\d+/, '').split('\n'), stderr).toEqual([
    'blocked by slow, which is stalled',
    '1',
    'patched',
    'cmdline_proc_show returned 0',
    'panic_timeout = 5',
    'kernel.panic = 5',
    'cmdline_proc_show,1',
    'patched',
    `${'fix'.padEnd(24)} 0`,
    "livepatch: 'fix': unpatching complete",
    '',
  ]);
  expect(status).toBe(0);
  for (const row of [
    'slow blocks the transition',
    'takes allocation from kzalloc',
    'post-unpatch of vmlinux, in fix',
    'fix.c:',
  ])
    expect(read('run.html')).toContain(row);
});

test('a crash ends the run at its line', () => {
  const { dir } = workspace({ 'fix.c': patchOf({ show: 'seq_putc(m, *(char *)m->private);' }) });
  const { status, stderr } = onLinux('run', ['fix.c'], { cwd: dir });
  expect(stderr).toMatch(
    /^fix\.c:16:\d+: error: Linux reports "BUG: kernel NULL pointer dereference.*\[oops\]$/m,
  );
  expect(status).toBe(1);
});
