import { expect, test } from 'vitest';
import { createKernel } from '../../packages/runtime/src/index.ts';
import { bundleOf, faultsOf, patchOf, printed } from './sources.ts';

async function live(code) {
  const kernel = createKernel();
  kernel.insmod(await patchOf(code));
  kernel.disable('fix');
  kernel.rmmod('fix');
  return kernel;
}

test.each([
  ['a leak', 'function postPatch() {\n kzalloc(8); }', ['leak:2']],
  [
    'a double free',
    'function postPatch() { const p = kzalloc(8);\n kfree(p);\n kfree(p); }',
    ['double-free:3'],
  ],
  [
    'the wrong free',
    'function postPatch() { const p = vmalloc(8);\n kfree(p); vfree(p); }',
    ['bad-release:2'],
  ],
  [
    'a read after free',
    'function postPatch() { const p = kzalloc(8); kfree(p);\n if (p.x) return; }',
    ['use-after-free:2'],
  ],
  [
    'a write after free',
    'function postPatch() { const p = kzalloc(8); kfree(p);\n p.x = 1; }',
    ['use-after-free:2'],
  ],
  [
    'freed shadow data',
    'function postPatch() { const s = klp_shadow_alloc(null, 1, {}); klp_shadow_free(null, 1);\n s.x++; }',
    ['use-after-free:2'],
  ],
  [
    'a duplicate shadow',
    'function postPatch() { klp_shadow_alloc(null, 1, {});\n klp_shadow_alloc(null, 1, {}); klp_shadow_free_all(1); }',
    ['duplicate-shadow:2'],
  ],
  [
    'a mutex taken twice',
    'const m = DEFINE_MUTEX("m"); function postPatch() { mutex_lock(m);\n mutex_lock(m); }',
    ['deadlock:2'],
  ],
  [
    'a spinlock taken twice',
    'const s = DEFINE_SPINLOCK("s"); function postPatch() { spin_lock(s);\n spin_lock(s); }',
    ['deadlock:2'],
  ],
  ['a lock kept', 'function postPatch() {\n rtnl_lock(); }', ['lock-held:2']],
  [
    'a lock kept for the next callback',
    'function postPatch() {\n rtnl_lock(); } function preUnpatch() { rtnl_unlock(); }',
    ['lock-held:2'],
  ],
  ['an unlock without a lock', 'function postPatch() {\n rcu_read_unlock(); }', ['bad-release:2']],
  [
    'a wait that nobody ends',
    'const c = DECLARE_COMPLETION(); function postPatch() {\n wait_for_completion(c); }',
    ['deadlock:2'],
  ],
  [
    'work that cancels itself',
    'const w = DECLARE_WORK(() => {\n cancel_work_sync(w); }); function postPatch() { schedule_work(w); }',
    ['deadlock:2'],
  ],
  [
    'a sleep under RCU',
    'function postPatch() { rcu_read_lock();\n msleep(1); rcu_read_unlock(); }',
    ['sleep-in-atomic:2'],
  ],
  [
    'an allocation under a spinlock',
    'const s = DEFINE_SPINLOCK(); function postPatch() { spin_lock(s);\n kfree(kzalloc(1)); kfree(kzalloc(1, GFP_ATOMIC)); spin_unlock(s); }',
    ['sleep-in-atomic:2'],
  ],
  [
    'a sleep in stop_machine',
    'function postPatch() { stop_machine(() => {\n synchronize_rcu(); }); }',
    ['sleep-in-atomic:2'],
  ],
  [
    'a sleep in an RCU callback',
    'function postPatch() { call_rcu(() => {\n msleep(1); }); rcu_barrier(); }',
    ['sleep-in-atomic:2'],
  ],
  [
    'a sleep in a shadow constructor',
    'function postPatch() { klp_shadow_alloc(null, 1, {}, () => {\n msleep(1); return 0; }); klp_shadow_free_all(1); }',
    ['sleep-in-atomic:2'],
  ],
  [
    'a notifier registered twice',
    'const n = { notifier_call: () => 0 }; function postPatch() { register_reboot_notifier(n);\n register_reboot_notifier(n); unregister_reboot_notifier(n); }',
    ['double-register:2'],
  ],
  [
    'an exception',
    'function helper(p) {\n return p.x; } function postPatch() { helper(null); }',
    ['oops:2'],
  ],
  [
    'an exception under a lock',
    'function postPatch() { rtnl_lock();\n throw 7; } function preUnpatch() { rtnl_lock(); rtnl_unlock(); }',
    ['oops:2'],
  ],
  [
    'an oops that the patch tries to catch',
    'function postPatch() { try {\n BUG_ON(true); } catch {} kzalloc(1); }',
    ['oops:2'],
  ],
  ['an async callback', 'async function postPatch() { await 0; }', ['oops:1']],
  [
    'an endless loop',
    'function postPatch() { for (;;) { try { while (true); } catch {} } }',
    ['soft-lockup:1'],
  ],
  ['an endless sleeping loop', 'function postPatch() { for (;;) msleep(1); }', ['soft-lockup:1']],
  ['endless recursion', 'function postPatch() { postPatch(); }', ['stack-overflow:1']],
  [
    'endless recursion in a constructor',
    'class A { constructor() { new A(); } } function postPatch() { new A(); }',
    ['oops:1'],
  ],
  ['a positive errno', 'function prePatch() {\n return ENOMEM; }', ['pre-patch-result:2']],
  ['a boolean result', 'function prePatch() {\n return true; }', ['pre-patch-result:2']],
  [
    'a function left in a global',
    'const v = kernel_var("panic_timeout"); function postPatch() {\n v.value = () => 0; }',
    ['unloaded-code:2'],
  ],
  [
    'nothing in correct code',
    'let p; function prePatch() { p = kzalloc(8); p.n++; return p.n - 1; } function postUnpatch() { kfree(p); kfree(null); }',
    [],
  ],
])('reports %s at its line', async (_, code, expected) => {
  const kernel = await live(code);
  expect(faultsOf(kernel)).toEqual(expected);
  expect(kernel.lsmod()).toEqual([]);
  expect(kernel.insmod(await patchOf('', { name: 'next' }))).toBe(0);
});

test.each([
  [
    'work',
    'const w = DECLARE_DELAYED_WORK(tick); function postPatch() { schedule_delayed_work(w, 50); }',
  ],
  [
    'a timer',
    'const t = DEFINE_TIMER(tick); function postPatch() { mod_timer(t, get_jiffies_64() + 50); }',
  ],
  ['an RCU callback', 'function postPatch() { call_rcu(tick); }'],
  [
    'a notifier',
    'function postPatch() { register_module_notifier({ notifier_call: (b, e, m) => m.name === "fix" || tick() }); }',
  ],
  ['a thread', 'function postPatch() { kthread_run(() => { msleep(50); tick(); }, "t"); }'],
])('%s that outlives its module leaks, and then fires into nothing', async (_, code) => {
  const kernel = await live(`function tick() { pr_info('tick'); } ${code}`);
  expect(faultsOf(kernel)).toEqual(['leak:1']);
  kernel.sleep(100);
  kernel.modprobe('virtio_net');
  expect(new Set(faultsOf(kernel))).toEqual(new Set(['leak:1', 'unloaded-code:1']));
  expect(printed(kernel)).not.toContain('tick');
});

test('a fault shows its history and stack in dmesg', async () => {
  const kernel = await live(
    'function drop(p) {\n kfree(p); }\nfunction postPatch() {\n const p = kzalloc(8);\n kfree(p);\n drop(p); }',
  );
  expect(printed(kernel).map((line) => line.replace(/\S*fix\.ts/, 'fix.ts'))).toEqual([
    'BUG: double free: kfree frees this allocation twice',
    ' at fix.ts:2:2',
    ' acquired in post-patch of vmlinux: fix.ts:4:12',
    ' released in post-patch of vmlinux: fix.ts:5:2',
    'Call Trace:',
    '  drop [fix] at fix.ts:2:2',
    '  postPatch [fix] at fix.ts:6:2',
  ]);
});

test('two tasks that lock in opposite orders deadlock', async () => {
  const kernel = createKernel();
  kernel.insmod(
    await bundleOf(`const a = DEFINE_MUTEX('a'), b = DEFINE_MUTEX('b');
    function both(x, y) { mutex_lock(x); msleep(5); mutex_lock(y); mutex_unlock(y); mutex_unlock(x); }
    export default defineModule({ name: 'm', functions: { ab: () => both(a, b), ba: () => both(b, a) } });`),
  );
  kernel.task('one').spawn('ab');
  kernel.task('two').spawn('ba');
  kernel.sleep(10);
  expect(kernel.faults.map(({ message }) => message)).toEqual([
    'deadlock: two waits for mutex "a", while one waits for mutex "b"',
  ]);
  expect(kernel.rmmod('m')).toBe(0);
});

test('a reload meets the shadow variable that was leaked', async () => {
  const patch = await patchOf('function postPatch() {\n klp_shadow_get_or_alloc(null, 1, {}); }');
  const kernel = createKernel();
  kernel.insmod(patch);
  kernel.disable('fix');
  kernel.rmmod('fix');
  kernel.insmod(patch);
  expect(faultsOf(kernel)).toEqual(['leak:2', 'stale-shadow:2']);
});

test('memory that a replacement returns belongs to its caller', async () => {
  const kernel = createKernel();
  kernel.insmod(await patchOf('function show() { return kzalloc(8); }'));
  kernel.call('cmdline_proc_show');
  kernel.disable('fix');
  kernel.rmmod('fix');
  expect(kernel.faults).toEqual([]);
});

test.each([
  ['kzalloc', 'kzalloc(1)', 'null'],
  ['register_pernet_subsys', 'register_pernet_subsys({})', '-12'],
  ['klp_shadow_alloc', 'klp_shadow_alloc({}, 1, {})', 'null'],
  ['alloc_workqueue', 'alloc_workqueue("q")', 'null'],
  ['kthread_run', 'kthread_run(() => 0, "t")', 'null'],
  ['register_sysctl', 'register_sysctl("a", {})', 'null'],
])('%s can be made to fail', async (name, call, failure) => {
  const kernel = createKernel();
  kernel.fail(name, 2);
  kernel.insmod(
    await patchOf(
      `function postPatch() { for (let i = 0; i < 3; i++) pr_info('%d', ${call} === ${failure}); }`,
    ),
  );
  expect(printed(kernel)).toEqual(['0', '1', '0']);
});
