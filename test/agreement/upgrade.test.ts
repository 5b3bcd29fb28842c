import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../packages/cli/src/build/compile.ts';
import { faultKinds } from '../../packages/kernel-api/src/index.ts';
import { builtinRules, lintUpgrade } from '../../packages/lint/src/index.ts';
import { summariseOutlines, verify } from '../../packages/runtime/src/index.ts';
import { workspace } from '../helpers/cli.ts';
import { errorsOf, numRuns as singleRuns, seed } from './harness.ts';
import { versionSources } from './generate-versions.ts';

const numRuns = singleRuns / 2;

test('lint --upgrade and verify --upgrade agree', { timeout: numRuns * 5000 }, async () => {
  const folder = workspace();
  const disagreements = [];
  let faulty = 0;
  for (const sources of fc.sample(versionSources, { seed, numRuns })) {
    folder.write(sources);
    const paths = Object.keys(sources).map((name) => folder.path(name));
    const linted = await lintUpgrade(
      paths.map((path) => ({ path, files: [path] })),
      { rules: builtinRules },
    );
    const verified = verify(await Promise.all(paths.map((path) => compile(path))), {
      maxStates: 500,
    });
    const [lint, search] = [errorsOf(linted), errorsOf(verified)];
    if (search.length > 0) faulty++;
    expect(linted.complete).toBe(true);
    expect(summariseOutlines(linted.versions)).toEqual(verified.upgrades);
    const isRelated = ({ rule }) =>
      lint.some((error) => faultKinds[rule].lintRules.includes(error.rule));
    if (search.length === 0 ? lint.length > 0 : !search.some(isRelated))
      disagreements.push({
        ...sources,
        found: [...lint, ...search].map(({ rule, message }) => `${rule}: ${message}`),
      });
  }
  expect(disagreements).toEqual([]);
  expect(faulty / numRuns).toBeGreaterThan(0.25);
  expect(faulty / numRuns).toBeLessThan(0.85);
});
