import { describe } from 'vitest';
import { cases } from './harness.ts';

const SAVE =
  'let saved = 0; function prePatch() { saved = READ_ONCE(g); WRITE_ONCE(g, 15); return 0; }';
const RESTORE = '{ WRITE_ONCE(g, saved); }';

// prettier-ignore
describe('globals', () => cases([
  ['the outer pair', `${SAVE} function postUnpatch() ${RESTORE}`],
  ['restored too early', `${SAVE} function preUnpatch() ${RESTORE}`, 'global-not-restored', /left changed at 15.*reverse the enable/],
  ['the inner pair', `let saved = 0; function postPatch() { saved = READ_ONCE(g); WRITE_ONCE(g, 15); } function preUnpatch() ${RESTORE}`],
  ['left by a failing pre-patch', `let saved = 0; function prePatch() { saved = READ_ONCE(g); WRITE_ONCE(g, 15); a = kzalloc(8); return a ? 0 : -ENOMEM; } function postUnpatch() { kfree(a); WRITE_ONCE(g, saved); }`, 'global-not-restored', /pre-patch fails/],
  ['restored though never saved', `let saved = 0; function postPatch() { saved = READ_ONCE(g); WRITE_ONCE(g, 15); } function preUnpatch() ${RESTORE} function postUnpatch() ${RESTORE}`, 'global-not-restored', /not saved/],
  ['saved once, by a flag', 'let saved = 0, has = false; function postPatch() { if (!has) saved = READ_ONCE(g); has = true; WRITE_ONCE(g, 15); } function postUnpatch() { if (has) WRITE_ONCE(g, saved); }'],
  ['saved once, by -1', 'let saved = -1; function postPatch() { if (saved < 0) saved = READ_ONCE(g); WRITE_ONCE(g, 15); } function postUnpatch() { if (saved !== -1) WRITE_ONCE(g, saved); }'],
  ['saved once, by null', 'let saved = null; function postPatch() { saved ??= READ_ONCE(g); WRITE_ONCE(g, 15); } function postUnpatch() { if (saved !== null) WRITE_ONCE(g, saved); }'],
  ['saved once, by undefined', 'let saved; function postPatch() { if (saved === undefined) saved = READ_ONCE(g); WRITE_ONCE(g, 15); } function postUnpatch() { if (saved !== undefined) WRITE_ONCE(g, saved); }'],
  ['changed only from its default', 'let wrote = false; function postPatch() { if (READ_ONCE(g) === 4) { WRITE_ONCE(g, 15); wrote = true; } } function preUnpatch() { if (wrote && READ_ONCE(g) === 15) WRITE_ONCE(g, 4); }'],
  ['raised and lowered', 'function postPatch() { WRITE_ONCE(g, READ_ONCE(g) + 2); } function preUnpatch() { WRITE_ONCE(g, READ_ONCE(g) - 2); }'],
  ['raised twice', 'function postPatch() { WRITE_ONCE(g, READ_ONCE(g) + 2); } function postUnpatch() { WRITE_ONCE(g, READ_ONCE(g) - 2); }', 'global-not-restored'],
  ['doubled and halved', 'function postPatch() { WRITE_ONCE(g, READ_ONCE(g) * 2); } function preUnpatch() { WRITE_ONCE(g, READ_ONCE(g) / 2); }'],
  ['a bit set and cleared', 'function postPatch() { WRITE_ONCE(g, READ_ONCE(g) | 8); } function preUnpatch() { WRITE_ONCE(g, READ_ONCE(g) & ~8); }'],
  ['a bit set first and cleared early', 'function prePatch() { WRITE_ONCE(g, READ_ONCE(g) | 8); return 0; } function preUnpatch() { WRITE_ONCE(g, READ_ONCE(g) & ~8); }', 'global-not-restored'],
  ['a constant put back', 'function postPatch() { WRITE_ONCE(g, 15); } function preUnpatch() { WRITE_ONCE(g, 4); }', 'global-changed-for-good', /may not be the value it had/],
  ['a constant put back too early', 'function prePatch() { WRITE_ONCE(g, 15); return 0; } function preUnpatch() { WRITE_ONCE(g, 4); }', 'global-not-restored'],
  ['a repair in two steps', 'function prePatch() { WRITE_ONCE(g, 10); return 0; } function postPatch() { WRITE_ONCE(g, 15); }', 'global-changed-for-good'],
  ['a repair that a failure takes back', 'function prePatch() { const old = READ_ONCE(g); WRITE_ONCE(g, 15); if (!p.value) return 0; WRITE_ONCE(g, old); return -EIO; }', 'global-changed-for-good'],
  ['two swapped', `const h = kernel_var('panic_timeout'); let x, y; function prePatch() { x = READ_ONCE(g); y = READ_ONCE(h); WRITE_ONCE(g, 1); WRITE_ONCE(h, 1); return 0; } function postUnpatch() { WRITE_ONCE(g, y); WRITE_ONCE(h, x); }`, 'global-not-restored global-not-restored'],
  ['two links to one global', `${SAVE} function postUnpatch() { WRITE_ONCE(kernel_var('console_loglevel'), saved); }`],
  ['a plain write', 'let saved; function postPatch() { saved = g.value; g.value = 15; } function preUnpatch() { g.value = saved; }', 'unsynchronized-write'],
  ['under a lock', 'let saved; function postPatch() { mutex_lock(mx); saved = g.value; g.value = 15; mutex_unlock(mx); } function preUnpatch() { stop_machine((v) => { g.value = v; }, saved); }'],
  ['switched for the transition', `${SAVE} function postPatch() ${RESTORE} function preUnpatch() { WRITE_ONCE(g, 15); } function postUnpatch() ${RESTORE}`, 'held-across-transition'],
  ['half of that', `${SAVE} function postPatch() ${RESTORE}`, 'global-not-restored'],
  ['saved and set by a replacement', 'let saved = null; function show() { saved = READ_ONCE(g); WRITE_ONCE(g, 15); } function postUnpatch() { if (saved !== null) WRITE_ONCE(g, saved); }', 'global-not-restored'],
  ['saved once and set by a replacement', 'let saved = null; function show() { saved ??= READ_ONCE(g); WRITE_ONCE(g, 15); } function postUnpatch() { if (saved !== null) WRITE_ONCE(g, saved); }'],
  ['set by a replacement alone', 'function show() { g.value = 1; }'],
  ['written by a replacement', 'function show() { g.value++; }'],
  ['a hook that is swapped', `const hook = kernel_var('hook'); let old; function prePatch() { old = READ_ONCE(hook); WRITE_ONCE(hook, () => 1); return 0; } function postUnpatch() { WRITE_ONCE(hook, old); }`],
  ['a table that the kernel keeps', `const table = kernel_var('table'); function prePatch() { WRITE_ONCE(table, kzalloc(8)); return 0; }`, 'global-changed-for-good'],
  ['devices, by a map', `const old = new Map();
    function postPatch() { rtnl_lock(); for (const dev of for_each_netdev()) { if (dev.driver !== 'x') continue; old.set(dev, dev.features); dev.features &= ~NETIF_F_SG; } rtnl_unlock(); }
    function preUnpatch() { rtnl_lock(); for (const [dev, features] of old) dev.features = features; old.clear(); rtnl_unlock(); }`],
  ['devices, by shadow variables', `const each = (f) => { rtnl_lock(); for_each_netdev().filter((dev) => dev.driver === 'x').forEach(f); rtnl_unlock(); };
    function postPatch() { each((dev) => { if (klp_shadow_alloc(dev, 1, { old: dev.features })) dev.features = 0; }); }
    function preUnpatch() { each((dev) => { const s = klp_shadow_get(dev, 1); if (s) dev.features = s.old; klp_shadow_free(dev, 1); }); }`],
  ['devices, for good', 'function postPatch() { rtnl_lock(); for (const dev of for_each_netdev()) dev.features &= ~NETIF_F_SG; rtnl_unlock(); }', 'global-changed-for-good'],
]));
