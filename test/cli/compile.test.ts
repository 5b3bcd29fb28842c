import { symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { compile, InputError, runScript } from 'klpkit/runtime';
import { expect, test } from 'vitest';
import { compileEntries } from '../../packages/cli/src/build/entries.ts';
import { encodeBundle } from '../../packages/runtime/src/index.ts';
import { workspace } from '../helpers/cli.ts';
import { CLEAN, patchSource } from '../helpers/patches.ts';

const SOURCES = {
  'patch.ts': patchSource({
    imports: ['pr_info'],
    top: "import { word } from './lib/wörd 100%25#.js';\nimport './setup';\nimport data from './data.json';",
    callbacks: 'postPatch() { pr_info("%s %d", word, data.n); }',
  }),
  'lib/wörd 100%25#.ts':
    '// café\nclass Box { field?: string; }\nexport const word = Object.keys(new Box()).join();\n',
  'setup.ts': 'Math.random.name.toString();\n',
  'data.json': '{ "n": 3 }\n',
};

const under = (folder, files, save = (text) => text) =>
  Object.fromEntries(
    Object.entries(files).map(([name, text]) => [`${folder}/${name}`, save(text)]),
  );
const textOf = (bytes) => Buffer.from(bytes).toString();
const bytesOf = async (file) => textOf(encodeBundle(await compile(file)));

test('the same source gives the same bytes, wherever and however it is saved', async () => {
  const { path } = workspace({
    ...under('plain', SOURCES),
    ...under('dé ep/[x] %41#/crlf', SOURCES, (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`),
    ...under('utf16', SOURCES, (text) => Buffer.from(`\ufeff${text}`, 'utf16le')),
    ...under('latin1', SOURCES, (text) => Buffer.from(text, 'latin1')),
    ...under('ambient', SOURCES),
    'ambient/package.json': '{ "type": "commonjs", "sideEffects": false }',
    'ambient/tsconfig.json': '{ "compilerOptions": { "useDefineForClassFields": false } }',
    ...under('broken', SOURCES),
    'broken/package.json': '{ not json',
  });
  symlinkSync(path('plain'), path('link'));
  const folders = ['plain', 'dé ep/[x] %41#/crlf', 'utf16', 'latin1', 'ambient', 'broken', 'link'];
  const entries = folders.map((folder) => path(folder, 'patch.ts'));
  const expected = await bytesOf(entries[0]);
  expect(expected).not.toContain(path());
  expect((await compile(entries[0])).sourceMap.sources.toSorted()).toEqual(
    Object.keys(SOURCES).sort(),
  );
  for (const entry of entries) expect(await bytesOf(entry), entry).toBe(expected);

  const { bundles } = await compileEntries(entries, []);
  expect(bundles.map(({ bytes }) => textOf(bytes))).toEqual(entries.map(() => expected));
});

test('a patch that imports a CommonJS package is the same alone and in a batch', async () => {
  const { path } = workspace({
    'a/patch.ts': CLEAN,
    'b/patch.ts': patchSource({
      top: "import zero from 'zero';",
      callbacks: 'prePatch: () => zero',
    }),
    'b/node_modules/zero/index.js': 'module.exports = 0;',
  });
  const { bundles } = await compileEntries([path('a/patch.ts'), path('b/patch.ts')], []);
  expect(textOf(bundles[1].bytes)).toBe(await bytesOf(path('b/patch.ts')));
});

test.each([
  ["import { readFileSync } from 'node:fs'; readFileSync;", '2:30: "node:fs" is a Node built-in'],
  ["import 'fs/promises';", '2:8: "fs/promises" is a Node built-in'],
  ["/* é */ import('./patch.ts');", '2:16: a patch cannot use import()'],
  ['import(String(1));', 'a patch cannot use import()'],
  ["require('./patch.ts');", '2:9: a patch cannot use require()'],
  ["try { require('fs'); } catch {}", '"fs" is a Node built-in'],
  ['require(String(1));', 'a patch cannot use require()'],
  ["import 'klpkit/runtime';", 'a patch cannot import "klpkit/runtime"'],
  ["import './gone';", '2:8: cannot find "./gone"'],
  ['let let = ;', 'patch.ts:2:5: '],
  ["throw new Error('at the top');", 'at the top'],
])('%s does not compile', async (top, message) => {
  const failure = compile(workspace({ 'patch.ts': patchSource({ top }) }).path('patch.ts'));
  await expect(failure).rejects.toThrow(message);
  await expect(failure).rejects.toBeInstanceOf(InputError);
});

test('a binary file is named, as the entry or as an import', async () => {
  const { path } = workspace({
    'blob.ts': Buffer.from([127, 69, 76, 70, 0, 0]),
    'patch.ts': patchSource({ top: "import './blob.ts';" }),
  });
  for (const file of ['blob.ts', 'patch.ts'])
    await expect(compile(path(file))).rejects.toThrow('blob.ts: is a binary file');
});

test('runScript gives the output, the failures and the kernel', async () => {
  const folder = pathToFileURL(workspace({ 'patch.ts': CLEAN }).dir);
  const result = await runScript('insmod patch.ts\nrmmod fix\nls /sys/kernel/livepatch', {
    folder,
  });
  expect(result).toMatchObject({ ok: false, output: ['fix'] });
  expect(result.failures).toEqual([expect.stringContaining('script:2: rmmod')]);
  expect(result.kernel.patches()).toMatchObject([{ name: 'fix', enabled: true }]);
  expect((await runScript('insmod patch.ts\n! rmmod fix', { folder })).ok).toBe(true);
});
