import type { Reporter, SourceLocation } from 'klpkit/sdk';
import { expect, test } from 'vitest';
import { github } from '../../packages/cli/src/report/github.ts';
import { pretty } from '../../packages/cli/src/report/pretty.ts';
import { sarif } from '../../packages/cli/src/report/sarif.ts';

const SOURCE = `\tlet 名前 = one.two(3);  \nnext();\n${'x'.repeat(400)}`;
const format = (reporter: Reporter, at: Omit<SourceLocation, 'file'>) =>
  reporter.format(
    {
      diagnostics: [{ rule: 'r', severity: 'error', message: 'm', file: 'f', ...at }],
      summary: [],
    },
    { version: '1', color: false, source: () => SOURCE, describe: () => undefined },
  );

const within = { line: 1, column: 11, endLine: 1, endColumn: 18 };
const across = { line: 1, column: 11, endLine: 2, endColumn: 3 };

test.each([
  ['a range', within, 15, 7],
  ['wide characters', { line: 1, column: 6, endLine: 1, endColumn: 8 }, 8, 4],
  ['the first line of a longer range', across, 15, 11],
  ['a word, if there is no range', { line: 1, column: 11 }, 15, 3],
  ['one column of an empty range', { ...within, endColumn: 11 }, 15, 1],
  ['no more than it shows', { line: 3, column: 1, endLine: 3, endColumn: 401 }, 0, 140],
])('pretty underlines %s', (_, at, indent, width) => {
  expect(format(pretty, at)).toContain(`\n     | ${' '.repeat(indent)}${'^'.repeat(width)}\n`);
});

test('SARIF ends a region after its last character, and GitHub on it', () => {
  const [result] = JSON.parse(format(sarif, within)).runs[0].results;
  expect(result.locations[0].physicalLocation.region).toEqual({
    startLine: 1,
    startColumn: 11,
    endLine: 1,
    endColumn: 18,
  });
  expect(format(github, within)).toContain('line=1,col=11,endLine=1,endColumn=17,');
  expect(format(github, across)).toContain('line=1,col=11,endLine=2,title');
});
