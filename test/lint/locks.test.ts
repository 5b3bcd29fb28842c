import { describe } from 'vitest';
import { cases } from './harness.ts';

const inPostPatch = (code: string) => `function postPatch() { ${code} }`;
const GATE = "const s = DEFINE_SEMAPHORE('s', 1);";

// prettier-ignore
describe('locks', () => cases([
  ['try and finally', 'function prePatch() { mutex_lock(mx); try { return p.value ? -EIO : 0; } finally { mutex_unlock(mx); } }'],
  ['a helper that takes a function', 'function locked(f) { mutex_lock(mx); try { return f(); } finally { mutex_unlock(mx); } } function prePatch() { return locked(() => 0); }'],
  ['an exception that skips the unlock', `function risky() { if (p.value) throw new Error('x'); } ${inPostPatch('try { mutex_lock(mx); risky(); mutex_unlock(mx); } catch { pr_err("x"); }')}`, 'lock-held-on-return'],
  ['a break that skips the unlock', inPostPatch('for (let i = 0; i < 4; i++) { spin_lock(sl); if (p.value === i) break; spin_unlock(sl); }'), 'lock-held-on-return', /spinlock/],
  ['a continue that skips the unlock', inPostPatch('for (let i = 0; i < 4; i++) { mutex_lock(mx); if (p.value === i) continue; mutex_unlock(mx); }'), 'lock-held-on-return'],
  ['the same test twice', inPostPatch('if (READ_ONCE(g) > 3) mutex_lock(mx); pr_info("x"); if (READ_ONCE(g) > 3) mutex_unlock(mx);')],
  ['the wrong lock', `const other = DEFINE_MUTEX('o'); ${inPostPatch('mutex_lock(mx); mutex_unlock(other);')}`, 'lock-held-on-return unmatched-release'],
  ['unlocked twice', inPostPatch('mutex_lock(mx); mutex_unlock(mx); mutex_unlock(mx);'), 'double-release'],
  ['locked twice', inPostPatch('mutex_lock(mx); mutex_lock(mx); mutex_unlock(mx); mutex_unlock(mx);'), 'double-acquire', /deadlock/],
  ['a trylock that is tested', inPostPatch('if (!mutex_trylock(mx)) return; mutex_unlock(mx);')],
  ['a trylock that is not', inPostPatch('mutex_trylock(mx); mutex_unlock(mx);'), 'unmatched-release'],
  ['nested read sections', inPostPatch('rcu_read_lock(); rcu_read_lock(); rcu_read_unlock(); rcu_read_unlock();')],
  ['in a replacement', 'function show(m) { rcu_read_lock(); if (!m) return 1; rcu_read_unlock(); return 0; }', 'lock-held-on-return', /RCU/],
  ['flushing work that needs the lock', `const w = DECLARE_WORK(() => { mutex_lock(mx); mutex_unlock(mx); }); ${inPostPatch('schedule_work(w); mutex_lock(mx); flush_work(w); mutex_unlock(mx);')}`, 'double-acquire'],
]));

// prettier-ignore
describe('sleeping', () => cases([
  ['an allocation under a spinlock', inPostPatch('spin_lock(sl); kfree(kzalloc(8)); spin_unlock(sl);'), 'sleep-in-atomic'],
  ['an atomic allocation', inPostPatch('const f = spin_lock_irqsave(sl); kfree(kzalloc(8, GFP_ATOMIC)); spin_unlock_irqrestore(sl, f);')],
  ['in a helper, under RCU', `const nap = () => msleep(1); ${inPostPatch('rcu_read_lock(); nap(); rcu_read_unlock();')}`, 'sleep-in-atomic', /RCU/],
  ['waiting for readers while reading', inPostPatch('rcu_read_lock(); synchronize_rcu(); rcu_read_unlock();'), 'sleep-in-atomic'],
  ['in stop_machine', inPostPatch('stop_machine(() => { mutex_lock(mx); mutex_unlock(mx); });'), 'sleep-in-atomic', /stop_machine/],
  ['after the unlock', inPostPatch('mutex_lock(mx); spin_lock(sl); spin_unlock(sl); msleep(1); mutex_unlock(mx);')],
  ['only on paths with no lock', inPostPatch('if (p.value) spin_lock(sl); if (!p.value) msleep(1); else spin_unlock(sl);')],
  ['a shadow variable under a spinlock', 'function show(m) { spin_lock(sl); klp_shadow_get_or_alloc(m, 1, {}); klp_shadow_get_or_alloc(m, 2, {}, GFP_ATOMIC); spin_unlock(sl); } function exit() { klp_shadow_free_all(1); klp_shadow_free_all(2); }', 'sleep-in-atomic'],
]));

// prettier-ignore
describe('semaphores', () => cases([
  ['held for the life of the patch', `${GATE} function prePatch() { down(s); return 0; } function postUnpatch() { up(s); }`],
  ['taken again with no count', `${GATE} function postPatch() { down(s); } function postUnpatch() { up(s); }`, 'double-acquire', /deadlock/],
  ['two counts', "const s = DEFINE_SEMAPHORE('s', 2); function postPatch() { down(s); down(s); up(s); up(s); }"],
  ['a bracket with no last step', `${GATE} function prePatch() { down(s); return 0; } function postPatch() { up(s); } function preUnpatch() { down(s); }`, 'resource-leak'],
  ['the second half of a bracket', `${GATE} function preUnpatch() { down(s); } function postUnpatch() { up(s); }`, 'double-acquire'],
  ['half a bracket with a flag', `${GATE} let shut = false; const open = () => { if (shut) up(s); shut = false; }; function prePatch() { down(s); shut = true; return 0; } const postPatch = open; const postUnpatch = open;`, 'held-across-transition'],
  ['a replacement waits at the gate', `${GATE} function prePatch() { down(s); return 0; } function postUnpatch() { up(s); } function show() { down(s); up(s); }`, 'held-across-transition', /stalls the disable/],
  ['a replacement takes its turn', `${GATE} function postPatch() { down(s); } function preUnpatch() { up(s); } function show() { down(s); up(s); }`],
  ['a trylock', `${GATE} function prePatch() { return down_trylock(s) ? -EBUSY : 0; } function postUnpatch() { up(s); }`],
]));
