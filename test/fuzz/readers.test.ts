// Each reader answers any input with a result or an InputError.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../packages/input/src/index.ts';
import {
  COMMANDS,
  createKernel,
  encodeBundle,
  parseBundle,
  parseSymbols,
  parseTraces,
  recordScenario,
} from '../../packages/runtime/src/index.ts';
import { fixture } from '../helpers/cli.ts';
import { patchOf, runScript } from '../runtime/sources.ts';

const HOSTILE = [
  '',
  ' ',
  '\n',
  '"',
  "'",
  '\\',
  '-1',
  '1e999',
  'null',
  '{}',
  '[]',
  '__proto__',
  'constructor',
  '../',
  '*',
  '>',
  '|',
  '!',
  '\x1b[2J',
  'é',
  ':',
  ',0',
  '=',
];
const piece = fc.oneof(fc.constantFrom(...HOSTILE), fc.string({ maxLength: 4 }));

/** A good text with a few stretches replaced. */
const damaged = (text) =>
  fc
    .array(fc.tuple(fc.nat(text.length), fc.nat(12), piece), { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (now, [at, length, insert]) => now.slice(0, at) + insert + now.slice(at + length),
        text,
      ),
    );

/** Good JSON with one value replaced, so that it gets past the JSON parser. */
function misshapen(data) {
  const count = (value) =>
    value && typeof value === 'object'
      ? Object.values(value).reduce((sum, each) => sum + count(each), 1)
      : 1;
  return fc
    .tuple(fc.nat(count(data) - 1), fc.oneof(piece, fc.jsonValue({ maxDepth: 1 })))
    .map(([target, value]) => {
      let index = 0;
      return JSON.stringify(data, (_, old) => (index++ === target ? value : old));
    });
}

function fuzz(inputs, read, numRuns = 600) {
  const answers = new Set();
  fc.assert(
    fc.property(inputs, (input) => {
      try {
        read(input);
        answers.add('result');
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        answers.add('error');
      }
    }),
    { seed: 8, numRuns },
  );
  expect([...answers].sort((a, b) => a.localeCompare(b))).toEqual(['error', 'result']);
}

test('bundles, damaged or forged with a good checksum', async () => {
  const { manifest, code, sourceMap } = await patchOf(
    'let p; function prePatch() { return (p = kzalloc(1)) ? 0 : -ENOMEM; }',
  );
  const forge = (body) =>
    `klpkit-bundle 1 ${Buffer.byteLength(body)} sha256:${createHash('sha256').update(body).digest('hex')}\n${body}`;
  const inputs = fc.oneof(
    damaged(Buffer.from(encodeBundle({ manifest, code, sourceMap })).toString()),
    misshapen({ manifest, code, sourceMap }).map(forge),
    damaged(code).map((changed) => forge(JSON.stringify({ manifest, code: changed, sourceMap }))),
  );
  fuzz(inputs, (text) => createKernel().insmod(parseBundle(Buffer.from(text))));
});

test('scripts', async () => {
  const patch = await patchOf('');
  const word = fc.oneof(
    piece,
    fc.constantFrom(
      'fix',
      't1',
      'sh',
      '0',
      '1',
      '-t',
      'on',
      'virtio_net',
      'cmdline_proc_show',
      'panic_timeout',
      'kernel.panic=1',
      'kzalloc',
      '@a',
      '/proc/cmdline',
      '/sys/kernel/livepatch/fix/enabled',
      '/proc/*/stack',
    ),
  );
  const names = [...COMMANDS]
    .filter(([, { takes }]) => takes?.[0] !== 'file')
    .map(([name]) => name);
  const line = fc
    .tuple(fc.constantFrom(...names), fc.array(word, { maxLength: 3 }))
    .map((words) => words.flat().join(' '));
  fuzz(
    fc.array(line, { minLength: 1, maxLength: 2 }),
    (lines) => runScript(['insmod fix.ts', ...lines].join('\n'), [patch]),
    3000,
  );
});

test('symbol maps', () => {
  const map =
    'ffffffff81000000 T start\nffffffff81000010 d limit\nffffffffc0000000 t probe\t[my_mod]\n';
  fuzz(damaged(map), (text) => createKernel({ symbols: parseSymbols(text) }));
});

test('traces', () => {
  const scenario = JSON.parse(readFileSync(fixture('traces/rules.jsonl'), 'utf8').split('\n')[0]);
  scenario.steps = scenario.steps.map((step) => ({ do: step.do }));
  const inputs = fc.oneof(damaged(JSON.stringify(scenario)), misshapen(scenario));
  fuzz(inputs, (text) =>
    [...parseTraces(text, 't')].map((trace) => recordScenario(trace.scenario, trace.place)),
  );
});
