import { describe } from 'vitest';
import { cases } from './harness.ts';

const ALLOC = 'function prePatch() { a = kzalloc(8); return a ? 0 : -ENOMEM; }';
const FREE = 'function postUnpatch() { kfree(a); }';
const REGISTER = 'function prePatch() { return register_netdevice_notifier(nb); }';
const UNREGISTER = 'unregister_netdevice_notifier(nb);';

// prettier-ignore
describe('allocations', () => cases([
  ['freed through an alias', `${ALLOC} function postUnpatch() { const p = a; a = null; kfree(p); }`],
  ['freed under two names', `${ALLOC} function postUnpatch() { const p = a; kfree(p); kfree(a); }`, 'double-release'],
  ['cleared before it is freed', `${ALLOC} function postUnpatch() { a = null; kfree(a); }`, 'resource-leak', /overwrites `a`/],
  ['freed early and late, with a reset', `${ALLOC} function preUnpatch() { kfree(a); a = null; } ${FREE}`],
  ['freed early and late, with no reset', `${ALLOC} function preUnpatch() { kfree(a); } ${FREE}`, 'double-release'],
  ['taken in post-patch if absent', `function postPatch() { if (!a) a = kzalloc(8); } ${FREE}`],
  ['taken with ??=', `function postPatch() { a ??= kzalloc(8); } ${FREE}`],
  ['freed before it is taken again', `function postPatch() { kfree(a); a = kzalloc(8); } ${FREE}`],
  ['inner pair', 'function postPatch() { a = kzalloc(8); } function preUnpatch() { kfree(a); }'],
  ['stale after a reversal', 'function postPatch() { if (!a) a = kzalloc(8); } function preUnpatch() { kfree(a); }', 'double-release', /reverse the disable/],
  ['a flag that is never set', `let on = false; function postPatch() { if (!on) a = kzalloc(8); } ${FREE}`, 'resource-leak'],
  ['a flag that is never cleared', 'let on = false; function postPatch() { if (!on) { a = kzalloc(8); on = true; } } function preUnpatch() { if (on) kfree(a); }', 'double-release'],
  ['a flag set in the wrong callback', `let on = false; ${ALLOC} function postPatch() { on = true; } function postUnpatch() { if (on) kfree(a); }`, 'resource-leak', /reverse the enable/],
  ['a counter of rounds', `let n = 0; function postPatch() { if (n++ === 0) a = kzalloc(8); } ${FREE}`],
  ['a counter that is off by one', `let n = 0; function postPatch() { if (n++ <= 1) a = kzalloc(8); } ${FREE}`, 'resource-leak'],
  ['a fault in the third round', `let n = 0; function postPatch() { if (++n !== 2) a = kzalloc(8); } ${FREE}`, 'resource-leak'],
  ['the same parameter on both sides', 'function prePatch() { if (p.value > 3) a = kzalloc(8); return 0; } function postUnpatch() { if (p.value >= 4) kfree(a); }'],
  ['a wider test on release', 'function prePatch() { if (p.value > 9) a = kzalloc(8); return 0; } function postUnpatch() { if (p.value) kfree(a); }'],
  ['a narrower test on release', 'function prePatch() { if (p.value > 3) a = kzalloc(8); return 0; } function postUnpatch() { if (p.value > 4) kfree(a); }', 'resource-leak'],
  ['an early return before the release', `${ALLOC} function postUnpatch() { if (READ_ONCE(g) > 7) return; kfree(a); }`, 'resource-leak', /does not reach/],
  ['a veto after the allocation', `function prePatch() { a = kzalloc(8); if (!a) return -ENOMEM; return READ_ONCE(g) > 7 ? -EBUSY : 0; } ${FREE}`, 'failure-path-leak'],
  ['two tested together', `function prePatch() { a = kzalloc(8); b = kzalloc(8); if (!a || !b) { kfree(a); kfree(b); return -ENOMEM; } return 0; } function postUnpatch() { kfree(a); kfree(b); }`],
  ['two tested together and kept', `function prePatch() { a = kzalloc(8); b = kzalloc(8); return a && b ? 0 : -ENOMEM; } function postUnpatch() { kfree(a); kfree(b); }`, 'failure-path-leak failure-path-leak'],
  ['a scratch buffer', 'function prePatch() { const t = kmalloc(8); if (!t) return -ENOMEM; t.x = 1; kfree(t); return 0; }'],
  ['a result that is dropped', 'function postPatch() { kzalloc(8); }', 'resource-leak'],
  ['the wrong release function', 'function prePatch() { a = vmalloc(8); return a ? 0 : -ENOMEM; }' + FREE, 'unmatched-release', /needs `vfree`/],
  ['kvfree takes either', 'function prePatch() { a = vmalloc(8); b = kmalloc(8); return 0; } function postUnpatch() { kvfree(a); kvfree(b); }'],
  ['a field that holds more', 'function prePatch() { a = kzalloc(8); if (!a) return -ENOMEM; a.next = kzalloc(8); return 0; } function postUnpatch() { kfree(a.next); kfree(a); }'],
  ['a field that is forgotten', `function prePatch() { a = kzalloc(8); if (!a) return -ENOMEM; a.next = kzalloc(8); return 0; } ${FREE}`, 'resource-leak', /`a.next`/],
  ['a field read after free', 'function prePatch() { a = kzalloc(8); if (!a) return -ENOMEM; a.next = kzalloc(8); return 0; } function postUnpatch() { kfree(a); kfree(a.next); }', 'use-after-free'],
  ['used by a replacement after pre-unpatch', 'function postPatch() { a = kzalloc(8); } function preUnpatch() { kfree(a); } function show() { if (a) a.hits++; }', 'use-after-free'],
  ['used with no test for null', `function prePatch() { a = kzalloc(8); a.x = 1; return 0; } ${FREE}`, 'unchecked-failure'],
  ['a lazy allocation in a replacement', `function show() { a ??= kzalloc(8); } ${FREE}`],
  ['an allocation at each call', `function show() { a = kzalloc(8); } ${FREE}`, 'resource-leak'],
  ['a replacement that hands its result on', 'function show(m) { m.buf = kzalloc(8); return kzalloc(8); }'],
  ['a replacement that leaks on one path', 'function show(m) { const t = kzalloc(8); if (m.bad) return -EINVAL; kfree(t); return 0; }', 'resource-leak'],
  ['a retry loop', `function prePatch() { do { a = kzalloc(8); } while (!a); return 0; } ${FREE}`],
  ['a bounded retry', `function prePatch() { for (let i = 0; i < 3; i++) { a = kzalloc(8); if (a) return 0; msleep(1); } return -ENOMEM; } ${FREE}`],
  ['init and exit', 'function init() { a = kzalloc(8); return a ? 0 : -ENOMEM; } function exit() { kfree(a); } function prePatch() { return p.value ? -EBUSY : 0; }'],
  ['init and post-unpatch', `function init() { a = kzalloc(8); return a ? 0 : -ENOMEM; } function prePatch() { return p.value ? -EBUSY : 0; } ${FREE}`, 'resource-leak', /pre-patch fails/],
  ['taken at the top level', 'a = kzalloc(8);', 'resource-leak'],
  ['a sysctl table', `function prePatch() { a = register_sysctl('x', { p }); return a ? 0 : -ENOMEM; } function postUnpatch() { unregister_sysctl_table(a); }`],
]));

// prettier-ignore
describe('registrations', () => cases([
  ['never unregistered', REGISTER, 'resource-leak', /notifier `nb` leaks.*never unregistered/],
  ['unregistered too early', `${REGISTER} function preUnpatch() { ${UNREGISTER} }`, 'resource-leak', /unregistered twice/],
  ['the wrong block', `const other = { ...nb }; ${REGISTER} function postUnpatch() { unregister_netdevice_notifier(other); }`, 'resource-leak unmatched-release'],
  ['the wrong chain', `${REGISTER} function postUnpatch() { unregister_reboot_notifier(nb); }`, 'resource-leak unmatched-release'],
  ['registered late and unregistered last', `function postPatch() { if (register_netdevice_notifier(nb)) pr_err('x'); } function postUnpatch() { ${UNREGISTER} }`, 'double-acquire', /registered twice/],
  ['a late registration with a flag', `let on = false; function postPatch() { on = register_netdevice_notifier(nb) === 0; } function preUnpatch() { if (on) ${UNREGISTER} }`],
  ['a late registration that is not checked', `function postPatch() { register_netdevice_notifier(nb); } function preUnpatch() { ${UNREGISTER} }`, 'unmatched-release'],
  ['a pre-patch that ignores failure', `function prePatch() { register_netdevice_notifier(nb); return 0; } function postUnpatch() { ${UNREGISTER} }`, 'unmatched-release', /without being held/],
  ['tested with < 0', `function prePatch() { const rc = register_netdevice_notifier(nb); if (rc < 0) return rc; return 0; } function postUnpatch() { ${UNREGISTER} }`],
  ['a clean-up that undoes too much', `function postUnpatch() { ${UNREGISTER} kfree(a); } function prePatch() { a = kzalloc(8); if (!a) { postUnpatch(); return -ENOMEM; } const rc = register_netdevice_notifier(nb); if (rc) kfree(a); return rc; }`, 'unmatched-release'],
  ['swapped', `function prePatch() { ${UNREGISTER} return 0; } function postUnpatch() { if (register_netdevice_notifier(nb)) pr_err('x'); }`, 'unmatched-release'],
  ['a bracket that unregisters first', `const ops = kernel_var('ops').value; const off = () => unregister_pernet_subsys(ops), on = () => { register_pernet_subsys(ops); }; function prePatch() { off(); return 0; } const postPatch = on; const preUnpatch = off; const postUnpatch = on;`, 'held-across-transition', /switched off/],
  ['the same bracket on its own block', `const off = () => { ${UNREGISTER} }, on = () => { register_netdevice_notifier(nb); }; function prePatch() { off(); return 0; } const postPatch = on; const preUnpatch = off; const postUnpatch = on;`, 'held-across-transition'],
  ['half of that bracket', `const ops = kernel_var('ops').value; function prePatch() { unregister_pernet_subsys(ops); return 0; } function postPatch() { register_pernet_subsys(ops); }`, 'double-acquire'],
  ['a notifier that pairs its own events', `nb.notifier_call = (_, event) => { if (event === NETDEV_REGISTER) a = kzalloc(8); else kfree(a); return 0; }; ${REGISTER} function postUnpatch() { ${UNREGISTER} }`],
  ['a notifier that keeps a lock', `nb.notifier_call = () => { mutex_lock(mx); return 0; }; ${REGISTER} function postUnpatch() { ${UNREGISTER} }`, 'lock-held-on-return'],
]));

const SHADOW = 'function show(m) { klp_shadow_get_or_alloc(m, 7, {}); }';
const NESTED =
  'function show(m) { const s = klp_shadow_get_or_alloc(m, 7, { buf: null }); if (s && !s.buf) s.buf = kzalloc(8); }';

// prettier-ignore
describe('shadow variables', () => cases([
  ['the wrong id', `${SHADOW} function postUnpatch() { klp_shadow_free_all(8); }`, 'resource-leak', /Shadow variable 7/],
  ['ids in an enum', 'enum Id { A = 3, B } function show(m) { klp_shadow_get_or_alloc(m, Id.B, {}); } function postUnpatch() { klp_shadow_free_all(4); }'],
  ['ids in a list', 'const ids = [1, 2]; function show(m) { for (const id of ids) klp_shadow_get_or_alloc(m, id, {}); } function postUnpatch() { ids.forEach((id) => klp_shadow_free_all(id)); }'],
  ['on the file that is opened', "function open(inode, file) { klp_shadow_alloc(file, 7, {}); } export default definePatch({ name: 'p', objects: [{ name: 'vmlinux', funcs: [{ oldName: 'generic_file_open', newFunc: open }], callbacks: { postUnpatch: () => klp_shadow_free_all(7) } }] });"],
  ['on the inode that is opened', "function open(inode, file) { klp_shadow_alloc(inode, 7, {}); } export default definePatch({ name: 'p', objects: [{ name: 'vmlinux', funcs: [{ oldName: 'generic_file_open', newFunc: open }], callbacks: { postUnpatch: () => klp_shadow_free_all(7) } }] });", 'suspected-fault'],
  ['freed in the same call', 'function show(m) { if (klp_shadow_alloc(m, 7, {})) klp_shadow_free(m, 7); }'],
  ['freed in exit', `${SHADOW} function exit() { klp_shadow_free_all(7); }`],
  ['on a fixed object', 'function prePatch() { return klp_shadow_alloc(null, 7, {}) ? 0 : -ENOMEM; } function postUnpatch() { klp_shadow_free(null, 7); }'],
  ['freed for one object only', `${SHADOW} function postUnpatch() { klp_shadow_free(null, 7); }`, 'resource-leak'],
  ['with a destructor', `${NESTED} function postUnpatch() { klp_shadow_free_all(7, (_, s) => kfree(s.buf)); }`],
  ['with no destructor', `${NESTED} function postUnpatch() { klp_shadow_free_all(7); }`, 'resource-leak', /allocation/],
  ['a constructor that sleeps', 'function show(m) { klp_shadow_get_or_alloc(m, 7, {}, () => { msleep(1); return 0; }); } function postUnpatch() { klp_shadow_free_all(7); }', 'sleep-in-atomic'],
  ['a flag that stops new ones', 'let on = false; function postPatch() { on = true; } function preUnpatch() { on = false; klp_shadow_free_all(7); } function show(m) { if (on) klp_shadow_get_or_alloc(m, 7, {}); }'],
]));

const STATES =
  'const extra = { replace: true, states: [{ id: 1, version: 1 }] }; const own = () => klp_get_state(1), prev = () => klp_get_prev_state(1);';

// prettier-ignore
describe('cumulative patches', () => cases([
  ['hand-over', `${STATES}
    function prePatch() { if (prev()) return 0; own().data = kzalloc(8); return own().data ? 0 : -ENOMEM; }
    function postPatch() { if (prev()) own().data = prev().data; else own().data.level = READ_ONCE(g); }
    function postUnpatch() { if (!prev()) kfree(own().data); }`],
  ['hand-over of a global', `${STATES}
    function prePatch() { own().data = prev() ? prev().data : { level: READ_ONCE(g) }; return 0; }
    function postPatch() { WRITE_ONCE(g, 15); }
    function preUnpatch() { if (!prev()) WRITE_ONCE(g, own().data.level); }`],
  ['hand-over of a registration', `${STATES}
    function prePatch() { return prev() ? 0 : register_netdevice_notifier(nb); }
    function postUnpatch() { if (!prev()) ${UNREGISTER} }`],
  ["frees the older patch's data", `${STATES}
    function prePatch() { own().data = prev()?.data ?? kzalloc(8); return 0; }
    function postUnpatch() { kfree(own().data); }`, 'unmatched-release', /older patch/],
  ['state data that is never freed', `${STATES} function prePatch() { own().data = kzalloc(8); return 0; }`, 'resource-leak'],
  ['no state', `const extra = { replace: true }; ${ALLOC} ${FREE}`, 'cumulative-without-state'],
  ['no state and nothing kept', 'const extra = { replace: true }; function prePatch() { kfree(kzalloc(8)); return 0; }'],
]));

const DECLARED = 'declare function foo_get(x?: any): any; declare function foo_put(x?: any): void;';
const uses = (take: string, give: string) =>
  `${DECLARED} function prePatch() { ${take} } function postUnpatch() { ${give} }`;

// prettier-ignore
describe('a resource that config declares by its two names', () => cases([
  ['no arguments', uses('foo_get(); return 0;', 'foo_put();')],
  ['by its result', uses('a = foo_get(); return a ? 0 : -ENOMEM;', 'foo_put(a);')],
  ['by its argument', uses('return foo_get(nb);', 'foo_put(nb);')],
  ['tested for an errno', uses('const rc = foo_get(nb); if (rc < 0) return rc; return 0;', 'foo_put(nb);')],
  ['tested for null', uses("a = foo_get('x'); return a === null ? -EIO : 0;", 'if (a) foo_put(a);')],
  ['tested for false', uses('if (!foo_get(nb)) return -EIO; return 0;', 'foo_put(nb);')],
  ['released by a field of its result', uses('a = foo_get(); return a ? 0 : -EIO;', 'foo_put(a.id);')],
  ['through kernel_func', `const foo_get = kernel_func('foo_get'); function prePatch() { foo_get(); return 0; }`, 'resource-leak'],
  ['defined in the patch', 'function foo_get() {} function prePatch() { foo_get(); return 0; }', 'resource-leak'],
  ['never released', uses('a = foo_get(); return a ? 0 : -ENOMEM;', ''), 'resource-leak', /foo_get/],
  ['released twice', uses('a = foo_get(); return a ? 0 : -ENOMEM;', 'foo_put(a); foo_put(a);'), 'double-release'],
  ['released twice by argument', uses('foo_get(nb); return 0;', 'foo_put(nb); foo_put(nb);'), 'double-release'],
  ['never taken', uses('return 0;', 'foo_put();'), 'unmatched-release'],
  ['kept on a later failure', uses('if (foo_get()) return -EIO; b = kzalloc(8); return b ? 0 : -ENOMEM;', 'kfree(b); foo_put();'), 'failure-path-leak'],
], { declarations: [{ resources: [{ acquire: 'foo_get', release: 'foo_put' }] }] }));
