import { describe, expect, test } from 'vitest';
import { verify } from '../../packages/runtime/src/index.ts';
import { patchOf } from '../runtime/sources.ts';
import { verifyAndReplay } from './check.ts';

const pair = (codes, secondVersion = 1) =>
  Promise.all(
    codes.map((code, index) =>
      patchOf(code, {
        name: `v${index + 1}`,
        extra: `replace: true, states: [{ id: 1, version: ${index ? secondVersion : 1} }],`,
      }),
    ),
  );

const sweep = (id = 5, destructor = 'null') =>
  `function postUnpatch() { if (!klp_get_prev_state(1)) klp_shadow_free_all(${id}, ${destructor}); }`;
const shadow = (fields, use, { on = 'null', destructor = 'null', parameters = 'm' } = {}) =>
  `function show(${parameters}) { const t = klp_shadow_get_or_alloc(${on}, 5, ${fields}); if (t) { ${use}; } } ${sweep(5, destructor)}`;
const allocated = (use, type = 'any') =>
  `function prePatch() { return (klp_get_state(1).data = klp_get_prev_state(1)?.data ?? kzalloc<${type}>(8)) ? 0 : -ENOMEM; }
  function postPatch() { const t = klp_get_state(1).data; ${use}; }
  function postUnpatch() { if (!klp_get_prev_state(1)) kfree(klp_get_state(1).data); }`;
const literal = (fields, use) =>
  `function prePatch() { const prev = klp_get_prev_state(1), t = (klp_get_state(1).data = prev?.data ?? ${fields}); ${use}; return 0; }`;

const READS = shadow('{ reads: 0 }', 't.reads = 1');

describe('a field that the other version did not allocate', () => {
  test.each([
    [
      'is written',
      [READS, shadow('{ reads: 0, last: 0 }', 't.last = 1')],
      /v2 writes field "last"/,
    ],
    ['is read', [READS, shadow('{ last: 0 }', 'const { last } = t')], /v2 reads field "last"/],
    [
      'is used after a downgrade',
      [shadow('{ reads: 0, last: 0 }', 't.last = 1'), READS],
      /v1 writes field "last".*v2 made.*downgrade to v1/,
    ],
    [
      'has the name of a key of the definition',
      [READS, shadow('{ name: 0 }', 't.name = 1')],
      /field "name"/,
    ],
    [
      'is nested',
      [shadow('{ in: { a: 0 } }', 't.in.a = 1'), shadow('{ in: { a: 0, b: 0 } }', 't.in.b = 1')],
      /field "b"/,
    ],
    [
      'is used by a destructor',
      [
        READS,
        shadow('{ reads: 0, buffer: null }', '', { destructor: '(_, t) => kfree(t.buffer)' }),
      ],
      /reads field "buffer"/,
    ],
    [
      "is in the shadow of a caller's object",
      [
        shadow('{ a: 0 }', 't.a++', { on: 'm' }),
        shadow('{ a: 0, b: 0 }', 't.b++', { on: 'm', parameters: 'other, m' }),
      ],
      /field "b".*with the same object/,
    ],
    [
      'is in the memory of a state',
      [allocated('t.a = 1'), allocated('pr_info("%d %d", t.a, t.b)')],
      /reads field "b" of the data of system state 1/,
    ],
    [
      'is in the literal of a state',
      [literal('{ a: 0 }', 't.a = 1'), literal('{ a: 0, b: 0 }', 't.b = 1')],
      /writes field "b"/,
    ],
  ])('%s', async (_, codes, message) => {
    const { errors, complete } = verifyAndReplay(await pair(codes));
    expect(errors).toContainEqual(
      expect.objectContaining({ rule: 'missing-field', message: expect.stringMatching(message) }),
    );
    expect(complete).toBe(true);
  });

  test('is no safer under a new version that nobody tests', async () => {
    const bundles = await pair([literal('{ a: 0 }', ''), literal('{ b: 0 }', 't.b = 1')], 2);
    expect(verifyAndReplay(bundles).rules).toEqual(['missing-field']);
  });
});

test.each([
  ['the shapes agree', [READS, READS], 1],
  [
    'only the new version uses a field that both have',
    [shadow('{ a: 0, b: 0 }', 't.a = 1'), shadow('{ a: 0, b: 0 }', 't.b = 1')],
    1,
  ],
  [
    'both fill a field in later',
    [shadow('{ a: 0 }', 'if (t.a) t.b = 1'), shadow('{ a: 0 }', 't.b = 1')],
    1,
  ],
  [
    'the old type declares the field',
    [allocated('t.a = 1', '{ a: number; b: number }'), allocated('t.b = t.a')],
    1,
  ],
  [
    'the old type has it as optional',
    [shadow('{ a: 0 } as { a: number; b?: number }', ''), shadow('{ a: 0 }', 't.b = 1')],
    1,
  ],
  [
    'the data is a table',
    [literal('{}', 't["eth" + 0] = 1'), literal('{}', 'for (const n of [1]) t["eth" + n] = 1')],
    1,
  ],
  [
    "the data points to a caller's object",
    [shadow('{ m }', ''), shadow('{ m }', 't.m.position = 1')],
    1,
  ],
  [
    'the id differs',
    [
      READS,
      `function show() { const t = klp_shadow_get_or_alloc(null, 6, { last: 0 }); if (t) t.last = 1; }
      function postPatch() { klp_shadow_free_all(5); } function postUnpatch() { klp_shadow_free_all(6); }`,
    ],
    2,
  ],
  [
    'the new version migrates the data',
    [
      literal('{ a: 0 }', ''),
      literal('{ a: 0 }', 'const own = (klp_get_state(1).data = { a: t.a, b: 0 }); own.b = 1'),
    ],
    1,
  ],
  [
    'the new version copies the data to a new id',
    [
      READS,
      `function postPatch() { const old = klp_shadow_get(null, 5), t = old && klp_shadow_get_or_alloc(null, 6, old); if (t) t.last = 0; klp_shadow_free_all(5); }
      function postUnpatch() { klp_shadow_free_all(6); }`,
    ],
    2,
  ],
  [
    "the new version tests the state's version",
    [
      allocated('t.a = 1'),
      `let isOld; ${allocated('if (!isOld) t.b = 1').replace('{ return', '{ isOld = klp_get_prev_state(1)?.version === 1; return')}`,
    ],
    2,
  ],
  [
    'it extends a literal once it has tested the version',
    [literal('{ a: 0 }', ''), literal('{ a: 0, b: 0 }', 'if (prev?.version === 1) t.b = 0')],
    2,
  ],
])('passes when %s', async (_, codes, version) => {
  expect(verify(await pair(codes, version))).toMatchObject({ diagnostics: [], complete: true });
});
