import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { builtinRules } from '../../packages/lint/src/index.ts';
import { lintTree } from './harness.ts';

const folder = new URL('../../docs/rules/', import.meta.url);

function examples(page: string, heading: string) {
  const section = page.split(/^## /m).find((part) => part.startsWith(heading)) ?? '';
  const found = [...section.matchAll(/^```(ts|c|diff)\n(.*?)^```/gms)].map(
    ([, language, code]) => ({
      [`patch.${language}`]: code,
    }),
  );
  expect(found).not.toEqual([]);
  return found;
}

const rulesFor = async (files: Record<string, string>) =>
  (await lintTree(files)).diagnostics.map(({ rule }) => rule);

test('there is one page for each rule', () => {
  expect(readdirSync(folder).toSorted()).toEqual(
    builtinRules.map(({ name }) => `${name}.md`).toSorted(),
  );
});

describe.each(builtinRules)('$name', ({ name, severity }) => {
  const page = readFileSync(new URL(`${name}.md`, folder), 'utf8');

  test('its page and the table of rules give its level', () => {
    expect(page).toMatch(new RegExp(`${severity}s? by default`));
    expect(readFileSync(new URL('../lint.md', folder), 'utf8')).toMatch(
      new RegExp(`\\(rules/${name}\\.md\\) +\\| ${severity} `),
    );
  });

  test('it reports the incorrect examples', async () => {
    for (const code of examples(page, 'Incorrect')) expect(await rulesFor(code)).toContain(name);
  });

  test('no rule reports the correct examples', async () => {
    for (const code of examples(page, 'Correct')) expect(await rulesFor(code)).toEqual([]);
  });
});
