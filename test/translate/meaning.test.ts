// The C must print what the simulator prints.

import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fixture } from '../helpers/cli.ts';
import { expressionsFor, programOf } from './expressions.ts';
import {
  cOf,
  hasCompiler,
  patchFile,
  printedByHost,
  printedBySimulator,
  refusalsOf,
} from './harness.ts';

const SEEDS = Array.from({ length: Number(process.env.TRANSLATE_SEEDS ?? 1) }, (_, seed) => seed);
const COUNT = 60;

describe.skipIf(!hasCompiler)('on the host', () => {
  test.each(readdirSync(fixture('translate')).filter((name) => name.endsWith('.ts')))(
    '%s',
    async (name) => {
      const file = fixture('translate', name);
      expect(printedByHost(await cOf(file))).toEqual(await printedBySimulator(file));
    },
  );

  test.each(SEEDS)('integer expressions of seed %i', async (seed) => {
    const all = expressionsFor(seed, COUNT);
    const refusals = await refusalsOf(patchFile(programOf(all)));
    expect(refusals.filter(({ message }) => !/2\^[56]3/.test(message))).toEqual([]);
    const kept = all.filter((_, index) => !refusals.some(({ line }) => line === index + 2));
    expect(kept.length).toBeGreaterThan(COUNT * 0.7);

    const file = patchFile(programOf(kept));
    const [actual, expected] = [
      printedByHost(await cOf(file))
        .join('\n')
        .replace(/(WARNING\n)+.*/g, 'warned')
        .split('\n'),
      await printedBySimulator(file),
    ];
    const wrong = expected.flatMap((line, index) =>
      [line, 'warned'].includes(actual[index])
        ? []
        : `${kept[parseInt(line)]} is ${line}, not ${actual[index]}`,
    );
    expect(wrong.slice(0, 5)).toEqual([]);
    // C warns where a value is too large for it, which must stay the exception.
    expect(actual.filter((line) => line === 'warned').length).toBeLessThan(actual.length / 20);
  });
});
