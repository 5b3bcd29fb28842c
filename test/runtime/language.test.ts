// The loader rewrites every function of a bundle. These check that the language keeps its meaning.

import { expect, test } from 'vitest';
import { createKernel } from '../../packages/runtime/src/index.ts';
import { patchOf } from './sources.ts';

test.each([
  [
    'defaults, rest and destructuring',
    'const d = () => 2; function f({ a }, [b] = [d()], ...c) { return a + b + c.length; }',
    'f({ a: 1 }, undefined, 0, 0)',
    5,
  ],
  [
    'this in methods and arrows',
    'const o = { n: 3, f() { return [1].map(() => this.n)[0]; } };',
    'o.f() + o["f"]()',
    6,
  ],
  ['arguments', 'function f() { return (() => arguments[1])() + arguments.length; }', 'f(1, 5)', 7],
  [
    'classes',
    'class A { #n = 1; static k = 2; get n() { return this.#n; } #up() { this.#n++; } up() { this.#up(); return #n in this; } } class B extends A { constructor() { super(); this.up(); } up() { return super.up(); } }',
    'new B().n + A.k',
    4,
  ],
  [
    'private names, which belong to one class and are no keys',
    'class A { #v = 1; a = 0; get() { return this?.#v; } } class B extends A { #v = 2; own() { return this.#v; } } const b = new B();',
    '`${b.get()}${b.own()}${Object.keys(b)}`',
    '12a',
  ],
  [
    'labels and switch',
    'function f() { let n = 0; a: for (let i = 0; i < 3; i++) for (;;) { switch (i) { case 0: continue a; default: n++; } if (n > 1) break a; else break; } do n++; while (false); return n; }',
    'f()',
    3,
  ],
  [
    'try and finally',
    'function bad() { throw new Error("x"); } function f() { let s = ""; try { bad(); } catch (e) { s += e.message; } finally { s += "f"; } return s; }',
    'f() + f()',
    'xfxf',
  ],
  [
    'optional chains',
    'const o = { f: () => ({ g: () => 1 }) };',
    'o.f?.().g() + (o.h?.().g() ?? 1)',
    2,
  ],
  [
    'generators',
    'function* g() { yield one(); yield 2; } const one = () => 1;',
    '[...g()].join()',
    '1,2',
  ],
  [
    'call, apply and bind',
    'function f(a, b) { return this.n + a + b; } const o = { n: 1 };',
    'f.call(o, 1, 1) + f.apply(o, [1, 1]) + f.bind(o, 1)(1)',
    9,
  ],
  [
    'sequences, tags and shorthand',
    'const t = (s, v) => s[0] + v; const n = 1; const id = (x) => x;',
    'id((0, t`a${n}`)) + id({ n }).n',
    'a11',
  ],
  ['constructor functions', 'function P(x) { this.x = x; }', 'new P(4).x', 4],
  [
    'enums and named expressions',
    'enum E { A, B } const f = function self(n) { return n ? n * self(n - 1) : E.B; };',
    'f(4)',
    24,
  ],
  [
    'native callbacks',
    '',
    '[3, 1, 2].sort((a, b) => a - b).map((n) => n * 2).join("").replace(/4/, () => "x")',
    '2x6',
  ],
  [
    'a method named like a keyword',
    'const o = { function() { return 1; }, get: () => 2, ["a" + "b"]() { return 3; } };',
    'o.function() + o.get() + o.ab()',
    6,
  ],
])('%s', async (_, setup, expression, expected) => {
  const kernel = createKernel();
  kernel.insmod(await patchOf(`${setup}\nfunction show() { return ${expression}; }`));
  expect(kernel.call('cmdline_proc_show')).toEqual(expected);
  expect(kernel.faults).toEqual([]);
});

test.each([
  ['a method', 'class A { nap() { msleep(10); } } const run = () => new A().nap();'],
  ['forEach', 'const run = () => [5, 5].forEach((ms) => msleep(ms));'],
  ['a bound function', 'function nap(ms) { msleep(ms); } const run = () => nap.bind(null, 10)();'],
  [
    'an argument',
    'const nap = () => { msleep(5); return 1; }; const run = () => Math.max(nap(), nap());',
  ],
])('a task is suspended inside %s', async (_, code) => {
  const kernel = createKernel();
  kernel.insmod(await patchOf(`${code} function show() { run(); }`));
  const task = kernel.task('t');
  task.spawn('cmdline_proc_show');
  kernel.sleep(9);
  expect([kernel.now, task.waitingFor]).toEqual([9, 'msleep']);
  kernel.sleep(1);
  expect(task.waitingFor).toBeUndefined();
});

test('a sleep inside a native callback still passes its time', async () => {
  const kernel = createKernel();
  kernel.insmod(
    await patchOf(
      'function show() { return [4, 6].map((ms) => { msleep(ms); return get_jiffies_64(); }); }',
    ),
  );
  expect(kernel.call('cmdline_proc_show')).toEqual([4, 10]);
});
