// What C would do otherwise is refused at its line, with what to write instead.

import { expect, test } from 'vitest';
import { patchFile, refusalsOf } from './harness.ts';

const TOP = `const n = module_param('n', 3), tag = module_param('tag', 'a', { writable: true });
const table = [1, 2, 3], growing = [], seen = new Set(); let kept = null, text = '', maybe: number | undefined, handler = () => 1; const holes = [1, , 3], blank = new Array(2), options = { a: 1 };`;

/** A statement, and words of the message that it must get. */
const IN_FUNCTIONS = [
  ['pr_info("%d", n.value / 2);', 'fraction'],
  ['pr_info("%d", n.value * 0.5);', 'only integers'],
  ['pr_info("%d", ((n.value >>> 0) * 4000000000 + 1) >>> 0);', '2^63'],
  ['pr_info("%d", 7 % n.value);', 'divide by 0'],
  ['pr_info("%d", Math.floor(7 / n.value));', 'divide by 0'],
  ['pr_info("%d", n.value ** 2);', 'only on what is known'],
  ['pr_info("%d", Math.sqrt(n.value));', "JavaScript's"],
  ['pr_info("%d", Math.random());', 'not a function'],
  ['maybe = n.value ? 1 : undefined; pr_info("%d", maybe + 1);', 'no NaN'],
  ['table[n.value] = 1;', 'outside the array'],
  ['for (let i = 0; i <= 3; i++) table[i] = 0;', 'outside the array'],
  ['let i = 3; while (i-- >= 0) table[i] = 0;', 'outside the array'],
  ['let i = 3; while (i-- > ((i = -5), 0)) table[i] = 0;', 'outside the array'],
  ['holes.forEach(() => msleep(1));', 'never set'],
  ['blank[0] = 1; blank.some(() => true);', 'never set'],
  ['new Array(2).forEach(() => msleep(1));', 'never set'],
  ['options.b = 1; if ("b" in options) return;', 'may change this object'],
  ['const copy = { ...options };', 'not known here'],
  ['table[0] = 2; pr_info("%d", table * 2);', 'may change this object'],
  ['pr_info("%d", +table);', 'a number is needed'],
  ['pr_info("%4s", n.value ? "é" : "e");', 'counts characters'],
  ['pr_info(`${n.value ? "%d" : ""} %d`, 1);', 'may hold a `%`'],
  ['pr_info(`%${5}d ${n.value}`, 1);', 'conversion is put together'],
  ['growing.push(1);', 'fixed length'],
  ['seen.add(1);', "JavaScript's"],
  ['const local = { a: 1 }; kept = local;', 'lives on the stack'],
  [
    'const o = { part: { a: 1 } }, read = (old) => ((o.part = { a: 2 }), old.a); read(o.part);',
    'assigned over',
  ],
  ['kept = { a: 1 };', 'nowhere to keep it'],
  ['text = tag.value;', 'may change or go'],
  ['text = `a${n.value}`;', 'put together at run time'],
  ['pr_info(tag.value, 1);', 'format must be known'],
  ['pr_info("%+d", n.value);', 'differently'],
  ['pr_info("%d", tag.value);', 'cannot print'],
  ['pr_info("%s", tag.value.toUpperCase());', 'cannot be done to text'],
  ['let mixed = 1; if (n.value) mixed = "one"; pr_info("%d", mixed);', 'one type'],
  ['if (n.value == "3") return;', 'compares a number with a string'],
  [
    'let both = null; if (n.value) both = undefined; if (both === null) return;',
    'tells null from undefined',
  ],
  ['handler = () => 2;', 'chosen or kept at run time'],
  ['throw new Error("no");', 'no exceptions'],
  ['try { msleep(1); } catch { msleep(2); }', '`catch`'],
  ['for (const key in table) msleep(1);', "struct's fields"],
  ['var old = 1;', 'kind of declaration'],
  ['const lock = DEFINE_MUTEX();', 'cannot run inside a function'],
  ['const id = n.value; kthread_run(() => msleep(id), "t");', 'of the function around it'],
  ['let id = n.value; id++; call_rcu(() => pr_info("%d", id));', 'not a plain `const`'],
  ['kernel_thread(() => 0, "t");', 'not exported'],
  ['WRITE_ONCE(kernel_var("panic_timeout"), 2 ** 40);', 'does not fit'],
  ['WRITE_ONCE(kernel_var("nobody_knows"), 1);', 'C type of "nobody_knows"'],
  ['kernel_func("nobody_knows")();', 'C prototype of "nobody_knows"'],
  ['for (const d of for_each_netdev()) d.secret = 1;', 'field `secret`'],
];

test('each statement outside the subset is refused at its line', async () => {
  const functions = IN_FUNCTIONS.map(([code], index) => `function f${index}() { ${code} }`);
  const calls = IN_FUNCTIONS.map((_, index) => `f${index}();`).join(' ');
  const refusals = await refusalsOf(
    patchFile([TOP, ...functions, `function postPatch() { ${calls} }`].join('\n')),
  );
  const at = (line) =>
    refusals
      .filter((each) => each.line === line)
      .map(({ message }) => message)
      .join(' ');
  expect(IN_FUNCTIONS.map(([code], index) => [code, at(index + 3)])).toEqual(
    IN_FUNCTIONS.map(([code, words]) => [code, expect.stringContaining(words)]),
  );
  expect(refusals.filter(({ help, rule }) => !help || rule !== 'not-translated')).toEqual([]);
});

test.each([
  ['const buffer = kzalloc(8);', 'called at the top level'],
  ['const twice = module_param("n", 1).value * 2;', 'used at the top level'],
  ['const slow = HZ > 100;', 'HZ differs between kernels'],
  ['class A {} class B extends A {}', 'inheritance'],
  ['const run = (() => 0).constructor("process.exit()");', '`constructor` is not translated'],
  ['Array.isArray = () => true;', "cannot change JavaScript's library"],
  ['const now = Date.now();', '`Date` is not defined'],
  ['const p = module_param("current", 1);', 'cannot name a parameter'],
  ['function postPatch() { let n: number; pr_info("%d", n); }', 'used before being assigned'],
])('%s is refused', async (code, words) => {
  expect(await refusalsOf(patchFile(`\n${code}`))).toMatchObject([
    { line: 2, message: expect.stringContaining(words) },
  ]);
});

test.each([
  ["{ type: 'int; int evil' }", 'is not understood'],
  ["{ type: 'int', header: 'a.h>\\n#error' }", 'not the name of a header'],
  ["{ type: 'int', as: 'x = 1; y' }", 'not a name, a field or an element'],
])('a declaration %s puts no code in the C', async (declared, words) => {
  const file = patchFile('function postPatch() { WRITE_ONCE(kernel_var("x"), 1); }', {
    extra: `c: { variables: { x: ${declared} } },`,
  });
  expect(await refusalsOf(file)).toMatchObject([{ message: expect.stringContaining(words) }]);
});
