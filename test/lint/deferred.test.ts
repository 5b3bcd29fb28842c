import { describe } from 'vitest';
import { cases } from './harness.ts';

const WORK = 'const w = DECLARE_DELAYED_WORK(() => {});';
const AGAIN = 'const w = DECLARE_DELAYED_WORK(() => { schedule_delayed_work(w, 5); });';
const START = 'function postPatch() { schedule_delayed_work(w, 5); }';
const TIMER = 'const t = DEFINE_TIMER(() => { mod_timer(t, get_jiffies_64() + HZ); });';
const QUEUE = "function prePatch() { a = alloc_workqueue('q'); return a ? 0 : -ENOMEM; }";

// prettier-ignore
describe('work and timers', () => cases([
  ['never cancelled', `${WORK} ${START}`, 'pending-work', /delayed work `w`.*never cancelled/],
  ['cancelled last', `${WORK} ${START} function postUnpatch() { cancel_delayed_work(w); }`],
  ['started first and cancelled early', `${WORK} function prePatch() { schedule_delayed_work(w, 5); return 0; } function preUnpatch() { cancel_delayed_work_sync(w); }`, 'pending-work', /reverse the enable/],
  ['started by a failing pre-patch', `${WORK} function prePatch() { schedule_delayed_work(w, 5); return p.value ? -EIO : 0; } function postUnpatch() { cancel_delayed_work_sync(w); }`, 'failure-path-leak'],
  ['started by a replacement', `${WORK} function show() { schedule_delayed_work(w, 5); } function preUnpatch() { cancel_delayed_work_sync(w); }`, 'pending-work', /again by the replacement/],
  ['the wrong one cancelled', `${WORK} const v = DECLARE_DELAYED_WORK(() => {}); ${START} function preUnpatch() { cancel_delayed_work_sync(v); }`, 'pending-work'],
  ['flushed', `${WORK} ${START} function preUnpatch() { flush_delayed_work(w); }`],
  ['flushed, but it queues itself', `${AGAIN} ${START} function preUnpatch() { flush_delayed_work(w); }`, 'pending-work'],
  ['cancelled, and it queues itself', `${AGAIN} ${START} function preUnpatch() { cancel_delayed_work_sync(w); }`],
  ['told to stop, then flushed', `let on = true; const w = DECLARE_DELAYED_WORK(() => { if (on) schedule_delayed_work(w, 5); }); ${START} function postUnpatch() { on = false; flush_delayed_work(w); }`],
  ['work that allocates', `const w = DECLARE_DELAYED_WORK(() => { a ??= kzalloc(8); }); ${START} function postUnpatch() { cancel_delayed_work_sync(w); }`, 'resource-leak'],
  ['cancelled work that would have freed', `const w = DECLARE_WORK(() => kfree(a)); function prePatch() { a = kzalloc(8); return 0; } function postUnpatch() { schedule_work(w); cancel_work_sync(w); }`, 'resource-leak'],
  ['work that is waited for', `const c = DECLARE_COMPLETION(); const w = DECLARE_WORK(() => complete(c)); function postPatch() { schedule_work(w); wait_for_completion(c); }`],
  ['a timer that is deleted', `${TIMER} function postPatch() { mod_timer(t, 5); } function preUnpatch() { if (timer_pending(t)) del_timer_sync(t); }`],
  ['a timer that is left', `${TIMER} function postPatch() { mod_timer(t, 5); }`, 'pending-work', /timer `t`/],
  ['a timer that is shut down', `${TIMER} function prePatch() { return 0; } function show() { mod_timer(t, 5); } function postUnpatch() { timer_shutdown_sync(t); mod_timer(t, 5); }`],
  ['a timer that queues work, stopped in the wrong order', `const w = DECLARE_WORK(() => { mod_timer(t, 5); }); const t = DEFINE_TIMER(() => {}); function postPatch() { schedule_work(w); } function postUnpatch() { del_timer_sync(t); flush_work(w); }`, 'pending-work'],
  ['a timer that sleeps', 'const t = DEFINE_TIMER(() => msleep(1)); function postPatch() { mod_timer(t, 5); } function preUnpatch() { del_timer_sync(t); }', 'sleep-in-atomic', /timer/],
  ['a queue drains its work', `const w = DECLARE_WORK(() => {}); ${QUEUE} function show() { queue_work(a, w); } function postUnpatch() { destroy_workqueue(a); }`],
  ['but not its delayed work', `${WORK} ${QUEUE} function show() { queue_delayed_work(a, w, 5); } function postUnpatch() { destroy_workqueue(a); }`, 'pending-work'],
]));

const THREAD =
  "function prePatch() { a = kthread_run(() => { while (!kthread_should_stop()) { mutex_lock(mx); msleep(1); mutex_unlock(mx); } }, 't'); return a ? 0 : -ENOMEM; }";

// prettier-ignore
describe('RCU and threads', () => cases([
  ['synchronize_rcu does not flush', 'function show() { call_rcu(() => {}); } function postUnpatch() { synchronize_rcu(); }', 'pending-work', /RCU callback/],
  ['a barrier that comes too early', 'function show() { call_rcu(() => {}); } function preUnpatch() { rcu_barrier(); }', 'pending-work'],
  ['a barrier before the call', 'function postUnpatch() { rcu_barrier(); call_rcu(() => {}); }', 'pending-work'],
  ['a deferred free', 'function show() { const old = a; a = kzalloc(8); call_rcu(() => kfree(old)); } function postUnpatch() { kfree(a); rcu_barrier(); }'],
  ['a deferred free with no barrier is one fault', 'function show() { const old = a; a = kzalloc(8); call_rcu(() => kfree(old)); } function postUnpatch() { kfree(a); }', 'pending-work'],
  ['a last deferred free with no barrier is one fault', 'function prePatch() { a = kzalloc(8); return 0; } function postUnpatch() { call_rcu(() => kfree(a)); }', 'pending-work'],
  ['a thread that is stopped', `${THREAD} function postUnpatch() { kthread_stop(a); }`],
  ['a thread that is left', THREAD, 'resource-leak', /kthread/],
]));
