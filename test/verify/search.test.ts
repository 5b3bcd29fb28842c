import { describe, expect, test } from 'vitest';
import { parseSymbols, verify } from '../../packages/runtime/src/index.ts';
import { bundleOf, patchOf } from '../runtime/sources.ts';
import { verifyAndReplay } from './check.ts';

const PANIC = 'const panic = kernel_var("panic_timeout");';
const both = { objects: ['vmlinux', 'virtio_net'] };

test.each([
  [
    'a count that is only printed',
    'let n = 0; function postPatch() { n = n + 1; pr_info("%d", n); } function show() { return ++n; }',
    [],
  ],
  [
    'counts in fields',
    'const stats = { calls: 0 }; function show(m) { stats.calls++; const s = klp_shadow_get_or_alloc(null, 1, { hits: 0 }); if (s) s.hits += 1; } function postUnpatch() { pr_info(`${stats.calls}`); klp_shadow_free_all(1); }',
    [],
  ],
  [
    'a count behind a pointer',
    'let s = null; function postPatch() { s = kzalloc(8); } function show() { if (s) s.reads++; } function preUnpatch() { pr_info("%d", s?.reads ?? 0); kfree(s); s = null; }',
    [],
  ],
  [
    'a count that guards the first round',
    'let n = 0, p = null; function postPatch() { if (n++ === 0) p = kzalloc(1); } function postUnpatch() { kfree(p); }',
    [],
  ],
  [
    'a leak in the fifth round',
    'let n = 0; function postPatch() { if (++n === 5) kzalloc(1); }',
    ['leak'],
  ],
  [
    'a leak in every seventh round',
    'let n = 0; function postPatch() { n = (n + 1) % 7; if (n === 0) kzalloc(1); }',
    ['leak'],
  ],
  [
    'a count of users',
    'let n = 0, p = null; function prePatch() { if (n === 0 && !(p = kzalloc(1))) return -ENOMEM; n++; return 0; } function postUnpatch() { if (--n === 0) kfree(p); }',
    [],
    both,
  ],
  [
    'a count of users that drifts',
    'let n = 0, p = null; function postPatch() { if (n++ === 0) p = kzalloc(1); } function postUnpatch() { if (--n === 0) kfree(p); }',
    ['leak'],
    both,
  ],
  [
    'a list that grows and is drained',
    'const all = []; function postPatch() { const p = kzalloc(1); if (p) all.push(p); } function postUnpatch() { while (all.length) kfree(all.pop()); }',
    [],
  ],
  [
    'a ring that wraps',
    'const ring = []; let i = 0; function show() { ring[i] = kzalloc(1); i = (i + 1) % 3; } function postUnpatch() { ring.forEach((p) => kfree(p)); }',
    ['leak'],
  ],
  [
    'a countdown',
    'let n = 12; function postPatch() { if (n > 0 && --n === 0) kzalloc(1); }',
    ['leak'],
  ],
  [
    'state in a closure',
    'function make() { let on = false; return () => { if (on) kzalloc(1); on = true; }; } const postPatch = make();',
    ['leak'],
  ],
  [
    'state in a private field',
    'class A { #on = false; go() { if (this.#on) kzalloc(1); this.#on = true; } } const a = new A(); function postPatch() { a.go(); }',
    ['leak'],
  ],
  [
    'a loop that unwinds',
    'const b = []; function prePatch() { for (let i = 0; i < 4; i++) if (!(b[i] = kzalloc(1))) { while (i--) kfree(b[i]); return -ENOMEM; } return 0; } function postUnpatch() { for (const p of b) kfree(p); }',
    [],
  ],
  [
    'a loop that unwinds one too few',
    'const b = []; function prePatch() { for (let i = 0; i < 4; i++) if (!(b[i] = kzalloc(1))) { while (--i > 0) kfree(b[i]); return -ENOMEM; } return 0; } function postUnpatch() { for (const p of b) kfree(p); }',
    ['leak'],
  ],
  [
    'a fallback that can fail too',
    'let p; function prePatch() { p = kzalloc(1) ?? vzalloc(1); p.x = 1; return 0; } function postUnpatch() { kvfree(p); }',
    ['oops'],
  ],
  [
    'a stale pointer in the second life of a module',
    'let p = null; function postPatch(o) { if (o.name !== "vmlinux" && !p) p = kzalloc(1); } function postUnpatch(o) { if (o.name !== "vmlinux") kfree(p); }',
    ['double-free'],
    both,
  ],
  [
    'a replacement that outlives its buffer',
    'let p = null; function postPatch() { p = kzalloc(1); } function preUnpatch() { kfree(p); } function show() { if (p) p.x = 1; }',
    ['use-after-free'],
  ],
  [
    'a replacement that runs before its buffer',
    'let p = null; function postPatch() { p = { x: 0 }; } function show() { return p.x; }',
    ['oops'],
  ],
  [
    'work that fires early',
    'let p = null; const w = DECLARE_WORK(() => p.x); function prePatch() { schedule_work(w); return 0; } function postPatch() { p = {}; } function postUnpatch() { cancel_work_sync(w); }',
    ['oops'],
  ],
  [
    'work that fires late',
    'const w = DECLARE_WORK(() => {}); function postPatch() { schedule_work(w); }',
    ['leak'],
  ],
  [
    'work that queues itself',
    'const w = DECLARE_DELAYED_WORK(() => { msleep(5); schedule_delayed_work(w, HZ); }); function postPatch() { schedule_delayed_work(w, HZ); } function preUnpatch() { cancel_delayed_work_sync(w); }',
    [],
  ],
  [
    'a flush of work that queues itself',
    'const w = DECLARE_DELAYED_WORK(() => { schedule_delayed_work(w, HZ); }); function postPatch() { schedule_delayed_work(w, HZ); } function preUnpatch() { flush_delayed_work(w); }',
    ['leak'],
  ],
  [
    'a timer that re-arms',
    'const t = DEFINE_TIMER(() => { mod_timer(t, get_jiffies_64() + HZ); }); function postPatch() { mod_timer(t, get_jiffies_64() + HZ); } function preUnpatch() { timer_delete_sync(t); }',
    [],
  ],
  [
    'a thread',
    'let t = null; function postPatch() { t = kthread_run(() => { while (!kthread_should_stop()) msleep(100); }, "t"); } function preUnpatch() { if (t) kthread_stop(t); }',
    [],
  ],
  [
    'synchronize_rcu for rcu_barrier',
    'function show() { call_rcu(() => {}); } function postUnpatch() { synchronize_rcu(); }',
    ['leak'],
  ],
  [
    'a replacement that sleeps under a mutex',
    'const m = DEFINE_MUTEX(); function show() { mutex_lock(m); msleep(10); mutex_unlock(m); } function preUnpatch() { mutex_lock(m); mutex_unlock(m); }',
    [],
  ],
  [
    'a bracket that shuts a caller in',
    'const g = DEFINE_SEMAPHORE("g", 1); function prePatch() { down(g); return 0; } function postPatch() { up(g); } function preUnpatch() { down(g); } function postUnpatch() { up(g); } function show() { down(g); up(g); }',
    ['stuck-transition'],
  ],
  [
    'a 0 put back that was never saved',
    `${PANIC} let saved = 0, done = false; function postPatch() { if (!done) saved = panic.value; done = true; panic.value = 30; } function postUnpatch() { panic.value = saved; }`,
    ['global-not-restored'],
  ],
  [
    'a flag bit set and cleared',
    `${PANIC} function postPatch() { panic.value |= 1; } function preUnpatch() { panic.value &= ~1; }`,
    [],
  ],
  [
    'a global that drifts',
    `${PANIC} function postPatch() { panic.value++; } function postUnpatch() { panic.value--; }`,
    ['global-not-restored'],
  ],
  [
    'a global kept by a failing pre-patch',
    `${PANIC} function prePatch() { const old = panic.value; panic.value = 9; const p = kzalloc(1); if (!p) return -ENOMEM; kfree(p); panic.value = old; return 0; }`,
    ['global-not-restored'],
  ],
  [
    'a repair in two steps',
    `${PANIC} function prePatch() { panic.value = 10; return 0; } function postPatch() { panic.value = 15; }`,
    [],
  ],
  ['a global that a replacement counts in', `${PANIC} function show() { panic.value++; }`, []],
  ['a global that a replacement toggles', `${PANIC} function show() { panic.value ^= 1; }`, []],
  [
    'a leak behind a parameter',
    'const debug = module_param("debug", false); function postPatch() { if (debug.value) kzalloc(1); }',
    ['leak'],
  ],
  ['a pre-patch that returns nothing', 'function prePatch() {}', ['pre-patch-result']],
  ['an endless loop', 'function postPatch() { for (;;); }', ['soft-lockup']],
])('%s', async (_, code, rules, options) => {
  const report = verifyAndReplay(await patchOf(code, options));
  expect(report).toMatchObject({ rules, incomplete: [], complete: true });
});

test('a script is as short as can be, and has only the lines it needs', async () => {
  const { errors } = verifyAndReplay(
    await patchOf(
      'let p = null; function postPatch() { p = kzalloc(1); } function postUnpatch() { kfree(p); }',
    ),
  );
  expect(errors.map(({ script }) => script.trim().split('\n'))).toEqual([
    [
      'insmod fix.ts',
      'stall t1',
      'echo 0 > /sys/kernel/livepatch/fix/enabled',
      'echo 1 > /sys/kernel/livepatch/fix/enabled',
      'resume t1',
      'echo 0 > /sys/kernel/livepatch/fix/enabled',
      'rmmod fix',
    ],
  ]);
});

describe('what it cannot finish, it says', () => {
  test.each([
    [
      'let n = 0; function postPatch() { n++; if (n % 1000 === 999) kzalloc(1); }',
      { maxDepth: 20 },
      'limit of 20 commands',
    ],
    ['', { maxStates: 2 }, 'limit of 2 states'],
    ['', { timeLimit: -1 }, 'time limit'],
    ['const seen = new WeakSet(); function show(m) { seen.add(m); }', {}, 'WeakSet'],
    ['function show() { return Math.random(); }', {}, 'Math.random'],
    [
      'const ops = kernel_var("ops"); function postPatch() { ops.value.open = 1; }',
      {},
      'only a stand-in',
    ],
  ])('%s %o', async (code, options, reason) => {
    const report = verify(await patchOf(code), options);
    expect(report).toMatchObject({
      complete: false,
      diagnostics: [{ rule: 'incomplete', severity: 'warning' }],
      incomplete: [expect.stringContaining(reason)],
    });
  });

  test('a function that needs real arguments is not exercised until it has samples', async () => {
    const patch = await patchOf('function show(m) { if (m.file.size > 9) kzalloc(1); }');
    expect(verify(patch)).toMatchObject({
      notExercised: ['vmlinux:cmdline_proc_show'],
      diagnostics: [{ rule: 'not-exercised', severity: 'warning' }],
    });
    const samples = { cmdline_proc_show: [[{ file: { size: 1 } }], [{ file: { size: 10 } }]] };
    expect(verifyAndReplay(patch, { samples })).toMatchObject({
      notExercised: [],
      rules: ['leak'],
    });
  });

  test('a patch that always refuses gets a warning', async () => {
    expect(
      verify(await patchOf('function prePatch() { return -EBUSY; }')).diagnostics,
    ).toMatchObject([{ rule: 'never-enabled' }]);
  });
});

describe('targets', () => {
  const source = (
    object,
    oldName,
  ) => `const v = kernel_var('knob', '${object}'); export default definePatch({ name: 'fix', objects: [{ name: '${object}',
    funcs: [{ oldName: '${oldName}', newFunc() { v.value = 1; kzalloc(1); } }] }] });`;

  test('unknown ones get stand-ins', async () => {
    expect(verifyAndReplay(await bundleOf(source('acme', 'acme_read')))).toMatchObject({
      rules: ['leak'],
      standIns: ['acme', 'acme:acme_read', 'acme:knob'],
    });
  });

  test.each([
    ['start_kernel', undefined],
    ['misspelt', parseSymbols('0 T other')],
  ])('%s is refused by the kernel itself', async (name, symbols) => {
    const { errors } = verifyAndReplay(await bundleOf(source('vmlinux', name)), { symbols });
    expect(errors).toMatchObject([{ rule: 'load-refused', line: 2 }]);
  });
});

describe('a bracket that unregisters first', () => {
  const bracket = (
    block,
    kind,
    last = 'on',
  ) => `const block = ${block}; const off = () => { unregister_${kind}(block()); return 0; }, on = () => { register_${kind}(block()); };
    const prePatch = off; const postPatch = on; const preUnpatch = off; const postUnpatch = ${last};`;
  const driver = (api) => {
    const nb = { notifier_call: () => 0 };
    return { name: 'vmlinux', variables: { nb }, init: () => api.register_module_notifier(nb) };
  };

  test.each([
    ["the kernel's own block", bracket('() => kernel_var("nb").value', 'module_notifier'), []],
    [
      'a block that the kernel is taken to have',
      bracket('() => kernel_var("ops").value', 'pernet_subsys'),
      [],
    ],
    [
      'a block that is not put back',
      bracket('() => kernel_var("nb").value', 'module_notifier', '() => {}'),
      ['leak'],
    ],
    [
      "the patch's own code",
      `const nb = { notifier_call: () => 0 }; ${bracket('() => nb', 'module_notifier')}`,
      ['bad-release', 'leak'],
    ],
  ])('on %s', async (_, code, rules) => {
    expect(verifyAndReplay(await patchOf(code), { modules: [driver] })).toMatchObject({
      rules,
      complete: true,
    });
  });
});

test('an invariant is checked in every state', async () => {
  const patch = await patchOf(
    `${PANIC} function prePatch() { panic.value = 5; return 0; } function postUnpatch() { panic.value = 0; }`,
  );
  const check = (kernel) =>
    kernel.get('panic_timeout') === 0 ||
    !kernel.patches().some(({ transition }) => transition) ||
    'set too soon';
  const { errors } = verifyAndReplay(patch, { invariants: [{ name: 'late', check }] });
  expect(errors).toMatchObject([
    {
      message: expect.stringContaining('"late" does not hold: set too soon'),
      script: 'stall t1\ninsmod fix.ts\n',
    },
  ]);
});

test('forcing finds a caller that is still asleep after post-unpatch', async () => {
  const patch = await patchOf(
    'let p; function prePatch() { return (p = kzalloc(1)) ? 0 : -ENOMEM; } function postUnpatch() { kfree(p); } function show() { msleep(9); p.x = 1; }',
  );
  expect(verifyAndReplay(patch).rules).toEqual([]);
  expect(verifyAndReplay(patch, { force: true })).toMatchObject({
    rules: ['use-after-free'],
    complete: true,
  });
});

test('the documented profile enables a patch again with its variables as they were', async () => {
  const patch = await patchOf(
    'let p = null; function prePatch() { p ??= kzalloc(1); return 0; } function postUnpatch() { kfree(p); }',
  );
  expect(verifyAndReplay(patch).rules).toEqual([]);
  expect(verifyAndReplay(patch, { profile: 'documented' }).rules).toEqual(['double-free']);
});
