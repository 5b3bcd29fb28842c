import * as sdk from 'klpkit/sdk';
import { describe, expect, test } from 'vitest';
import { KernelModel } from '../../packages/kernel-api/src/index.ts';
import { C_TABLES, recordsIn } from '../../packages/kernel-api/src/records/index.ts';

const records = recordsIn(C_TABLES);
const behaviours = records.flatMap(([, record]) => [record, ...(record.variants ?? [])]);
const acquisitions = behaviours.flatMap(({ acquires = [] }) => acquires);
const released = new Set(
  behaviours.flatMap(({ releases = [] }) => releases.flatMap(({ kinds }) => kinds)),
);

describe('the built-in records', () => {
  test('are those of the SDK, to TypeScript', () => {
    const functions = Object.entries(sdk).flatMap(([name, value]) =>
      typeof value === 'function' && !/^define[A-Z]/.test(name) ? [name] : [],
    );
    expect([...new KernelModel('typescript').functions.keys()].sort()).toEqual(functions.sort());
  });

  test('name no function twice', () => {
    const names = records.map(([name]) => name);
    expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
  });

  test('each name the file that they come from', () => {
    expect(
      records.filter(([, { source }]) => !/\.h(, in (older|later) releases)?$/.test(source)),
    ).toEqual([]);
  });

  test('release each kind that they acquire, and no other', () => {
    expect([...released].sort()).toEqual([...new Set(acquisitions.map(({ kind }) => kind))].sort());
  });

  test('give each kind one nature', () => {
    const natures = new Map(acquisitions.map(({ kind, nature }) => [kind, nature]));
    expect(acquisitions.filter(({ kind, nature }) => natures.get(kind) !== nature)).toEqual([]);
  });

  test('take and need only locks of which there is one', () => {
    const global = acquisitions.filter(
      ({ nature, handle }) => nature === 'lock' && handle === 'none',
    );
    const named = behaviours.flatMap(({ takesLocks = [], needsLocks = [] }) => [
      ...takesLocks,
      ...needsLocks,
    ]);
    expect(named.filter((kind) => !global.some((lock) => lock.kind === kind))).toEqual([]);
  });
});

describe('declarations', () => {
  const recordOf = (name, ...declarations) =>
    new KernelModel('c', declarations).functions.get(name);

  test('replace a built-in record', () => {
    expect(recordOf('clk_get', { functions: { clk_get: { sleeps: false } } })).toEqual({
      sleeps: false,
    });
  });

  test("add a kind to one of the SDK's releases", () => {
    const [release] = recordOf('kfree', {
      resources: [{ acquire: 'get_blob', release: 'kfree', handle: 'result' }],
    }).releases;
    expect(release).toMatchObject({
      accepts: 'null',
      kinds: expect.arrayContaining(['allocation', 'get_blob']),
    });
  });

  test('give one release the kinds of several plugins', () => {
    const pair = (acquire) => ({ resources: [{ acquire, release: 'drop' }] });
    expect(recordOf('drop', pair('a'), pair('b')).releases[0].kinds).toEqual(['a', 'b']);
  });

  test('take a generator to sleep, unless it only calls back', () => {
    const api = {
      plain() {},
      *waits(kernel) {
        yield* kernel.waitUntil(undefined, { what: 'x', timeout: 1 });
      },
      *visits(kernel, fn) {
        yield* kernel.call(fn);
      },
    };
    expect(Object.keys(api).filter((name) => recordOf(name, { api }).sleeps)).toEqual(['waits']);
  });
});
