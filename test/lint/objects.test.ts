import { describe } from 'vitest';
import { cases } from './harness.ts';

const on = (names: string[], callbacks: string) =>
  `export default definePatch({ name: 'p', objects: ${JSON.stringify(names)}.map((name) => ({ name, funcs: [], callbacks: ${callbacks} })) });`;
const TWO = ['vmlinux', 'virtio_net'];
const TWELVE = ['vmlinux', ...Array.from({ length: 11 }, (_, index) => `m${index}`)];
const FACTORY =
  '(() => { let own = null; return { prePatch() { own = kzalloc(8); return own ? 0 : -ENOMEM; }, postUnpatch() { kfree(own); } }; })()';
const COUNTED =
  '{ prePatch() { if (users === 0) { a = kzalloc(8); if (!a) return -ENOMEM; } users++; return 0; }, postUnpatch() { if (--users === 0) kfree(a); } }';

// prettier-ignore
describe('several objects', () => cases([
  ['a closure each', on(TWO, FACTORY)],
  ['a slot each, by name', `const slots = {}; ${on(TWO, '{ prePatch(obj) { slots[obj.name] = kzalloc(8); return 0; }, postUnpatch({ name }) { kfree(slots[name]); delete slots[name]; } }')}`],
  ['a slot each, in a map', `const slots = new Map(); ${on(TWO, '{ prePatch(obj) { slots.set(obj.name, kzalloc(8)); return 0; }, postUnpatch(obj) { kfree(slots.get(obj.name)); slots.delete(obj.name); } }')}`],
  ['a switch on the name', on(TWO, `{ prePatch(obj) { switch (obj.name) { case 'vmlinux': a = kzalloc(8); break; default: b = kzalloc(8); } return 0; }, postUnpatch(obj) { kfree(obj.name.startsWith('vm') ? a : b); } }`)],
  ['a switch that falls through', on(TWO, `{ prePatch(obj) { switch (obj.name) { case 'vmlinux': a = kzalloc(8); default: b = kzalloc(8); } return 0; }, postUnpatch(obj) { kfree(obj.name === 'vmlinux' ? a : b); } }`), 'cross-object-release'],
  ['a count of users', `let users = 0; ${on(TWO, COUNTED)}`],
  ['a count among modules', `let users = 0; ${on(['m1', 'm2', 'm3'], COUNTED)}`],
  ['a count that a failure spoils', `let users = 0; ${on(['m1'], '{ prePatch() { if (users++ === 0) { a = kzalloc(8); if (!a) return -ENOMEM; } b = kzalloc(8); return b ? 0 : -ENOMEM; }, postUnpatch() { kfree(b); if (--users === 0) kfree(a); } }')}`, 'failure-path-leak'],
  ['one block registered by both', on(TWO, '{ prePatch: () => register_netdevice_notifier(nb), postUnpatch: () => unregister_netdevice_notifier(nb) }'), 'shared-variable'],
  ['one saved value for both', `let saved; ${on(TWO, '{ prePatch() { saved = READ_ONCE(g); WRITE_ONCE(g, 9); return 0; }, postUnpatch() { WRITE_ONCE(g, saved); } }')}`, 'global-not-restored'],
  ['a stale pointer in a second life', 'function modPrePatch() { if (!a) a = kzalloc(8); return 0; } function modPostUnpatch() { kfree(a); }', 'double-release', /unload virtio_net.*load virtio_net/],
  ['a stale pointer on the error path of a second life', 'const clean = () => { kfree(a); kfree(b); }; function modPrePatch() { a = kzalloc(8); if (a) b = kzalloc(8); if (a && b) return 0; clean(); return -ENOMEM; } const modPostUnpatch = clean;', 'double-release'],
  ['taken by a module and freed by vmlinux', 'function modPrePatch() { a = kzalloc(8); return 0; } function postUnpatch() { kfree(a); }', 'resource-leak', /runs twice/],
  ['taken once by a module and freed by vmlinux', 'function modPrePatch() { a ??= kzalloc(8); return 0; } function postUnpatch() { kfree(a); }'],
  ['unregistered by vmlinux for a module', 'let on = false; function modPrePatch() { if (on) return 0; const rc = register_netdevice_notifier(nb); on = !rc; return rc; } function postUnpatch() { unregister_netdevice_notifier(nb); }', 'cross-object-release'],
  ["a later object's failure cancels the first", 'function prePatch() { a = kzalloc(8); return 0; } function postUnpatch() { kfree(a); } function modPrePatch() { return -EBUSY; }'],
  ['released only when the module goes', `function modPrePatch() { a = kzalloc(8); return 0; } function modPostUnpatch(obj) { if (obj.state === 'GOING') kfree(a); }`, 'resource-leak'],
  ["a module's own variable goes with it", `const v = kernel_var('v', 'virtio_net'); let saved; function modPrePatch() { saved = READ_ONCE(v); WRITE_ONCE(v, 1); return 0; } function modPostUnpatch(obj) { if (obj.state !== 'GOING') WRITE_ONCE(v, saved); }`],
  ['twelve objects, a closure each', on(TWELVE, FACTORY)],
  ['twelve objects and a count', `let users = 0; ${on(TWELVE, COUNTED)}`],
  ['a fault in the last of twelve', on(TWELVE, `name === 'm10' ? { prePatch() { a ??= kzalloc(8); return 0; }, postUnpatch() { kfree(a); } } : ${FACTORY}`), 'double-release'],
]));

const define = (fields: string) => `export default definePatch({ name: 'p', ${fields} });`;
const funcs = (list: string) =>
  define(
    `objects: [{ name: 'vmlinux', funcs: [${list}].map((func) => ({ newFunc() {}, ...func })) }]`,
  );

// prettier-ignore
describe('the declaration', () => cases([
  ['an object twice', on(['a-b', 'a_b'], '{}'), 'duplicate-target'],
  ['a function twice', funcs("{ oldName: 'f' }, { oldName: 'f' }"), 'duplicate-target'],
  ['two positions', funcs("{ oldName: 'f', sympos: 1 }, { oldName: 'f', sympos: 2 }")],
  ['names at the limits', on(['m'.repeat(55)], '{}')],
  ['a long module name', on(['m'.repeat(56)], '{}'), 'name-too-long'],
  ['a long function name', funcs("{ oldName: 'f'.repeat(512) }"), 'name-too-long'],
  ['a long patch name', `export default definePatch({ name: '${'é'.repeat(28)}', objects: [] });`, 'name-too-long'],
  ['a misspelt callback', on(['vmlinux'], '{ post_unpatch() {} }'), 'unknown-callback', /post_unpatch/],
  ['a public field of a class', on(['vmlinux'], 'new (class { buf = null; helper() {} })()'), 'unknown-callback', /`buf`/],
  ['a callback that is undefined', on(['vmlinux'], '{ prePatch: undefined }')],
  ['callbacks chosen by a parameter', on(['vmlinux'], `p.value ? ${FACTORY} : { prePatch() { kzalloc(8); return 0; } }`), 'resource-leak'],
]));

// prettier-ignore
describe('what pre-patch returns', () => cases([
  ['nothing', 'function prePatch() { pr_info("x"); }', 'pre-patch-return', /returns nothing/],
  ['nothing on one path', 'function prePatch() { if (p.value) return -EIO; }', 'pre-patch-return'],
  ['a boolean, with no other errors from it', 'function prePatch() { return register_netdevice_notifier(nb) === 0; } function postUnpatch() { unregister_netdevice_notifier(nb); }', 'pre-patch-return', /boolean/],
  ['an errno negated twice', 'function prePatch() { return -register_netdevice_notifier(nb); } function postUnpatch() { unregister_netdevice_notifier(nb); }', 'pre-patch-return', /positive errno/],
  ['from a helper', 'const check = () => (p.value ? EBUSY : 0); function prePatch() { const rc = check(); return rc; }', 'pre-patch-return'],
  ['negated by the caller', 'const check = () => (p.value ? EBUSY : 0); function prePatch() { return -check(); }'],
  ['a parameter', 'function prePatch() { return p.value; }'],
  ['a promise', 'async function prePatch() { return 0; }', 'not-followed'],
]));
