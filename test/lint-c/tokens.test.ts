import { expect, test } from 'vitest';
import { lexExcerpts, lexFile } from '../../packages/lint/src/c/source/lexer.ts';
import { builtinRules, lintFiles, withUnsavedText } from '../../packages/lint/src/index.ts';
import { CODE } from './module.ts';

const TEXT = 'x /* é\n */ += "a\\\nb" @NAME@;';

test('each token has its range, in a file and in a diff', () => {
  const lines = TEXT.split('\n').map((text, row) => ({ text, line: row + 11, added: true }));
  const [inFile, inDiff] = [
    lexFile('a.c', TEXT),
    lexExcerpts('a.patch', {
      path: 'a.c',
      whole: true,
      excerpts: [{ lines }],
      redeclared: new Set(),
    }),
  ].map(({ runs }) =>
    runs[0].tokens.map(({ at }) => `${at.line}:${at.column}-${at.endLine}:${at.endColumn}`),
  );
  expect(inFile).toEqual(['1:1-1:2', '2:5-2:7', '2:8-3:3', '3:4-3:10', '3:10-3:11']);
  expect(inDiff).toEqual(['11:2-11:3', '12:6-12:8', '12:9-13:4', '13:5-13:11', '13:11-13:12']);
});

test('source, headers, siblings and diffs are read through the host', async () => {
  const host = withUnsavedText([
    ['/unsaved/a.c', '#include "a.h"\nKPATCH_PRE_PATCH_CALLBACK(take);'],
    ['/unsaved/a.h', 'int take(struct klp_object *obj);'],
    ['/unsaved/b.c', CODE.replace('static int', 'int')],
    ['/unsaved/c.patch', '--- a/x.c\n+++ b/x.c\n@@ -9,0 +9 @@\n+int x;\n'],
  ]);
  const { diagnostics, patches } = await lintFiles(['/unsaved/a.c', '/unsaved/c.patch'], {
    rules: builtinRules,
    host,
  });
  expect(patches).toHaveLength(2);
  expect(diagnostics).toContainEqual(
    expect.objectContaining({ rule: 'resource-leak', file: '/unsaved/b.c' }),
  );
});
