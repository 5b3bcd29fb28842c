import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const patch = await compile(new URL('./patch.ts', import.meta.url));

test('replaces /proc/cmdline while it is enabled', () => {
  const kernel = createKernel();
  const original = kernel.read('/proc/cmdline');

  expect(kernel.insmod(patch)).toBe(0);
  expect(kernel.read('/proc/cmdline')).toBe('this has been live patched');

  kernel.disable(patch.manifest.name);
  expect(kernel.read('/proc/cmdline')).toBe(original);
  expect(kernel.rmmod(patch.manifest.name)).toBe(0);
  expect(kernel.faults).toEqual([]);
});
