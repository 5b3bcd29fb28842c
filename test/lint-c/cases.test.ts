import { describe, expect, test } from 'vitest';
import { asDiff, asModule, expectVerdict, fitsInDiff, readCases } from './case-format.ts';
import { lint } from './lint.ts';

describe.each([
  'resources',
  'control',
  'globals',
  'habits',
  'mixed',
  'kernel',
  'removal',
  'misuse',
])('%s', (name) => {
  for (const {
    title,
    verdict,
    versions: [item],
  } of readCases(name)) {
    const forms = [{ 'fix.c': asModule(item) }] as Record<string, string>[];
    if (fitsInDiff(item)) forms.push({ 'fix.patch': asDiff(item) });
    for (const files of forms)
      test(`${title} (${Object.keys(files)[0]})`, async () => {
        const { all, patches } = await lint(files);
        expect(patches).toHaveLength(1);
        expectVerdict(verdict, all);
      });
  }
});
