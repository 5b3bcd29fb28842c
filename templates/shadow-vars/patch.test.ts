import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const patch = await compile(new URL('./patch.ts', import.meta.url));

test('gives each file one shadow variable, and frees them all', () => {
  const kernel = createKernel();
  const [first, second] = [{}, {}];
  expect(kernel.insmod(patch)).toBe(0);

  for (const file of [first, first, second]) kernel.call('cmdline_proc_show', file);
  expect(kernel.held()).toHaveLength(2);

  kernel.disable(patch.manifest.name);
  expect(kernel.held()).toEqual([]);
  expect(kernel.rmmod(patch.manifest.name)).toBe(0);
  expect(kernel.faults).toEqual([]);
});
