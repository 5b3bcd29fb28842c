import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { faultKinds } from '../../packages/kernel-api/src/index.ts';

const docs = new URL('../../docs/', import.meta.url);

test('faults.md has the table of faults', () => {
  const [errors, warnings] = readFileSync(new URL('faults.md', docs), 'utf8').split('## Warnings');
  const rowsOf = (text, severity) =>
    [...text.matchAll(/^\| `([\w-]+)` +\| (.*?) +\|(.*)\|$/gm)].map(([, id, meaning, rules]) => ({
      id,
      severity,
      meaning,
      lintRules: [...rules.matchAll(/\[([\w-]+)\]/g)].map(([, rule]) => rule),
    }));
  expect([...rowsOf(errors, 'error'), ...rowsOf(warnings, 'warning')]).toEqual(
    Object.entries(faultKinds).map(([id, { severity, meaning, lintRules }]) => ({
      id,
      severity,
      meaning,
      lintRules,
    })),
  );
});

test('each rule that the table names exists', () => {
  const rules = Object.values(faultKinds).flatMap(({ lintRules }) => lintRules);
  expect(rules.filter((rule) => !existsSync(new URL(`rules/${rule}.md`, docs)))).toEqual([]);
});
