// Seeded integer expressions, over values at the edges of C's types.

import fc from 'fast-check';

const EDGES = [0, 1, -1, 2, 7, -7, 31, 32, 33, 255, 65536, 2 ** 31 - 1, -(2 ** 31)];
const WIDE = [2 ** 31, 2 ** 32 - 1, 2 ** 32, -(2 ** 32) - 5, 2 ** 40 + 3];
const pick = (values) => fc.constantFrom(...values);
const written = (value) =>
  value < 0 ? `(${value})` : value > 255 ? `0x${value.toString(16)}` : `${value}`;

const BINARY = '+ - * & | ^ << >> >>>'
  .split(' ')
  .map((operator) => (a, b) => `(${a} ${operator} ${b})`);
const COMPARISONS = '< <= > >= === !=='
  .split(' ')
  .map((operator) => (a, b) => `(${a} ${operator} ${b} ? ${a} : 5)`);
const CALLS = ['min', 'max', 'imul'].map((name) => (a, b) => `Math.${name}(${a}, ${b})`);
const DIVISIONS = [
  ...['trunc', 'floor', 'ceil', 'round'].map((name) => (a, b) => `Math.${name}(${a} / ${b})`),
  (a, b) => `(${a} % ${b})`,
];
const OTHERS = [
  (a, b) => `((${a} / ${b}) | 0)`,
  (a, b) => `(${a} && ${b})`,
  (a, b) => `(${a} || ${b})`,
  (a, b) => `(Number(${a} < ${b}) - Number(!${b}))`,
];
const UNARY = [
  (a) => `(-${a})`,
  (a) => `(~${a})`,
  (a) => `Math.abs(${a})`,
  (a) => `(${a} >>> 0)`,
  (a) => `(${a} | 0)`,
];

const { expression } = fc.letrec((tie) => {
  const inner = tie('expression');
  const apply = (forms, ...operands) =>
    fc.tuple(pick(forms), ...operands).map(([form, ...args]) => form(...args));
  return {
    expression: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(
        pick(['a', 'b', 'u', 'w', 'a', 'b', '(t += 3)', 't', 't--', 'bump()', 'n']),
        pick([...EDGES, ...WIDE]).map(written),
      ),
      { weight: 4, arbitrary: apply(BINARY, inner, inner) },
      apply([...COMPARISONS, ...CALLS, ...OTHERS], inner, inner),
      apply(UNARY, inner),
      apply(DIVISIONS, inner, pick(['3', '(-3)', '(-1)', '0x100000000'])),
      fc
        .tuple(pick(DIVISIONS), inner, pick(['a', 'b', 'u']))
        .map(([form, a, b]) => `(${b} !== 0 ? ${form(a, b)} : 9)`),
    ),
  };
});

export const expressionsFor = (seed, numRuns) => fc.sample(expression, { seed, numRuns });

/** Each expression has a line of its own, from line 2, and is printed for many values. */
export function programOf(expressions) {
  const all = [...EDGES, ...WIDE];
  const calls = all.map(
    (w, i) =>
      `show_all(${[EDGES[i % 13], EDGES[(i * 5 + 2) % 13], all[(i * 7) % 18] >>> 0, w].join(', ')});`,
  );
  return [
    'let n = 0; function bump() { n = (n + 1) & 63; return n; }',
    ...expressions.map(
      (text, i) =>
        `function e${i}(a, b, u, w) { let t = b >> 20; pr_info('${i}: %d %x\\n', ${text}, t); }`,
    ),
    `function show_all(a, b, u, w) { ${expressions.map((_, i) => `e${i}(a, b, u, w);`).join(' ')} }`,
    `function postPatch() { ${calls.join(' ')} }`,
  ].join('\n');
}
