import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const patch = await compile(new URL('./patch.ts', import.meta.url));
const next = await compile(new URL('./next.ts', import.meta.url));

test('the next version takes over, and restores the original value', () => {
  const kernel = createKernel();
  kernel.set('panic_timeout', 5);

  expect(kernel.insmod(patch)).toBe(0);
  expect(kernel.get('panic_timeout')).toBe(30);

  expect(kernel.insmod(next)).toBe(0);
  expect(kernel.rmmod(patch.manifest.name)).toBe(0);
  expect(kernel.read('/proc/cmdline')).toBe('live patched, version 2');

  kernel.disable(next.manifest.name);
  expect(kernel.get('panic_timeout')).toBe(5);
  expect(kernel.faults).toEqual([]);
});
