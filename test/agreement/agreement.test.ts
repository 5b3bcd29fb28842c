import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { faultKinds } from '../../packages/kernel-api/src/index.ts';
import { builtinRules, lintFiles } from '../../packages/lint/src/index.ts';
import { verify } from '../../packages/runtime/src/index.ts';
import { workspace } from '../helpers/cli.ts';
import { patchSources } from './generate.ts';

import { errorsOf, numRuns, seed } from './harness.ts';

/** One error says so when the same mistake leaks in one order and releases too much in another. */
const kindsOf = ({ rule, message }) =>
  message.includes('; in another order it ')
    ? [rule, 'double-release', 'unmatched-release']
    : [rule];

async function check(folder, source: string, maxStates?: number) {
  folder.write({ 'patch.ts': source });
  const linted = await lintFiles([folder.path('patch.ts')], { rules: builtinRules });
  const verified = verify(await compile(folder.path('patch.ts')), { maxStates });
  return { lint: errorsOf(linted), search: errorsOf(verified), verified };
}

test('lint and verify find the same kinds of fault', { timeout: numRuns * 5000 }, async () => {
  const folder = workspace();
  const disagreements = [];
  let faulty = 0;
  for (const source of fc.sample(patchSources, { seed, numRuns })) {
    const { lint, search } = await check(folder, source, 400);
    if (search.length > 0) faulty++;
    // `verify` does not go on past a fault, so `lint` may find more in a faulty patch.
    const isRelated = ({ rule }) =>
      lint.flatMap(kindsOf).some((kind) => faultKinds[rule].lintRules.includes(kind));
    if (search.length === 0 ? lint.length > 0 : !search.every(isRelated))
      disagreements.push({
        source,
        found: [...lint, ...search].map(({ rule, message }) => `${rule}: ${message}`),
      });
  }
  expect(disagreements).toEqual([]);
  expect(faulty / numRuns).toBeGreaterThan(0.25);
  expect(faulty / numRuns).toBeLessThan(0.75);
});

/** Pre-patch, post-patch, pre-unpatch and post-unpatch are `a` to `d`, and `x` is a pre-patch that fails. */
const LIVES = [
  { object: 'vmlinux', longest: 8, expected: ['', 'x', 'ad', 'abcd', 'abcbcd', 'abcbcbcd'] },
  { object: 'virtio_net', longest: 4, expected: ['', 'x', 'ad', 'xad', 'adad', 'abcd'] },
];

// The patch notes its callbacks, and at exit leaks from a line that says which sequence they made.
test.each(LIVES)(
  'lint and verify run the same sequences of callbacks for $object',
  async ({ object, longest, expected }) => {
    const sequences = [...expected, 'any other'];
    const source = `${expected.map((life) => `${life === expected[0] ? 'function exit() {' : 'else'} if (seen === '${life}') while (!kzalloc(1));`).join('\n')}
else if (seen.length <= ${longest}) while (!kzalloc(1)); }
import { definePatch, kfree, kzalloc } from 'klpkit/sdk';
let seen = '';
const note = (letter) => void (seen = seen.length > ${longest} ? 'too long to tell' : seen + letter);
function prePatch() {
  const probe = seen === '' ? kzalloc(1) : undefined;
  kfree(probe);
  note(probe === null ? 'x' : 'a');
  return probe === null ? -12 : 0;
}
const callbacks = { prePatch, postPatch: () => note('b'), preUnpatch: () => note('c'), postUnpatch: () => note('d') };
export default definePatch({ name: 'fix', init: () => 0, exit, objects: [{ name: '${object}', funcs: [], callbacks }] });`;
    const { lint, search, verified } = await check(workspace(), source);
    const seenBy = (errors) => new Set(errors.map(({ line }) => sequences[line - 1]));
    expect(verified.complete).toBe(true);
    expect(seenBy(lint)).toEqual(new Set(expected));
    expect(seenBy(search)).toEqual(new Set(expected));
  },
);

test.each([
  { init: '', leaks: true },
  { init: 'init: () => 0,', leaks: false },
])('a refused patch runs exit only after an init: { $init }', async ({ init, leaks }) => {
  const source = `import { definePatch, kfree, kzalloc } from 'klpkit/sdk';
let first = null, second = null;
function prePatch() {
  first ??= kzalloc(1);
  second ??= kzalloc(1);
  return second ? 0 : -12;
}
function exit() { kfree(first); kfree(second); }
export default definePatch({ name: 'fix', ${init} exit, objects: [{ name: 'vmlinux', funcs: [], callbacks: { prePatch } }] });`;
  const { lint, search } = await check(workspace(), source);
  expect([lint.length > 0, search.length > 0]).toEqual([leaks, leaks]);
});
