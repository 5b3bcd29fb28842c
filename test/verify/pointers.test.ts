import { expect, test } from 'vitest';
import { verify } from '../../packages/runtime/src/index.ts';
import { bundleOf, patchOf } from '../runtime/sources.ts';
import { verifyAndReplay } from './check.ts';

const OWN = `function hook() {} const TABLE = { size: 1 }, NAMES = ['a']; const global = kernel_var('some_hook');\n`;
const LAST = 'let last; function clear() { if (last) last.release = null; last = null; }';
const patch = (code, options = {}) => patchOf(OWN + code, options);

test.each([
  ['a function in an argument', 'function show(m) { m.release = hook; }'],
  ['a closure in an argument', 'function show(_, v) { v.release = () => 0; }'],
  ['a table in an argument', 'function show(m) { m.ops = TABLE; }'],
  ['a static list in an argument', 'function show(m) { m.names = NAMES; }'],
  [
    'a static lock in an argument',
    'const lock = DEFINE_MUTEX(); function show(m) { m.lock = lock; }',
  ],
  ['a part of a table', 'const ALL = [{ n: 1 }]; function show(m) { m.mode = ALL[0]; }'],
  ['the methods of an instance', 'class Ops { run() {} } function show(m) { m.ops = new Ops(); }'],
  ['a table below an argument', 'function show(m) { m.private = { list: [TABLE] }; }'],
  ['a function in a struct of an argument', 'function show(m) { m.file.ops.release = hook; }'],
  [
    'a function behind a test of the argument',
    'function show(m) { if (m.ops) m.ops.release = hook; }',
  ],
  [
    'a function in memory that is returned',
    'function show() { const p = kzalloc(8); if (p) p.release = hook; return p; }',
  ],
  ['a table in a global', 'function postPatch() { global.value = TABLE; }'],
  ['a function that a replacement puts in a global', 'function show() { global.value = hook; }'],
  [
    'a table in a device',
    'function postPatch() { rtnl_lock(); for (const dev of for_each_netdev()) dev.ops = TABLE; rtnl_unlock(); }',
  ],
  [
    'all but the last object',
    `${LAST} function show(m) { (last = m).release = hook; } const postUnpatch = clear;`,
  ],
])('finds that %s outlives the patch', async (_, code) => {
  const { rules, complete } = verifyAndReplay(await patch(code));
  expect({ rules, complete }).toEqual({ rules: ['unloaded-code'], complete: true });
});

test.each([
  [
    'plain values',
    'function show(m) { m.name = NAMES[0]; m.size = TABLE.size; m.copy = { ...TABLE }; }',
  ],
  ['kernel memory', 'function show(m) { m.buffer = kzalloc(8); }'],
  [
    'a kernel function',
    `const f = kernel_func('meminfo_proc_show'); function show(m) { m.show = f; }`,
  ],
  [
    'a pointer that is put back',
    'function show(m) { const old = m.ops; m.ops = TABLE; m.ops = old; }',
  ],
  ['a pointer in an object that is freed', 'function show(m) { m.release = hook; kfree(m); }'],
  [
    'a pointer that post-unpatch clears',
    `${LAST} function show(m) { clear(); (last = m).release = hook; } const postUnpatch = clear;`,
  ],
  [
    'a nested pointer that post-unpatch clears',
    `${LAST} function show(m) { clear(); if (m.ops) (last = m.ops).release = hook; } const postUnpatch = clear;`,
  ],
  [
    'a pointer that a shadow destructor clears',
    'function show(m) { if (klp_shadow_get_or_alloc(m, 1, {})) m.release = hook; } function postUnpatch() { klp_shadow_free_all(1, (m) => { m.release = null; }); }',
  ],
  [
    'a global that is restored',
    'let old; function prePatch() { old = global.value; global.value = TABLE; return 0; } function postUnpatch() { global.value = old; }',
  ],
])('passes %s', async (_, code) => {
  const { errors, complete } = verifyAndReplay(await patch(code));
  expect({ errors, complete }).toEqual({ errors: [], complete: true });
});

test('names the place, and points at the function', async () => {
  expect(
    verify(await patch('function show(_, v) { v.release = hook; }')).diagnostics,
  ).toMatchObject([
    { line: 1, message: expect.stringContaining('argument 2 of cmdline_proc_show still points') },
  ]);
});

test('finds a pointer in the arguments of a sample', async () => {
  const bundle = await patch('function show(m) { if (m.kind === 7) m.list[0].ops = TABLE; }');
  const samples = { cmdline_proc_show: [[{ kind: 7, list: [{}] }]] };
  expect(verifyAndReplay(bundle, { samples }).rules).toEqual(['unloaded-code']);
});

test("finds a pointer in a module's own data", async () => {
  const modules = [
    await bundleOf(
      `const own = {}; export default defineModule({ name: 'meter', functions: { find: () => own } });`,
    ),
  ];
  const bundle = await patch(
    `const find = kernel_func('find', 'meter'); function postPatch() { find().ops = TABLE; }`,
    { objects: ['meter'] },
  );
  expect(verifyAndReplay(bundle, { modules }).rules).toEqual(['unloaded-code']);
});

test('after a replace, only exit takes a pointer back', async () => {
  const code = `${LAST} function show(m) { clear(); (last = m).release = hook; } const postUnpatch = clear;`;
  const next = await patchOf('', { name: 'next', extra: 'replace: true,' });
  expect(verifyAndReplay([await patch(code), next]).errors).toMatchObject([
    { rule: 'unloaded-code', message: expect.stringContaining('upgrade to next') },
  ]);
  expect(verify([await patch(code, { extra: 'exit: clear,' }), next]).diagnostics).toEqual([]);
});
