import { runInThisContext } from 'node:vm';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { type Case, cases, lintCode } from './harness.ts';
import { PROGRAMS, TOP_LEVEL_PROGRAMS } from './programs.ts';

/** Each pattern is clean as it stands, and has a fault when the part between « and » is left out. */
const pairs = (table: [title: string, code: string, rules?: string][]) =>
  cases(
    table.flatMap(([title, code, rules = 'resource-leak']): Case[] => [
      [title, code.replace(/[«»]/g, '')],
      [`${title}, broken`, code.replace(/«.*?»/gs, ''), rules],
    ]),
  );

const ALLOC = 'function prePatch() { a = kzalloc(8); return a ? 0 : -ENOMEM; }';
const FILL =
  'const list = []; function prePatch() { for (let i = 0; i < 3; i++) list.push(kzalloc(8)); return 0; }';
const callbacks = (text: string) =>
  `export default definePatch({ name: 'p', objects: [{ name: 'vmlinux', funcs: [], callbacks: ${text} }] });`;

// prettier-ignore
describe('collections and loops', () => pairs([
  ['for-of', `${FILL} function postUnpatch() { for (const item of list) { «kfree(item)»; } }`],
  ['forEach by reference', `${FILL} function postUnpatch() { list«.forEach(kfree)»; }`],
  ['an index that must reach the end', `${FILL} function postUnpatch() { for (let i = 0; i <«=» 2; i++) kfree(list[i]); }`],
  ['pop', `${FILL} function postUnpatch() { while (list.length >«=» 1) kfree(list.pop()); }`],
  ['shift', `${FILL} function postUnpatch() { kfree(list.shift()); «while (list.length) kfree(list.shift());» }`],
  ['splice and reverse', `${FILL} function postUnpatch() { list.splice(1«- 1»).reverse().map((item) => kfree(item)); }`],
  ['entries and destructuring', `${FILL} function postUnpatch() { for (const [i, item] of list.entries()) if (i >«=» 0) kfree(item); }`],
  ['rest', `${FILL} function postUnpatch() { const [first, ...rest] = list; «kfree(first);» rest.forEach((item) => kfree(item)); }`],
  ['unwinding a loop', 'const list = new Array(8).fill(null); function prePatch() { for (let i = 0; i < 8; i++) { list[i] = kzalloc(8); if (!list[i]) { while (--i >«=» 0) kfree(list[i]); return -ENOMEM; } } return 0; } function postUnpatch() { list.forEach((item) => kfree(item)); }', 'failure-path-leak'],
  ['a count of what was taken', 'const list = []; let n = 0; function modPostUnpatch() { while (n > 0) kfree(list[--n]); } function modPrePatch() { for (; n < 16; n++) if (!(list[n] = kzalloc(8))) { «modPostUnpatch();» n = 0; return -ENOMEM; } return 0; }', 'failure-path-leak'],
  ['a count from a parameter', 'const list = []; function prePatch() { for (let i = 0; i < p.value; i++) list[i] = kzalloc(8); return 0; } function postUnpatch() { for (let i = 1«- 1»; i < p.value; i++) kfree(list[i]); }'],
  ['Array.from', 'let list; function prePatch() { list = Array.from({ length: 4 }, () => kzalloc(8)); if (list.every(Boolean)) return 0; «postUnpatch();» return -ENOMEM; } function postUnpatch() { list.filter((item) => item !== null).forEach(kfree); }', 'failure-path-leak'],
  ['a list emptied for the next life', 'const list = []; function modPrePatch() { list.push(kzalloc(8)); return 0; } function modPostUnpatch() { for (const item of list) kfree(item); «list.length = 0;» }', 'double-release'],
  ['a list that grows with each round', 'const list = []; function postPatch() { list.push(kzalloc(8)); } function postUnpatch() { kfree(list.pop()); «list.forEach(kfree);» }'],
  ['a stack of undo steps', 'const undo = []; function postUnpatch() { while (undo.length) undo.pop()(); } function prePatch() { const t = kzalloc(8); if (!t) return -ENOMEM; undo.push(() => kfree(t)); const rc = register_netdevice_notifier(nb); if (rc) { «postUnpatch();» return rc; } undo.push(() => unregister_netdevice_notifier(nb)); return 0; }', 'failure-path-leak'],
  ['closures keep their own round', 'const undo = []; const list = []; function prePatch() { for (let i = 0; i < 3; i++) { list[i] = kzalloc(8); undo.push(() => «kfree»(list[i])); } return 0; } function postUnpatch() { for (const step of undo) step(); }'],
  ['a table of steps', 'const steps = [{ up: () => register_netdevice_notifier(nb), down: () => unregister_netdevice_notifier(nb) }, { up: () => register_pernet_subsys(nb), down: () => unregister_pernet_subsys(nb) }]; function prePatch() { for (const [i, step] of steps.entries()) { const rc = step.up(); if (rc) { «steps.slice(0, i).forEach((done) => done.down());» return rc; } } return 0; } function postUnpatch() { [...steps].reverse().forEach(({ down }) => down()); }', 'failure-path-leak'],
  ['a set', 'const all = new Set(); function show() { const t = kzalloc(8); if (t) all.add(t); } function postUnpatch() { «for (const t of all) kfree(t);» all.clear(); }'],
  ['a map by an argument', 'const all = new Map(); function show(m) { if (!all.has(m.id)) all.set(m.id, kzalloc(8)); } function postUnpatch() { «all.forEach((t) => kfree(t));» }'],
  ['the values of an object', 'const own = { x: null, y: null }; function prePatch() { for (const key in own) own[key] = kzalloc(8); return 0; } function postUnpatch() { kfree(own.x); «Object.values(own).slice(1).forEach(kfree);» }'],
  ['a linked list', 'function show() { const node = kzalloc(8); if (node) { node.next = a; a = node; } } function postUnpatch() { while (a) { const next = «a.next ?? »null; kfree(a); a = next; } }'],
  ['a generator', `function* all() { «yield a;» yield null; } ${ALLOC} function postUnpatch() { for (const t of all()) kfree(t); }`],
  ['a generator that reads a node after the loop has freed it', `function* all() { while (a) { const node = a; «a = node.next; yield node; continue;» yield node; a = node.next; } } function prePatch() { a = kzalloc(8); if (a) a.next = null; return 0; } function postUnpatch() { for (const t of all()) kfree(t); }`, 'use-after-free'],
  ['a labelled break', `${ALLOC} function postUnpatch() { outer: for (;;) { for (;;) { if (p.value) break outer; «kfree(a);» return; } } kfree(a); }`],
  ['a long loop that takes nothing', `${ALLOC} function postUnpatch() { let sum = 0; for (let i = 0; i < 1e9; i++) sum += i; «kfree(a);» }`],
  ['waiting on a global', `${ALLOC} function postUnpatch() { while (READ_ONCE(g)) msleep(1); «kfree(a);» }`],
]));

// prettier-ignore
describe('functions, objects and classes', () => pairs([
  ['recursion', 'const list = []; const take = (n) => { if (n >= 0) { list[n] = kzalloc(8); take(n - 1); } }; const give = (n) => { if (n >«=» 0) { kfree(list[n]); give(n - 1); } }; function prePatch() { take(5); return 0; } function postUnpatch() { give(5); }'],
  ['recursion on an unknown', `${ALLOC} const walk = (n) => (n > 0 ? walk(n - 1) + walk(n - 2) : 0); function postUnpatch() { walk(p.value); «kfree(a);» }`],
  ['an alias of a kernel function', `${ALLOC} const api = { drop: kfree, keep: pr_info }; function postUnpatch() { const { drop = api.keep } = {«...api»}; drop(a); }`],
  ['a parameter that hides a kernel function', `${ALLOC} function give(kfree = () => {}) { kfree(a); } function postUnpatch() { give(«kfree»); }`],
  ['a local that hides a variable', `${ALLOC} function postUnpatch() { { const a = null; kfree(a); } «kfree(a);» }`],
  ['var is hoisted', `${ALLOC} function postUnpatch() { { var t« = a»; } kfree(t); }`],
  ['optional chaining', 'let box; function prePatch() { box = { inner: { buf: kzalloc(8) } }; return 0; } function postUnpatch() { box?.missing?.deep.call(); box.hook?.(); kfree(box.missing?.buf« ?? box?.inner?.buf»); }'],
  ['a swap by destructuring', `${ALLOC} function postUnpatch() { «[a, b] = [b, a];» kfree(b); }`],
  ['state in an object', 'const state = { buf: null, on: false }; function postPatch() { if (state.on) return; Object.assign(state, { buf: kzalloc(8)«, on: true» }); } function postUnpatch() { kfree(state.buf); }'],
  ['a state machine', `let phase: 'off' | 'on' = 'off'; function postPatch() { switch (phase) { case 'off': a = kzalloc(8); «phase = 'on';» } } function postUnpatch() { kfree(a); }`],
  ['bits in a mask', 'let held = 0; function prePatch() { a = kzalloc(8); if (a) held |= 1; b = kzalloc(8); if (b) held |= 2; return 0; } function postUnpatch() { if (held & 1) kfree(a); if (held & 1« << 1») kfree(b); }'],
  ['a helper that returns an object', 'const make = () => { const buf = kzalloc(8); return { ok: buf !== null, close: () => kfree(buf) }; }; let h; function prePatch() { h = make(); return h.ok ? 0 : -ENOMEM; } function postUnpatch() { h.close«()»; }'],
  ['an exception as the error path', 'class Failure extends Error { constructor(readonly errno: number) { super("x"); } } const must = () => kzalloc(8) ?? (() => { throw new Failure(-ENOMEM); })(); function prePatch() { try { a = must(); b = must(); return 0; } catch (e) { «kfree(a);» return e instanceof Failure ? e.errno : 1; } } function postUnpatch() { kfree(a); kfree(b); }', 'failure-path-leak'],
  ['a class', 'class Buf { #p = null; static made = 0; get held() { return this.#p !== null; } take() { Buf.made++; «if (!this.held)» this.#p = kzalloc(8); } give() { kfree(this.#p); } } const one = new Buf(); function postPatch() { one.take(); } const postUnpatch = one.give.bind(one);'],
  ['a subclass', 'abstract class Base { buf = null; open() { this.buf = kzalloc(8); } close() { kfree(this.buf); } } class Sub extends Base { more = 1; override close() { «super.close();» } } const one = new Sub(); function prePatch() { one.open(); return 0; } function postUnpatch() { one.close(); }'],
  ['using, with the owner let go', `class Owned { constructor(public ptr) {} [Symbol.dispose]() { kfree(this.ptr); } } function prePatch() { using own = new Owned(kzalloc(8)); if (!own.ptr) return -ENOMEM; a = own.ptr; «own.ptr = null;» return 0; } function postUnpatch() { kfree(a); }`, 'double-release'],
  ['using as a lock guard', `const guard = (lock) => { mutex_lock(lock); return { [Symbol.dispose]: () => mutex_unlock(lock) }; }; function postPatch() { «using held =» guard(mx); if (p.value) return; pr_info('x'); }`, 'lock-held-on-return'],
  ['a decorator that locks', `const locked = (f) => function () { mutex_lock(mx); const rc = f.call(this); «mutex_unlock(mx);» return rc; }; class Hooks { @locked postPatch() {} @locked helper() {} } ${callbacks('new Hooks()')}`, 'lock-held-on-return'],
  ['a decorator of a field', `const once = () => (f) => { let done = false; return () => { if (!done) f(); done = true; }; }; class Fix { «@once» start = () => { a = kzalloc(8); }; } const fix = new Fix(); function postPatch() { fix.start(); } function postUnpatch() { kfree(a); }`],
  ['a namespace', 'namespace Pool { export let buf = null; export function take() { buf = kzalloc(8); } } function prePatch() { Pool.take(); return 0; } function postUnpatch() { «kfree»(Pool.buf); }'],
  ['callbacks by spread', `${ALLOC} const undo = { postUnpatch: () => kfree(a) }; ${callbacks('{ postUnpatch() {}, prePatch, «...undo» } satisfies object as any')}`],
  ['callbacks from a class', `class Hooks { #buf = null; prePatch = () => { this.#buf = kzalloc(8); return 0; }; postUnpatch = () => this.give(); give() { «kfree»(this.#buf); } } ${callbacks('new Hooks()')}`],
  ['callbacks set later', `${ALLOC} const hooks = { prePatch }; «hooks['post' + 'Unpatch'] = () => kfree(a);» ${callbacks('Object.freeze(hooks)')}`],
  ['a wrapper of callbacks', `const traced = (f) => (...args) => { console.log(\`in \${args[0].name}\`, a); return f(...args); }; ${ALLOC} ${callbacks('{ prePatch: traced(prePatch), postUnpatch: traced(() => «kfree»(a)) }')}`],
]));

// prettier-ignore
describe('what cannot be followed', () => cases([
  ['a missing file gets the pointer', `import { drop } from './missing.ts'; ${ALLOC} function postUnpatch() { drop(a); }`, 'not-followed', /cannot read, so it could not be decided whether the allocation in `a` leaks/],
  ['a package hides no other fault', `import { log } from 'logger'; ${ALLOC} function postUnpatch() { log('x'); }`, 'resource-leak not-followed'],
  ['a package gets the clean-up', `import { later } from 'tools'; ${ALLOC} function postUnpatch() { later(() => kfree(a)); }`, 'not-followed'],
  ['callbacks from a package', `import { hooks } from 'tools'; ${ALLOC} ${callbacks('{ prePatch, ...hooks }')}`, 'not-followed'],
  ['a kernel function gets the pointer', `${ALLOC} function postUnpatch() { kernel_func('consume')(a); }`, 'not-followed', /could not be decided/],
  ['eval', `${ALLOC} function postUnpatch() { eval('kfree(a)'); }`, 'not-followed'],
  ['a generator that is called step by step', `function* drop() { yield kfree(a); } ${ALLOC} function postUnpatch() { drop().next(); }`, 'not-followed', /step by step/],
  ['an async function', `async function drop(t) { kfree(t); } ${ALLOC} function postUnpatch() { void drop(a); }`, 'not-followed', /async/],
  ['an async function hides no other fault', `async function say(t: Unseen) { pr_info(t.length); } ${ALLOC} function postUnpatch() { void say('x'); }`, 'not-followed resource-leak'],
  ['a proxy hides no other fault', `${ALLOC} function postUnpatch() { new Proxy({}, {}); }`, 'resource-leak not-followed'],
  ['a class that extends Array', `class L extends Array {} ${ALLOC} function postUnpatch() { new L().concat(a); }`, 'not-followed'],
  ['endless recursion', 'function postPatch() { postPatch(); }', 'not-followed'],
  ['a list that grows as it is walked', 'const list = [1]; function postPatch() { for (const item of list) list.push(item); }', 'not-followed', /keeps growing/],
  ['an endless loop', 'function postPatch() { for (;;) msleep(1); }', 'not-followed', /never returns/],
  ['an exception that nothing catches', 'function postPatch() { if (p.value) throw new Error("x"); }', 'not-followed', /oops/],
  ['a very long loop of allocations', 'const list = []; function prePatch() { for (let i = 0; i < 1e6; i++) list[i] = kzalloc(8); return 0; } function postUnpatch() { list.forEach(kfree); }', 'not-followed'],
]));

const forty = (line: (index: number) => string) =>
  Array.from({ length: 40 }, (_, index) => line(index)).join('\n');
const PARAMETERS = forty((i) => `const p${i} = module_param('p${i}', 0); let b${i} = null;`);

// prettier-ignore
describe('forty independent branches', () => pairs([
  ['that count', `${PARAMETERS} let n = 0; ${ALLOC} function postPatch() { ${forty((i) => `if (p${i}.value) n++;`)} } function postUnpatch() { «kfree(a);» }`],
  ['that sum', `${PARAMETERS} let n = 0; ${ALLOC} function show(m) { ${forty((i) => `if (m.f${i}) n += ${2 ** (i % 30)};`)} } function postUnpatch() { «kfree(a);» }`],
  ['that each allocate', `${PARAMETERS} function postPatch() { ${forty((i) => `if (p${i}.value) b${i} = kzalloc(8);`)} } function preUnpatch() { ${forty((i) => (i === 17 ? '«kfree(b17);»' : `if (p${i}.value) kfree(b${i});`))} }`],
  ['that each can fail', `${PARAMETERS} function prePatch() { ${forty((i) => `if (p${i}.value) { b${i} = kzalloc(8); if (!b${i}) { postUnpatch(); return -ENOMEM; } }`)} return 0; } function postUnpatch() { ${forty((i) => (i === 17 ? '«kfree(b17);»' : `kfree(b${i}); b${i} = null;`))} b17 = null; }`],
  ['that test bits of one value', `${ALLOC} function postUnpatch() { ${forty((i) => `if (READ_ONCE(g) & ${1 << (i % 31)} || READ_ONCE(g) > ${i}) pr_info('x');`)} «kfree(a);» }`],
]));

// prettier-ignore
describe('limits', () => cases([
  ['a counter is exact when a verdict turns on it', 'const list = []; let n = 0; function show() { list[n++] = kzalloc(8); list[n++] = kzalloc(8); } function postUnpatch() { while (n > 1) kfree(list[--n]); }', 'resource-leak'],
  ['too many paths give a warning, and hide no plain fault', `${PARAMETERS} const list = []; function prePatch() { a = kzalloc(8); return 0; } function show(m) { ${forty((i) => `if (m.f${i}) list.push(p${i});`)} }`, 'resource-leak not-followed'],
]));

describe('the linter works out what Node does', () => {
  const all = [
    ...Object.entries(PROGRAMS).map(([title, body]) => [title, '', body]),
    ...Object.entries(TOP_LEVEL_PROGRAMS).map(([title, parts]) => [title, ...parts]),
  ];
  test.each(all)('%s', async (_, top, body) => {
    const code = `${top} function compute() { const log: any[] = []; ${body} }`;
    const compiled = transformSync(code, { loader: 'ts', target: 'es2022' }).code;
    const result = JSON.stringify(runInThisContext(`(() => { ${compiled}; return compute(); })()`));
    // One side leaks and the other sleeps under a lock, so any doubt would show as both.
    const diagnostics = await lintCode(`${code}
      function init() { if (compute() === ${result}) kzalloc(8); else { spin_lock(sl); msleep(1); } return 0; }`);
    expect(diagnostics.map(({ rule }) => rule)).toEqual(['resource-leak']);
  });
});
