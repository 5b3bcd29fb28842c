import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const load = (file) => compile(new URL(file, import.meta.url));

test('v2 takes over from v1, and puts back the value from before both', async () => {
  const kernel = createKernel();
  const seen = () => [kernel.get('console_loglevel'), kernel.read('/proc/version').slice(0, 8)];
  expect(seen()).toEqual([4, 'Linux ve']);

  kernel.insmod(await load('v1.ts'));
  expect(seen()).toEqual([7, 'Linux ve']);
  kernel.insmod(await load('v2.ts'));
  kernel.rmmod('fixes_v1');
  expect(seen()).toEqual([6, '(hidden)']);
  expect(kernel.held()).toMatchObject([{ kind: 'allocation', module: 'fixes_v2' }]);

  kernel.disable('fixes_v2');
  kernel.rmmod('fixes_v2');
  expect(seen()).toEqual([4, 'Linux ve']);
  expect([kernel.held(), kernel.faults]).toEqual([[], []]);
});

test('a reversed upgrade leaves v1 as it was', async () => {
  const kernel = createKernel();
  kernel.insmod(await load('v1.ts'));
  kernel.task('reader').enter('version_proc_show');
  kernel.insmod(await load('v2.ts'));
  kernel.disable('fixes_v2');
  kernel.rmmod('fixes_v2');
  expect(kernel.get('console_loglevel')).toBe(7);
  expect([kernel.held('fixes_v1').length, kernel.faults]).toEqual([1, []]);
});
