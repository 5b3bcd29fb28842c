import { expect, test } from 'vitest';
import { verify } from '../../packages/runtime/src/index.ts';
import { bundleOf, patchOf } from '../runtime/sources.ts';
import { verifyAndReplay } from './check.ts';

const OWN_BUFFER =
  'let p; function prePatch() { return (p = kzalloc(1)) ? 0 : -ENOMEM; } function postUnpatch() { kfree(p); }';
const SAVES =
  'const v = kernel_var("console_loglevel"); let saved; function prePatch() { saved = v.value; return 0; } function postPatch() { v.value = 15; } function preUnpatch() { v.value = saved; }';
const SHADOWS =
  'function show(m) { klp_shadow_get_or_alloc(m, 1, {}); } function postUnpatch() { klp_shadow_free_all(1); }';
const SHARED_SHADOWS =
  'function show(m) { klp_shadow_get_or_alloc(m, 1, {}); } function postUnpatch() { if (!klp_get_prev_state(1)) klp_shadow_free_all(1); }';
const handOver = (take) =>
  `function prePatch() { const s = klp_get_state(1), prev = klp_get_prev_state(1); s.data = prev ? ${take} : kzalloc(1); return s.data ? 0 : -ENOMEM; }`;
const HANDS_OVER = `${handOver('prev.data')} function postUnpatch() { if (!klp_get_prev_state(1)) kfree(klp_get_state(1).data); }`;
const STATE = 'states: [{ id: 1, version: 1 }],';

const versions = (codes, extra = '') =>
  Promise.all(
    codes.map((code, index) =>
      patchOf(code, { name: `v${index + 1}`, extra: `replace: true, ${extra}` }),
    ),
  );

test.each([
  [
    "the replaced patch's clean-up never runs",
    [OWN_BUFFER, OWN_BUFFER],
    '',
    'leak',
    /v2 replaced it, so its clean-up never ran/,
  ],
  ["the old patch's saved value is lost", [SAVES, ''], '', 'global-not-restored', /upgrade to v2/],
  [
    "the new patch saves the old one's value",
    [SAVES, SAVES],
    '',
    'global-not-restored',
    /left at 15/,
  ],
  [
    'a downgrade leaks shadow variables',
    ['', SHADOWS],
    '',
    'leak',
    /shadow variable 1.*downgrade to v1/,
  ],
  [
    'a reload meets a stale shadow variable',
    [
      'function prePatch() { return klp_shadow_alloc(null, 1, {}) ? 0 : -ENOMEM; } function postUnpatch() { klp_shadow_free_all(1); }',
      'function postUnpatch() { klp_shadow_free_all(1); }',
    ],
    '',
    'duplicate-shadow',
    /downgrade to v1/,
  ],
  [
    'a reversed upgrade frees what the old patch uses',
    [
      HANDS_OVER,
      `${handOver('prev.data')} function postUnpatch() { kfree(klp_get_state(1).data); }`,
    ],
    STATE,
    'double-free',
    /upgrade to v2/,
  ],
  [
    "the new patch keeps the old one's state object",
    [
      HANDS_OVER,
      `let old, p; function prePatch() { old = klp_get_prev_state(1); p = old?.data; return old ? 0 : -EINVAL; } function show() { return old.data; }`,
    ],
    STATE,
    'use-after-free',
    /unload v1/,
  ],
])('finds that %s', async (_, codes, extra, rule, message) => {
  const bundles = await versions(codes, extra);
  const { errors, complete } = verifyAndReplay(bundles);
  expect(errors).toContainEqual(
    expect.objectContaining({ rule, message: expect.stringMatching(message) }),
  );
  expect(complete).toBe(true);
});

test.each([
  ['memory', [HANDS_OVER, HANDS_OVER]],
  ['memory, over three versions', [HANDS_OVER, HANDS_OVER, HANDS_OVER]],
  ['shadow variables', [SHARED_SHADOWS, SHARED_SHADOWS]],
])('passes a hand-over of %s', async (_, codes) => {
  expect(verify(await versions(codes, STATE))).toMatchObject({ diagnostics: [], complete: true });
});

test('stacked patches may leave in either order', async () => {
  const stack = (code) => Promise.all(['a', 'b'].map((name) => patchOf(code, { name })));
  expect(verifyAndReplay(await stack(OWN_BUFFER)).rules).toEqual([]);
  expect(verifyAndReplay(await stack(SAVES)).rules).toEqual(['global-not-restored']);
});

test('an upgrade that the kernel refuses is an error', async () => {
  const bundles = [
    ...(await versions([''], STATE)),
    await patchOf('', { name: 'v2', extra: 'replace: true,' }),
  ];
  expect(verifyAndReplay(bundles).errors).toMatchObject([
    { rule: 'load-refused', message: expect.stringContaining('system state 1') },
  ]);
});

test('lists what an upgrade adds, keeps and reverts', async () => {
  const patch = (name, names) =>
    bundleOf(
      `export default definePatch({ name: '${name}', replace: true, objects: [{ name: 'vmlinux',
    funcs: ${JSON.stringify(names)}.map((oldName) => ({ oldName, newFunc: () => 0 })) }] });`,
      `${name}.ts`,
    );
  expect(verify([await patch('v1', ['a', 'b']), await patch('v2', ['b', 'c'])]).upgrades).toEqual([
    { from: 'v1', to: 'v2', adds: ['vmlinux:c'], keeps: ['vmlinux:b'], reverts: ['vmlinux:a'] },
  ]);
});
