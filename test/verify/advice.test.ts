import { expect, test } from 'vitest';
import { verify } from '../../packages/runtime/src/index.ts';
import { patchOf, runScript } from '../runtime/sources.ts';

const successor = () => patchOf('', { name: 'next', extra: 'replace: true,' });
const MEMORY = 'let p = null; function release() { kfree(p); p = null; }';

// The leaking code with its `release`, and the callback that is enough without a replace.
test.each([
  [
    'an RCU callback',
    'function show() { call_rcu(() => {}); } function release() { rcu_barrier(); }',
    'postUnpatch',
  ],
  [
    'a shadow variable',
    'function show(m) { klp_shadow_get_or_alloc(m, 1, {}); } function release() { klp_shadow_free_all(1); }',
    'postUnpatch',
  ],
  [
    'memory of pre-patch',
    `${MEMORY} function prePatch() { return (p = kzalloc(1)) ? 0 : -ENOMEM; }`,
    'postUnpatch',
  ],
  ['memory of post-patch', `${MEMORY} function postPatch() { p = kzalloc(1); }`, 'preUnpatch'],
  [
    'work',
    'const work = DECLARE_WORK(() => {}); function show() { schedule_work(work); } function release() { cancel_work_sync(work); }',
    'postUnpatch',
  ],
])('the advice for %s survives a replace', async (_, code, callback) => {
  const next = await successor();
  const inCallback = `${code} const ${callback} = release;`;
  const mentionsExit = { rule: 'leak', help: expect.stringMatching(/\bexit\b/) };
  // Post-patch's leak is about reversals, so its advice names exit only once there is a replace.
  if (callback === 'postUnpatch')
    expect(verify(await patchOf(code)).diagnostics[0]).toMatchObject(mentionsExit);
  expect(verify([await patchOf(inCallback), next]).diagnostics[0]).toMatchObject(mentionsExit);

  const mended = await patchOf(inCallback, { extra: 'exit: release,' });
  for (const bundles of [[mended], [mended, next]])
    expect(verify(bundles)).toMatchObject({ diagnostics: [], complete: true });
});

test('rcu_barrier in exit is enough', async () => {
  const patch = await patchOf('function show() { call_rcu(() => {}); }', {
    extra: 'exit() { rcu_barrier(); },',
  });
  for (const bundles of [[patch], [patch, await successor()]])
    expect(verify(bundles)).toMatchObject({ diagnostics: [], complete: true });
});

test('a patch with init and no exit can be removed', async () => {
  const patch = await patchOf('', { extra: 'init: () => 0,' });
  const script = 'insmod fix.ts\necho 0 > /sys/kernel/livepatch/fix/enabled\nrmmod fix';
  expect(runScript(script, [patch]).refusals).toEqual([]);
});
