import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { lint } from './lint.ts';

const fixture = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

test('the template gets no diagnostic', async () => {
  const files = { 'my_livepatch.c': fixture('../../templates/c/my_livepatch.c') };
  expect(await lint(files)).toMatchObject({ all: [], patches: ['my_livepatch.c'] });
});

test.each(
  fixture('../fixtures/symmetry/verdicts.tsv')
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split('\t')),
)('symmetry: %s is %s, for the same rules as in TypeScript', async (name, verdict) => {
  const rulesFor = async (language: string) => {
    const file = `patch.${language}`;
    const { errors } = await lint(
      { [file]: fixture(`../fixtures/symmetry/${language}/${name}.${language}`) },
      [file],
    );
    return errors.map(({ rule }) => rule).sort();
  };
  const rules = await rulesFor('c');
  expect(rules.length > 0).toBe(verdict === 'defect');
  expect(rules).toEqual(await rulesFor('ts'));
});
