// Each kind of fault, beside a correct twin that differs as little as it can.

import { describe, expect, test } from 'vitest';
import { verify } from '../../packages/runtime/src/index.ts';
import { bundleOf, patchOf, runScript } from '../runtime/sources.ts';
import { verifyAndReplay } from './check.ts';

/** `«faulty¦correct»` marks where the twins differ. */
const TWINS = /«([^¦»]*)¦([^»]*)»/g;

function twins(rows, options = {}) {
  test.each(rows)('%s', async (_, code, rules, patchOptions) => {
    const [faulty, correct] = await Promise.all(
      ['$1', '$2'].map((side) => patchOf(code.replace(TWINS, side), patchOptions)),
    );
    expect(verifyAndReplay(faulty, options).rules).toEqual([rules].flat());
    expect(verify(correct, options)).toMatchObject({ diagnostics: [], complete: true });
  });
}

const BUFFER = 'let p = null; function prePatch() { return (p = kzalloc(8)) ? 0 : -ENOMEM; }';
const BLOCK = 'const nb = { notifier_call: hear };';
const ARM = 'mod_timer(t, get_jiffies_64() + HZ)';

describe('locks that the kernel takes', () => {
  twins([
    [
      'a shadow constructor that allocates another',
      `function show(m) { klp_shadow_get_or_alloc(null, 1, {}, () => { «klp_shadow_get_or_alloc(null, 2, {}, GFP_ATOMIC)¦klp_shadow_get(null, 2)»; return 0; }); } function postUnpatch() { klp_shadow_free_all(1); klp_shadow_free_all(2); }`,
      'deadlock',
    ],
    [
      'a netdevice notifier that takes rtnl',
      `${BLOCK} function hear() { «rtnl_lock(); rtnl_unlock();¦» return 0; } function prePatch() { return register_netdevice_notifier(nb); } function postUnpatch() { unregister_netdevice_notifier(nb); }`,
      'deadlock',
    ],
    [
      'an address notifier that takes rtnl',
      `${BLOCK} function hear(b, e, a) { «rtnl_lock(); rtnl_unlock();¦return a.ifa_dev.dev.mtu;» } function prePatch() { return register_inetaddr_notifier(nb); } function postUnpatch() { unregister_inetaddr_notifier(nb); }`,
      'deadlock',
    ],
    [
      'an unregister under rtnl',
      `${BLOCK} function hear() { return 0; } function prePatch() { return register_netdevice_notifier(nb); } function postUnpatch() { rtnl_lock(); «¦rtnl_unlock();» unregister_netdevice_notifier(nb); «rtnl_unlock();¦» }`,
      'deadlock',
    ],
    [
      'a flush under a lock that the work needs',
      `const w = DECLARE_WORK(() => { rtnl_lock(); rtnl_unlock(); }); function postPatch() { schedule_work(w); } function preUnpatch() { rtnl_lock(); «flush_work(w); rtnl_unlock();¦rtnl_unlock(); flush_work(w);» }`,
      'deadlock',
    ],
    [
      "a timer waited for under the timer's spinlock",
      `const s = DEFINE_SPINLOCK(); const t = DEFINE_TIMER(() => { «spin_lock(s); spin_unlock(s);¦» }); function postPatch() { ${ARM}; } function preUnpatch() { spin_lock_bh(s); timer_delete_sync(t); spin_unlock_bh(s); }`,
      'deadlock',
    ],
    [
      'a thread stopped under its mutex',
      `const m = DEFINE_MUTEX(); let t; function prePatch() { t = kthread_run(() => { while (!kthread_should_stop()) { mutex_lock(m); mutex_unlock(m); msleep(100); } }, 't'); return t ? 0 : -ENOMEM; } function postUnpatch() { «mutex_lock(m);¦» kthread_stop(t); «mutex_unlock(m);¦» }`,
      'deadlock',
    ],
  ]);
});

describe('how kernel functions behave', () => {
  twins([
    [
      'a softirq lock with a plain unlock',
      `const s = DEFINE_SPINLOCK(); function show() { spin_lock_bh(s); «spin_unlock¦spin_unlock_bh»(s); }`,
      'lock-held',
    ],
    [
      'a plain lock with a softirq unlock',
      `const s = DEFINE_SPINLOCK(); function show() { spin_lock(s); «spin_unlock_bh¦spin_unlock»(s); }`,
      'bad-release',
    ],
    [
      'an irqsave lock with a plain unlock',
      `const s = DEFINE_SPINLOCK(); function show() { const f = spin_lock_irqsave(s); «spin_unlock(s)¦spin_unlock_irqrestore(s, f)»; }`,
      'lock-held',
    ],
    [
      'vfree under RCU and in an RCU callback',
      `function postPatch() { const p = vmalloc(8); «rcu_read_lock(); vfree(p); rcu_read_unlock();¦call_rcu(() => vfree(p)); rcu_barrier();» }`,
      'sleep-in-atomic',
    ],
    [
      'null to destroy_workqueue',
      `let q; function postPatch() { q = alloc_workqueue('q'); } function preUnpatch() { «¦if (q)» destroy_workqueue(q); }`,
      'bad-release',
    ],
    [
      'a thread that ends by itself',
      `const c = DECLARE_COMPLETION(); function postPatch() { const t = kthread_run(() => complete(c), 't'); if (!t) return; wait_for_completion(c); «kthread_stop(t);¦» }`,
      'use-after-free',
    ],
    [
      'a thread that nobody waits for',
      `function postPatch() { kthread_run(() => { «msleep(500);¦» }, 't'); }`,
      'leak',
    ],
    [
      'shadow data read after the section',
      `function postPatch() { const d = klp_shadow_alloc(null, 1, { n: 1 }); rcu_read_lock(); klp_shadow_free(null, 1); «rcu_read_unlock();¦» pr_info('%d', d?.n); «¦rcu_read_unlock();» }`,
      'use-after-free',
    ],
    [
      'a semaphore as a lock and as a signal',
      `const s = DEFINE_SEMAPHORE('s', «1¦0»); function show() { up(s); }`,
      'bad-release',
    ],
    [
      'a completion beside other work',
      `const c = DECLARE_COMPLETION(), other = DECLARE_WORK(() => {}), last = DECLARE_WORK(() => complete(c)); function preUnpatch() { schedule_work(other); schedule_work(last); wait_for_completion(c); flush_work(last); «¦flush_work(other);» }`,
      'leak',
    ],
  ]);
});

describe('a run in progress that only may sleep', () => {
  twins(
    ['mutex_lock(m); mutex_unlock(m);', 'kfree(kzalloc(8));'].map((body) => [
      body,
      `const m = DEFINE_MUTEX(), w = DECLARE_DELAYED_WORK(() => { ${body} }); function postPatch() { schedule_delayed_work(w, 5); } function preUnpatch() { «cancel_delayed_work¦cancel_delayed_work_sync»(w); }`,
      'leak',
    ]),
  );
});

describe('a notifier in the middle of a callback', () => {
  twins(
    ['reboot', 'inetaddr', 'module', 'netdevice'].map((chain) => [
      `of the ${chain} chain, after its data is freed`,
      `let p; ${BLOCK} function hear(b, event, subject) { if (event !== NETDEV_UNREGISTER) p.n = 1; msleep(1); } function prePatch() { if (!(p = kzalloc(8))) return -ENOMEM; const e = register_${chain}_notifier(nb); if (e) kfree(p); return e; }
      function postUnpatch() { «kfree(p);¦» unregister_${chain}_notifier(nb); «¦kfree(p);» }`,
      'use-after-free',
    ]),
  );

  test('one that needs more of its argument makes the search incomplete', async () => {
    const patch = await patchOf(
      `const nb = { notifier_call: (b, e, a) => a.unheard.of }; function prePatch() { return register_inetaddr_notifier(nb); } function postUnpatch() { unregister_inetaddr_notifier(nb); }`,
    );
    expect(verify(patch)).toMatchObject({ complete: false, diagnostics: [{ rule: 'incomplete' }] });
  });
});

test.each([
  [
    'a limit on a loop',
    `const n = module_param('n', 3); function postPatch() { if (n.value > 1e8) pr_warn('many'); for (let i = 0; i < n.value; i++) barrier(); }`,
  ],
  [
    '-1 for "nothing saved"',
    `const v = kernel_var('console_loglevel'); let old = -1; function prePatch() { if (v.value < 7) { old = v.value; v.value = 7; } return 0; } function postUnpatch() { if (old >= 0) v.value = old; }`,
  ],
])('a number that the code names as %s is no ground for an error', async (_, code) => {
  expect(verify(await patchOf(code))).toMatchObject({ diagnostics: [], complete: true });
});

describe('the language', () => {
  twins([
    [
      'a decorator',
      `const m = DEFINE_MUTEX(); const locked = (f) => function () { mutex_lock(m); f.call(this); «¦mutex_unlock(m);» }; class A { @locked go() {} } const a = new A(); function postPatch() { a.go(); }`,
      'lock-held',
    ],
    [
      'using',
      `const m = DEFINE_MUTEX(); function guard() { mutex_lock(m); return { [Symbol.dispose]() { mutex_unlock(m); } }; } function show() { «const¦using» held = guard(); return 0; }`,
      'lock-held',
    ],
    [
      'state under a symbol',
      `const k = Symbol(), o = { [k]: false }; function postPatch() { if (o[k]) «kzalloc(8)¦pr_info('again')»; o[k] = true; }`,
      'leak',
    ],
  ]);
});

describe('deferred code in the middle of a callback', () => {
  twins([
    [
      'a free before the cancel',
      `${BUFFER} const w = DECLARE_WORK(() => { p.n = 1; }); function postPatch() { schedule_work(w); } function postUnpatch() { «kfree(p);¦» cancel_work_sync(w); «¦kfree(p);» }`,
      'use-after-free',
    ],
    [
      'a free, cleared too late',
      `${BUFFER} const w = DECLARE_WORK(() => { if (p) p.n = 1; }); function postPatch() { schedule_work(w); } function postUnpatch() { «kfree(p); p = null;¦const old = p; p = null; kfree(old);» cancel_work_sync(w); }`,
      'use-after-free',
    ],
    [
      'work queued before its data',
      `let p; const w = DECLARE_WORK(() => { p.n = 1; }); function prePatch() { «schedule_work(w);¦» p = {}; «¦schedule_work(w);» return 0; } function postUnpatch() { cancel_work_sync(w); }`,
      'oops',
    ],
    [
      'an error path that frees first',
      `let p; ${BLOCK} function hear() {} const w = DECLARE_WORK(() => { p.n = 1; }); function prePatch() { if (!(p = kzalloc(8))) return -ENOMEM; schedule_work(w); const e = register_reboot_notifier(nb); if (e) { «kfree(p);¦» cancel_work_sync(w); «¦kfree(p);» } return e; } function postUnpatch() { unregister_reboot_notifier(nb); cancel_work_sync(w); kfree(p); }`,
      'use-after-free',
    ],
    [
      'work that arms a timer',
      `const t = DEFINE_TIMER(() => {}), w = DECLARE_WORK(() => { ${ARM}; }); function postPatch() { schedule_work(w); } function preUnpatch() { «timer_delete_sync¦timer_shutdown_sync»(t); cancel_work_sync(w); }`,
      'leak',
    ],
    [
      'a timer that queues work that uses memory',
      `${BUFFER} const w = DECLARE_WORK(() => { p.n = 1; }), t = DEFINE_TIMER(() => { schedule_work(w); }); function postPatch() { ${ARM}; } function postUnpatch() { «cancel_work_sync(w); kfree(p);¦» timer_delete_sync(t); cancel_work_sync(w); «¦kfree(p);» }`,
      'use-after-free',
    ],
    [
      'an RCU callback that frees too',
      `${BUFFER} function preUnpatch() { call_rcu(() => { p.n = 1; }); } function postUnpatch() { «kfree(p);¦» rcu_barrier(); «¦kfree(p);» }`,
      'use-after-free',
    ],
    [
      'a thread that outlives its buffer',
      `let p, t; function postPatch() { if (!(p = kzalloc(8))) return; t = kthread_run(() => { while (!kthread_should_stop()) { p.n = 1; msleep(100); } }, 't'); } function preUnpatch() { «kfree(p);¦» if (p && t) kthread_stop(t); «¦kfree(p);» }`,
      'use-after-free',
    ],
    [
      'a timer that re-arms and a delete that does not wait',
      `const t = DEFINE_TIMER(() => { ${ARM}; }); function postPatch() { ${ARM}; } function preUnpatch() { «timer_delete¦timer_delete_sync»(t); }`,
      'leak',
    ],
    [
      'the same under a spinlock',
      `const s = DEFINE_SPINLOCK(); let on; const t = DEFINE_TIMER(() => { spin_lock(s); if («true¦on») ${ARM}; spin_unlock(s); }); function postPatch() { on = true; ${ARM}; } function preUnpatch() { spin_lock_bh(s); on = false; timer_delete(t); spin_unlock_bh(s); }`,
      'leak',
    ],
    [
      'work that sleeps and a cancel that does not wait',
      `const w = DECLARE_DELAYED_WORK(() => { «msleep(5);¦pr_info('short');» }); function postPatch() { schedule_delayed_work(w, HZ); } function preUnpatch() { cancel_delayed_work(w); }`,
      'leak',
    ],
  ]);
});

describe('settings', () => {
  const guarded = (declaration, takes, frees) =>
    `${declaration}; let p = null; function postPatch() { if (${takes}) p = kzalloc(8); } function preUnpatch() { if (${frees}) kfree(p); p = null; }`;
  twins([
    [
      'a number that is one off',
      guarded('const n = module_param("n", 0)', 'n.value >= 3', 'n.value «>¦>=» 3'),
      'leak',
    ],
    [
      'a constant, through a helper',
      guarded(
        'const n = module_param("n", 1), BIG = 4 * HZ; const level = () => READ_ONCE(n); const over = (x) => x > BIG',
        'over(level())',
        '«false¦true»',
      ),
      'leak',
    ],
    [
      'a flag bit',
      guarded('const f = module_param("f", 0)', 'f.value & 8', 'f.value & «4¦8»'),
      'leak',
    ],
    [
      'a case of a switch',
      guarded(
        'const m = module_param("m", "a"); function wants() { switch (m.value) { case "b": case "c": return true; } return false; }',
        'wants()',
        '«m.value === "b"¦wants()»',
      ),
      'leak',
    ],
    [
      'a member of a list',
      guarded(
        'const m = module_param("m", "a"), LOUD = ["x", "y"]',
        'LOUD.includes(m.value)',
        '«m.value === "x"¦true»',
      ),
      'leak',
    ],
    [
      'a key of a table',
      guarded(
        'const m = module_param("m", "none"), SIZES = { none: 0, big: 9 }',
        'SIZES[m.value]',
        '«false¦true»',
      ),
      'leak',
    ],
    [
      'an enum',
      guarded(
        'enum Mode { Off, On = 7 } const m = module_param("m", 0)',
        'm.value === Mode.On',
        '«false¦true»',
      ),
      'leak',
    ],
    [
      'two parameters together',
      guarded(
        'const a = module_param("a", false), b = module_param("b", "")',
        'a.value && b.value',
        '«false¦true»',
      ),
      'leak',
    ],
    [
      'a writable parameter',
      guarded('const n = module_param("n", 2, { writable: «true¦false» })', 'n.value', 'n.value'),
      'leak',
    ],
    [
      'a writable id',
      `const id = module_param('id', 5, { writable: true }); let used; function postPatch() { klp_shadow_alloc(null, used = id.value, {}); } function preUnpatch() { klp_shadow_free_all(«id.value¦used»); }`,
      ['duplicate-shadow', 'leak'],
    ],
    [
      'a published sysctl',
      guarded(
        'const on = { value: 1 }; let h; function prePatch() { return (h = register_sysctl("fix", { on })) ? 0 : -ENOMEM; } function postUnpatch() { unregister_sysctl_table(h); }',
        'on.value',
        '«on.value¦p»',
      ),
      'leak',
    ],
    [
      'a sysctl in freed memory',
      `let p, h; function prePatch() { if (!(p = kzalloc(8))) return -ENOMEM; h = register_sysctl('fix', { p }); return 0; } function preUnpatch() { «kfree(p); p = null;¦» } function postUnpatch() { unregister_sysctl_table(h); kfree(p); }`,
      'use-after-free',
    ],
    [
      "the kernel's sysctl",
      guarded('const t = kernel_var("panic_timeout")', 't.value === 0', '«t.value === 0¦p»'),
      'leak',
    ],
    [
      'a restore that skips the usual value',
      `const v = kernel_var('console_loglevel'); let old; function postPatch() { old = v.value; v.value = 15; } function preUnpatch() { «if (old !== 4)¦» v.value = old; }`,
      'global-not-restored',
    ],
    [
      'a saved value that passes through a map',
      `const v = kernel_var('console_loglevel'); const old = new Map(); function postPatch() { old.set('level', v.value); v.value = 15; } function preUnpatch() { v.value = old.get('level') «||¦??» 7; }`,
      'global-not-restored',
    ],
    [
      "a restore that spares an administrator's value",
      `const v = kernel_var('console_loglevel'); let old; function postPatch() { old = v.value; v.value = 15; } function «postUnpatch¦preUnpatch»() { if (v.value === 15 && old !== undefined) v.value = old; }`,
      'global-not-restored',
    ],
  ]);

  test('a fault that needs a global with no sysctl to change is a warning', async () => {
    const patch = await patchOf(
      guarded('const v = kernel_var("mds_user_clear")', '!v.value', '!v.value'),
    );
    const { diagnostics } = verify(patch);
    expect(diagnostics).toMatchObject([{ rule: 'leak', severity: 'warning' }]);
    expect(runScript(diagnostics[0].script, [patch]).kernel.faults).toMatchObject([
      { rule: 'leak' },
    ]);
  });
});

describe('notifiers and kernel objects', () => {
  const subscribed = (chain, rest = '') =>
    `${BLOCK} function prePatch() { return register_${chain}_notifier(nb); } function postUnpatch() { unregister_${chain}_notifier(nb); ${rest} }`;
  const driver = { name: 'vmlinux', variables: { ports: [{ speed: 10 }, { speed: 100 }] } };
  twins(
    [
      [
        'an address notifier that allocates each time',
        `let p = null; function hear() { p «=¦??=» kzalloc(8); } ${subscribed('inetaddr', 'kfree(p);')}`,
        'leak',
      ],
      [
        'a netdevice notifier that never frees',
        `let p = null; function hear(b, event) { if (event === NETDEV_REGISTER) p = kzalloc(8); «¦if (event === NETDEV_UNREGISTER) kfree(p);» } ${subscribed('netdevice')}`,
        'leak',
      ],
      [
        'a device that is up when its notifier goes',
        `let p = null; function hear(b, event) { if (event === 1) p = kzalloc(8); if (event === «9¦2») kfree(p); } ${subscribed('netdevice')}`,
        'leak',
      ],
      [
        'a reboot notifier, after which nothing matters',
        `let p = null; function hear() { «p.n = 1¦kzalloc(8)»; } ${subscribed('reboot')}`,
        'oops',
      ],
      [
        "a device's field, from a patch of vmlinux",
        `const old = new Map(); function prePatch() { for (const d of for_each_netdev()) { old.set(d, d.hw_features); d.hw_features = 0; } return 0; } function «preUnpatch¦postUnpatch»() { for (const [d, f] of old) d.hw_features = f; }`,
        'global-not-restored',
      ],
      [
        'fields of the objects in a list',
        `const ports = kernel_var('ports'); function prePatch() { for (const p of ports.value) p.speed *= 2; return 0; } function «preUnpatch¦postUnpatch»() { for (const p of ports.value) p.speed /= 2; }`,
        'global-not-restored',
      ],
    ],
    { modules: [driver] },
  );

  test("a plugin's handler is called while it is registered", async () => {
    const functions = {
      irq_on: {
        acquires: [{ kind: 'irq handler', nature: 'registration', handle: [0] }],
        handlers: [{ function: 1, when: 'while-held', atomic: 'an interrupt' }],
      },
      irq_off: { releases: [{ kinds: ['irq handler'], handle: [0] }] },
    };
    const patch = await patchOf(
      `import { irq_on, irq_off } from 'klpkit/sdk'; function postPatch() { irq_on(9, () => msleep(1)); } function preUnpatch() { irq_off(9); }`,
    );
    expect(verifyAndReplay(patch, { plugins: [{ name: 'irq', functions }] }).errors).toMatchObject([
      { rule: 'sleep-in-atomic', script: "insmod fix.ts\ntrigger 'irq handler'\n" },
    ]);
  });
});

describe('a pass lists what it did not reach', () => {
  const head =
    'const m = DEFINE_MUTEX(); function drop() { mutex_unlock(m); }\nfunction show(file) {';
  test.each([
    ['if (file.size > 9)\n pr_info("big");', [3], []],
    ['if (file.size > 9)\n return 1;\n mutex_lock(m); drop();', [3], []],
    ['mutex_lock(m); if (file.size > 9)\n return 1;\n drop();', [3], [3]],
    [
      'mutex_lock(m); if (file.size > 9) {\n pr_info("big");\n drop();\n drop(); }\n drop();',
      [3, 4, 5],
      [4],
    ],
    ['mutex_lock(m); for (const i of [1]) if (file.size)\n continue;\n drop();', [3], []],
    ['for (const i of [1]) { mutex_lock(m); if (file.size)\n continue;\n drop(); }', [3], [3]],
    ['mutex_lock(m); drop();\n file.size > 9 && kzalloc(8);', [3], [3]],
  ])('%s', async (body, lines, warned) => {
    const report = verify(await patchOf(`${head}${body} }`));
    const listed = report.notReached.flatMap(({ line, endLine }) =>
      Array.from({ length: endLine - line + 1 }, (_, index) => line + index),
    );
    expect(listed).toEqual(lines);
    expect(report.diagnostics).toMatchObject(
      warned.map((line) => ({ rule: 'not-reached', severity: 'warning', line })),
    );
  });
});

test('an instance of a class can be the callbacks', async () => {
  const source = (
    free,
  ) => `class Hooks { #p = null; count = 0; prePatch() { return (this.#p = kzalloc(8)) ? 0 : -ENOMEM; } ${free}() { kfree(this.#p); } }
    export default definePatch({ name: 'fix', objects: [{ name: 'vmlinux', funcs: [], callbacks: new Hooks() }] });`;
  expect(verifyAndReplay(await bundleOf(source('postUnpatch'))).rules).toEqual([]);
  expect(verifyAndReplay(await bundleOf(source('preUnpatch'))).rules).toEqual([
    'double-free',
    'leak',
  ]);
});

test.each([
  ['before kfre fire', 'there is no kernel function kfre'],
  ['before kfree:0 fire', '"0" is not a count from 1'],
  ['after kfree sleep', 'expected "fire [N]", "sleep SECONDS" or "trigger EVENT"'],
  ['during kfree sleep 1', 'expected "fire [N]"'],
])('%s is bad input', (line, message) => {
  expect(() => runScript(line)).toThrow(message);
});
