import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { builtinRules, lintFiles } from '../../packages/lint/src/index.ts';
import { verify } from '../../packages/runtime/src/index.ts';
import { workspace } from '../helpers/cli.ts';
import { patchSources } from './generate.ts';

// Set these for a longer hunt.
const seed = Number(process.env.AGREEMENT_SEED ?? 5);
const numRuns = Number(process.env.AGREEMENT_RUNS ?? 60);

const errorsOf = ({ diagnostics }) =>
  diagnostics.filter(({ severity }) => severity === 'error').map(({ message }) => message);

test('lint and verify agree on generated patches', { timeout: numRuns * 5000 }, async () => {
  const folder = workspace();
  const disagreements = [];
  let faulty = 0;
  for (const source of fc.sample(patchSources, { seed, numRuns })) {
    folder.write({ 'patch.ts': source });
    const linted = await lintFiles([folder.path('patch.ts')], { rules: builtinRules });
    const verified = verify(await compile(folder.path('patch.ts')), { maxStates: 400 });
    const [lint, search] = [errorsOf(linted), errorsOf(verified)];
    if (search.length > 0) faulty++;
    if (lint.length > 0 !== search.length > 0)
      disagreements.push({ source, lint, search, incomplete: verified.incomplete });
  }
  expect(disagreements).toEqual([]);
  expect(faulty / numRuns).toBeGreaterThan(0.25);
  expect(faulty / numRuns).toBeLessThan(0.75);
});
