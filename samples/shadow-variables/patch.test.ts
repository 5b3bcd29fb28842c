import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const load = (file) => compile(new URL(file, import.meta.url));

function leakedByOneUse(kernel) {
  const before = kernel.held().length;
  kernel.call('widget_use');
  return kernel.held().length - before;
}

test('a use leaks before the patch and after it, and not under it', async () => {
  const kernel = createKernel();
  kernel.insmod(await load('widgets.ts'));
  expect(leakedByOneUse(kernel)).toBe(1);

  kernel.insmod(await load('patch.ts'));
  expect(leakedByOneUse(kernel)).toBe(0);
  const stillOpen = kernel.call('widget_open');

  kernel.disable('widgets_leak');
  kernel.rmmod('widgets_leak');
  kernel.call('widget_close', stillOpen);
  expect(kernel.faults).toEqual([]);
  expect(leakedByOneUse(kernel)).toBe(1);
});
