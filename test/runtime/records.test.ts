import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { KernelModel, isFaultId } from '../../packages/kernel-api/src/index.ts';
import { linkage } from '../../packages/runtime/src/api/linkage.ts';
import { createKernel, parseSymbols } from '../../packages/runtime/src/index.ts';
import { subsystems } from '../../packages/runtime/src/subsystems/index.ts';
import * as sdk from '../../packages/sdk/src/index.ts';
import { bundleOf, patchOf, printed } from './sources.ts';

test('every SDK function has a record and a simulation', () => {
  const { functions } = new KernelModel('typescript');
  const coded = new Set([linkage, ...subsystems].flatMap(({ api = {} }) => Object.keys(api)));
  // Taking or dropping a lock is all in the record.
  const isOnlyLocking = ({ acquires, releases, effect }) =>
    !effect && Boolean(acquires?.every(({ nature }) => nature === 'lock') ?? releases);
  const names = Object.entries(sdk).flatMap(([name, value]) => (value === sdk.kfree ? [name] : []));
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name) => !functions.has(name))).toEqual([]);
  expect(names.filter((name) => !coded.has(name) && !isOnlyLocking(functions.get(name)))).toEqual(
    [],
  );
  expect([...coded].filter((name) => !names.includes(name))).toEqual([]);
});

test('subsystems report only faults of the table', () => {
  const folder = new URL('../../packages/runtime/src/subsystems/', import.meta.url);
  const ids = readdirSync(folder).flatMap((file) =>
    [...readFileSync(new URL(file, folder), 'utf8').matchAll(/\.(?:fault|oops)\(\s*([^,]*),/g)].map(
      ([, id]) => id,
    ),
  );
  expect(ids).toContain("'deadlock'");
  expect(ids.filter((id) => !isFaultId(id.slice(1, -1)))).toEqual([]);
});

describe('a function with only a record', () => {
  const takes = (kind, nature, handle, rest = {}) => ({
    acquires: [{ kind, nature, handle, ...rest }],
  });
  const gives = (kind, handle, rest = {}) => ({ releases: [{ kinds: [kind], handle, ...rest }] });
  const plugin = {
    name: 'acme',
    constants: { ACME_FAST: 3 },
    functions: {
      nap: { sleeps: true, variants: [{ argument: 0, is: ['ACME_FAST'], sleeps: false }] },
      buf_get: { ...takes('buffer', 'memory', 'result'), failure: 'error-pointer' },
      buf_put: gives('buffer', [1]),
      buf_put_rcu: gives('buffer', [0], { afterGracePeriod: true }),
      buf_give: { keeps: [0] },
      bad: { effect: { does: 'is-error' } },
      hook_add: { ...takes('hook', 'registration', [0, 1]), failure: 'errno' },
      hook_del: gives('hook', [0, 1]),
      dir_new: takes('folder', 'object', { output: 0 }),
      dir_del: gives('folder', [0]),
      file_new: takes('file', 'object', 'result', { within: 1, alias: [0, 1] }),
      file_del: gives('file', [0, 1]),
      ref_get: takes('count', 'reference', [0]),
      ref_put: gives('count', [0], { onLast: 1 }),
      read_take: takes('read side', 'lock', [0], { shared: true }),
      read_drop: gives('read side', [0]),
      write_take: takes('write side', 'lock', [0]),
      net_tune: { needsLocks: ['rtnl lock'] },
      net_sync: { takesLocks: ['rtnl lock'], handlers: [{ function: 0, when: 'now' }] },
      tasklet_new: { effect: { does: 'define-deferred', deferred: 'tasklet', function: 0 } },
      tasklet_go: { effect: { does: 'queue', deferred: 'tasklet', target: 0 } },
      tasklet_end: { effect: { does: 'cancel', target: 0, waits: true } },
      inc: { effect: { does: 'add', pointer: 0, sign: 1 } },
      on_cpu: { effect: { does: 'call', function: 0, data: 1, atomic: 'an IPI' } },
      fmt: { effect: { does: 'format', to: 0, format: 1 } },
    },
  };

  test.each([
    ['sleeps', (k) => [k.rcu_read_lock(), k.nap(0), k.rcu_read_unlock()], ['sleep-in-atomic']],
    ['has a variant', (k) => [k.rcu_read_lock(), k.nap(k.ACME_FAST), k.rcu_read_unlock()], []],
    ['acquires', (k) => k.buf_get(), ['leak']],
    ['releases another argument', (k) => k.buf_put(0, k.buf_get()), []],
    ['is given null', (k) => k.buf_put(0, null), ['bad-release']],
    ['frees memory', (k, p = k.buf_get()) => [k.buf_put(0, p), p.x], ['use-after-free']],
    [
      'frees after readers',
      (k, p = k.buf_get()) => [k.rcu_read_lock(), k.buf_put_rcu(p), p.x, k.rcu_read_unlock()],
      [],
    ],
    [
      'frees once they end',
      (k, p = k.buf_get()) => [k.rcu_read_lock(), k.buf_put_rcu(p), k.rcu_read_unlock(), p.x],
      ['use-after-free'],
    ],
    ['keeps its argument', (k) => k.buf_give(k.buf_get()), []],
    ['tests for errors', (k) => k.WARN_ON(k.bad(-12) && !k.bad({})), ['warn-on']],
    [
      'has a key of two',
      (k) => [k.hook_add(1, 1), k.hook_add(1, 2), k.hook_del(1, 1), k.hook_del(1, 2)],
      [],
    ],
    [
      'is given the wrong key',
      (k) => [k.hook_add(1, 1), k.hook_del(1, 2)],
      ['bad-release', 'leak'],
    ],
    [
      'registers once',
      (k) => [k.hook_add(1, 1), k.hook_add(1, 1), k.hook_del(1, 1)],
      ['double-register'],
    ],
    [
      'goes with its folder',
      (k, d = { value: null }) => [k.dir_new(d), k.file_new('a', d.value), k.dir_del(d.value)],
      [],
    ],
    ['has an alias', (k) => [k.file_new('a', null), k.file_del('a', null)], []],
    [
      'counts',
      (k) => [
        k.ref_get(1),
        k.ref_get(1),
        k.ref_put(1, () => k.BUG_ON(1)),
        k.ref_put(1, () => k.WARN_ON(1)),
      ],
      ['warn-on'],
    ],
    ['shares a lock', (k) => [k.read_take(1), k.read_take(1), k.read_drop(1), k.read_drop(1)], []],
    ['excludes readers', (k) => [k.read_take(1), k.write_take(1)], ['deadlock']],
    ['needs a lock', (k) => k.net_tune(), ['lock-not-held']],
    ['has the lock', (k) => k.net_sync(() => k.net_tune()), []],
    ['takes a lock', (k) => k.net_sync(() => k.rtnl_lock()), ['deadlock']],
    ['defers', (k) => k.tasklet_go(k.tasklet_new(() => k.msleep(1))), ['leak']],
    ['cancels', (k, t = k.tasklet_new(() => 0)) => [k.tasklet_go(t), k.tasklet_end(t)], []],
    ['adds', (k) => k.WARN_ON(k.inc({ value: 1 }) === 2), ['warn-on']],
    ['calls back', (k) => k.on_cpu((time) => k.msleep(time), 1), ['sleep-in-atomic']],
    ['needs code', (k) => k.fmt({}, 'x'), ['not-simulated']],
  ])('%s', (_, act, expected) => {
    const kernel = createKernel({ plugins: [plugin] });
    kernel.insmod((api) => ({ name: 'user', init: () => (act(api), 0) }));
    kernel.rmmod('user');
    expect(kernel.faults.map(({ rule }) => rule)).toEqual(expected);
  });
});

test.each([
  ['mutex_trylock', 'DEFINE_MUTEX()', '0'],
  ['down_trylock', 'DEFINE_SEMAPHORE("s", 1)', '1'],
])('a failed %s gives a number', async (name, lock, result) => {
  const kernel = createKernel();
  kernel.fail(name);
  kernel.insmod(await patchOf(`function postPatch() { pr_info(String(${name}(${lock}))); }`));
  expect(printed(kernel)).toEqual([result]);
});

test.each(['DECLARE_WORK(scan)', 'DECLARE_WORK(() => scan())'])(
  'a function that runs as %s stalls a transition',
  async (work) => {
    const kernel = createKernel();
    kernel.insmod(
      await bundleOf(`function scan() { ssleep(5); } const work = ${work};
    export default defineModule({ name: 'm', functions: { scan }, init() { schedule_work(work); return 0; } });`),
    );
    kernel.insmod({
      name: 'fix',
      objects: [{ name: 'm', funcs: [{ oldName: 'scan', newFunc: () => 0 }] }],
    });
    expect(kernel.transition().blockers).toMatchObject([{ name: 'kworker', function: 'scan' }]);
    expect(kernel.wait()).toBe(0);
    expect(kernel.now).toBeGreaterThanOrEqual(5000);
  },
);

test.each([
  ['vfs_read.cold', -22],
  ['vfs_read.cold.3', -22],
  ['__pfx_vfs_read', -22],
  ['vfs_read.part.0', 0],
])('a patch of %s gives %d', (oldName, status) => {
  const kernel = createKernel({ symbols: parseSymbols(`0 t ${oldName}`) });
  expect(
    kernel.insmod({
      name: 'fix',
      objects: [{ name: 'vmlinux', funcs: [{ oldName, newFunc: () => 0 }] }],
    }),
  ).toBe(status);
});
