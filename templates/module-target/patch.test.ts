import { compile, createKernel } from 'klpkit/runtime';
import { EINVAL } from 'klpkit/sdk';
import { expect, test } from 'vitest';

const patch = await compile(new URL('./patch.ts', import.meta.url));
const modules = [await compile(new URL('./driver.ts', import.meta.url))];
const oversized = { length: 9000 };

test('fixes the module when it is loaded already', () => {
  const kernel = createKernel({ modules });
  kernel.modprobe('demo_driver');
  expect(kernel.call('demo_receive', oversized)).toBe(0);

  expect(kernel.insmod(patch)).toBe(0);
  expect(kernel.call('demo_receive', oversized)).toBe(-EINVAL);
  expect(kernel.faults).toEqual([]);
});

test('follows a module that comes and goes', () => {
  const kernel = createKernel({ modules });
  kernel.insmod(patch);

  kernel.modprobe('demo_driver');
  expect(kernel.dmesg()).toContain('patching demo_driver (COMING)');
  expect(kernel.call('demo_receive', oversized)).toBe(-EINVAL);

  kernel.rmmod('demo_driver');
  expect(kernel.dmesg()).toContain('unpatched demo_driver (GOING)');
  expect(kernel.faults).toEqual([]);
});
