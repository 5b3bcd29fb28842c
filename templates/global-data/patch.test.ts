import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const patch = await compile(new URL('./patch.ts', import.meta.url));
const LOG_LEVEL = '/proc/sys/kernel/printk';

test("raises the log level, then restores the administrator's value", () => {
  const kernel = createKernel();
  kernel.write(LOG_LEVEL, 3);

  expect(kernel.insmod(patch)).toBe(0);
  expect(kernel.read(LOG_LEVEL)).toBe('7');

  kernel.disable(patch.manifest.name);
  expect(kernel.read(LOG_LEVEL)).toBe('3');
  expect(kernel.faults).toEqual([]);
});

test('leaves the log level alone while a task runs the old function', () => {
  const kernel = createKernel();
  const reader = kernel.task('reader');
  reader.enter('cmdline_proc_show');

  kernel.insmod(patch);
  expect(kernel.read(LOG_LEVEL)).toBe('4');

  reader.leave();
  kernel.wait();
  expect(kernel.read(LOG_LEVEL)).toBe('7');
});
