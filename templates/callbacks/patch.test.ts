import { compile, createKernel } from 'klpkit/runtime';
import { ENOMEM } from 'klpkit/sdk';
import { expect, test } from 'vitest';

const patch = await compile(new URL('./patch.ts', import.meta.url));
const { name } = patch.manifest;

test('replaces /proc/cmdline, and leaves nothing behind', () => {
  const kernel = createKernel();

  expect(kernel.insmod(patch)).toBe(0);
  expect(kernel.read('/proc/cmdline')).toBe('this has been live patched');

  kernel.disable(name);
  expect(kernel.dmesg()).toContain('post-unpatch of vmlinux');
  expect(kernel.rmmod(name)).toBe(0);
  expect(kernel.faults).toEqual([]);
});

test('cleans up when a stalled enable is reversed', () => {
  const kernel = createKernel();
  kernel.task('reader').enter('cmdline_proc_show');

  kernel.insmod(patch);
  expect(kernel.transition()?.blockers).toMatchObject([{ name: 'reader' }]);

  kernel.disable(name);
  kernel.wait();
  expect(kernel.dmesg()).not.toContain('post-patch of vmlinux');
  expect(kernel.rmmod(name)).toBe(0);
  expect(kernel.faults).toEqual([]);
});

test('is refused when memory is short', () => {
  const kernel = createKernel();
  kernel.fail('kzalloc');

  expect(kernel.insmod(patch)).toBe(-ENOMEM);
  expect(kernel.faults).toEqual([]);
});
