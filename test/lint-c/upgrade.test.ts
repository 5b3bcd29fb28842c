import { expect, test } from 'vitest';
import { builtinRules, lintUpgrade } from '../../packages/lint/src/index.ts';
import { workspace } from '../helpers/cli.ts';
import { asDiff, asModule, expectVerdict, fitsInDiff, readCases } from './case-format.ts';

/** A module replaces unless its case says otherwise, as a diff does. */
const asCumulative = (item) =>
  asModule({ ...item, parts: { patch: '.replace = true', ...item.parts } });

for (const { title, verdict, versions } of readCases('upgrades'))
  for (const extension of versions.every(fitsInDiff) ? ['c', 'patch'] : ['c'])
    test(`${title} (${extension})`, async () => {
      const folder = workspace();
      const write = extension === 'c' ? asCumulative : asDiff;
      const files = Object.fromEntries(
        versions.map((item, index) => [`v${index + 1}.${extension}`, write(item)]),
      );
      folder.write(files);
      const sources = Object.keys(files).map((name) => ({
        path: name,
        files: [folder.path(name)],
      }));
      const { diagnostics, complete } = await lintUpgrade(sources, { rules: builtinRules });
      expectVerdict(verdict, diagnostics);
      expect(complete).toBe(true);
      for (const { file, notes = [] } of diagnostics.filter(({ severity }) => severity === 'error'))
        expect(new Set([file, ...notes.map((note) => note.file)]).size).toBeGreaterThan(1);
    });
