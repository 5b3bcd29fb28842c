import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { builtinRules } from '../../packages/lint/src/index.ts';
import { lintTree } from './harness.ts';

import { RULE_PAGES, examplesOf, pageOf } from './rule-examples.ts';

function examples(rule: string, heading: string) {
  const found = examplesOf(rule, heading);
  expect(found).not.toEqual([]);
  return found;
}

const rulesFor = async (files: Record<string, string>) =>
  (await lintTree(files, {}, Object.keys(files).length > 1)).diagnostics.map(({ rule }) => rule);

test('there is one page for each rule', () => {
  expect(readdirSync(RULE_PAGES).toSorted()).toEqual(
    builtinRules.map(({ name }) => `${name}.md`).toSorted(),
  );
});

describe.each(builtinRules)('$name', ({ name, severity }) => {
  const page = pageOf(name);

  test('its page and the table of rules give its level', () => {
    expect(page).toMatch(new RegExp(`${severity}s? by default`));
    expect(readFileSync(new URL('../lint.md', RULE_PAGES), 'utf8')).toMatch(
      new RegExp(`\\(rules/${name}\\.md\\) +\\| ${severity} `),
    );
  });

  test('it reports the incorrect examples', async () => {
    for (const code of examples(name, 'Incorrect')) expect(await rulesFor(code)).toContain(name);
  });

  test('no rule reports the correct examples', async () => {
    for (const code of examples(name, 'Correct')) expect(await rulesFor(code)).toEqual([]);
  });
});
