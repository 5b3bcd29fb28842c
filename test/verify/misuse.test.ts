import { describe, expect, test } from 'vitest';
import { verify } from '../../packages/runtime/src/index.ts';
import { bundleOf, patchOf, runScript } from '../runtime/sources.ts';
import { verifyAndReplay } from './check.ts';

const SWEEP = 'function postUnpatch() { klp_shadow_free_all(1); }';

describe('a second klp_shadow_alloc', () => {
  test.each([
    ['an argument', 'function show(m) { klp_shadow_alloc(m, 1, {}); }'],
    ['the second argument', 'function show(m, v) { klp_shadow_alloc(v, 1, {}); }'],
    ['a field of an argument', 'function show(m) { klp_shadow_alloc(m.file, 1, {}); }'],
  ])('on %s is a warning, with a script', async (_, code) => {
    const bundle = await patchOf(`${code} ${SWEEP}`);
    const { diagnostics } = verify(bundle);
    expect(diagnostics).toMatchObject([{ rule: 'duplicate-shadow', severity: 'warning' }]);
    expect(runScript(diagnostics[0].script, [bundle]).kernel.faults).toMatchObject([
      { rule: 'duplicate-shadow' },
    ]);
  });

  test('is an error if the samples pass one object twice', async () => {
    const bundle = await patchOf(`function show(m) { klp_shadow_alloc(m, 1, {}); } ${SWEEP}`);
    const samples = { cmdline_proc_show: [['@file']] };
    expect(verifyAndReplay(bundle, { samples }).rules).toEqual(['duplicate-shadow']);
  });

  test('hides no error', async () => {
    const bundle = await patchOf(`const v = kernel_var('panic_timeout');
      function show(m) { klp_shadow_alloc(m, 1, {}); } ${SWEEP}
      let saved; function prePatch() { saved = v.value; v.value = 5; return 0; }
      function preUnpatch() { if (saved) v.value = saved; } function postPatch() {}`);
    expect(verifyAndReplay(bundle).rules).toEqual(['global-not-restored']);
  });

  test.each([
    ['looks first', 'function show(m) { klp_shadow_get(m, 1) ?? klp_shadow_alloc(m, 1, {}); }'],
    ['frees it again', 'function show(m) { klp_shadow_alloc(m, 1, {}); klp_shadow_free(m, 1); }'],
    [
      'marks the object',
      'function show(m) { if (!m.seen && klp_shadow_alloc(m, 1, {})) m.seen = 1; }',
    ],
    [
      'counts without end',
      'function show(m) { const s = klp_shadow_get(m, 1) ?? klp_shadow_alloc(m, 1, { n: 0 }); if (s && ++s.n % 2) pr_info("odd"); }',
    ],
  ])('does not happen to a replacement that %s', async (_, code) => {
    expect(verify(await patchOf(`${code} ${SWEEP}`))).toMatchObject({
      diagnostics: [],
      complete: true,
    });
  });
});

describe.each([
  ['alone', ''],
  ['beside a stand-in', 'pr_info("%d", kernel_var("unknown").value);'],
  ['after a read of the argument', 'pr_info("%d", m.count);'],
])('%s', (_, before) => {
  test.each([
    ['return klp_shadow_get(m, 1).flag', 'oops'],
    ['klp_shadow_get(m, 1).flag = 1', 'oops'],
    ['const { flag } = klp_shadow_get(m, 1); return flag', 'oops'],
    ['klp_get_prev_state(1); m.file.position = 0', 'warn-on'],
  ])('%s is an error', async (code, rule) => {
    const { errors } = verifyAndReplay(await patchOf(`function show(m) { ${before} ${code}; }`));
    expect(errors).toMatchObject([{ rule }]);
  });
});

test('a checked klp_shadow_get is not blamed for a field that the argument lacks', async () => {
  const bundle = await patchOf('function show(m) { return klp_shadow_get(m, 1)?.n ?? m.file.n; }');
  expect(verify(bundle).diagnostics).toMatchObject([{ rule: 'not-exercised' }]);
});

describe('a callback of a module that is COMING', () => {
  const meter = () =>
    bundleOf(`const ring = kernel_var('ring', 'meter'), limit = kernel_var('limit', 'meter');
      export default defineModule({ name: 'meter', variables: { ring: null, limit: 0 },
        functions: { size: () => ring.value.size },
        init() { ring.value = { size: 4 }; limit.value = 64; return 0; } });`);
  const check = async (code) =>
    verifyAndReplay(
      await patchOf(
        `const ring = kernel_var('ring', 'meter'), limit = kernel_var('limit', 'meter'); ${code}`,
        { objects: ['meter'] },
      ),
      { modules: [await meter()] },
    );

  test.each([
    ['its data', 'function postPatch() { pr_info("%d", ring.value.size); }'],
    [
      'its function',
      `const size = kernel_func('size', 'meter'); function prePatch() { size(); return 0; }`,
    ],
  ])('cannot use %s', async (_, code) => {
    expect((await check(code)).errors).toMatchObject([
      { rule: 'oops', help: expect.stringContaining('meter is still COMING') },
    ]);
  });

  test('cannot save a value that init has yet to set', async () => {
    const { rules } = await check(`let saved;
      function prePatch() { saved = limit.value; limit.value = 128; return 0; }
      function postUnpatch() { limit.value = saved; }`);
    expect(rules).toEqual(['global-not-restored']);
  });

  test.each([
    [
      'the state',
      'function postPatch({ state }) { if (state === "LIVE") pr_info("%d", ring.value.size); }',
    ],
    ['the data', 'function postPatch() { pr_info("%d", ring.value?.size); }'],
  ])('may test %s first', async (_, code) => {
    expect((await check(code)).errors).toEqual([]);
  });
});
