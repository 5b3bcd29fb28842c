// The linter and the bundler follow the same imports to the same code.

import { symlinkSync } from 'node:fs';
import { relative } from 'node:path';
import { compile, verify } from 'klpkit/runtime';
import { expect, test } from 'vitest';
import { builtinRules, lintFiles } from '../../packages/lint/src/index.ts';
import { workspace } from '../helpers/cli.ts';

const hooks = (from = 'klpkit/sdk') => `import { kzalloc, kfree } from '${from}';
let buf = null;
export const hooks = { postPatch() { buf = kzalloc(8); }, postUnpatch: () => kfree(buf) };`;
const LEAKY = hooks();
const HARMLESS = 'export const hooks = {};';
const patch = (imports) => `import { definePatch } from 'klpkit/sdk'; ${imports}
export default definePatch({ name: 'p', objects: [{ name: 'vmlinux', funcs: [], callbacks: hooks }] });`;
const from = (specifier) => patch(`import { hooks } from '${specifier}';`);
const paths = (table, more = {}) => JSON.stringify({ compilerOptions: { paths: table, ...more } });

// In each, the file that holds LEAKY is the one that must be found.
const LAYOUTS: Record<string, Record<string, string>> = {
  'a .js ending for a .ts file': { 'patch.ts': from('./h.js'), 'h.ts': LEAKY, 'h.js': HARMLESS },
  'a file with a declaration file': {
    'patch.ts': from('./h.js'),
    'h.js': LEAKY,
    'h.d.ts': 'export declare const hooks: object;',
  },
  'an odd name': { 'patch.ts': from('./a#b?c/h'), 'a#b?c/h.ts': LEAKY },
  '#imports': {
    'patch.ts': from('#lib/h.js'),
    'package.json': '{ "imports": { "#lib/*": "./src/*" } }',
    'src/h.ts': LEAKY,
  },
  'tsconfig paths': {
    'patch.ts': from('@lib/h'),
    'tsconfig.json': paths({ '@lib/*': ['./none/*', './lib/*'] }),
    'lib/h.ts': LEAKY,
  },
  'paths from a base config with comments': {
    'patch.ts': from('~/h.js'),
    'tsconfig.json': '{ /* ours */ "extends": "./config/base", }',
    'config/base.json': paths({ '~/*': ['../lib/*'] }),
    'lib/h.ts': LEAKY,
  },
  'paths that only give a package its types': {
    'patch.ts': from('dep'),
    'tsconfig.json': paths({ dep: ['./types/dep.d.ts'] }),
    'types/dep.d.ts': 'export declare const hooks: object;',
    'node_modules/dep/index.js': LEAKY,
  },
  baseUrl: {
    'patch.ts': from('lib/h'),
    'tsconfig.json': paths({}, { baseUrl: 'src' }),
    'src/lib/h.ts': LEAKY,
  },
  'a package with types and conditions': {
    'patch.ts': from('@acme/hooks'),
    'tsconfig.json': '{ broken',
    'node_modules/@acme/hooks/package.json':
      '{ "exports": { "types": "./i.d.ts", "require": "./i.cjs", "import": "./i.js" } }',
    'node_modules/@acme/hooks/i.d.ts': 'export declare const hooks: object;',
    'node_modules/@acme/hooks/i.js': "export * from './h.js';",
    'node_modules/@acme/hooks/h.js': LEAKY,
  },
  "a package's own name": {
    'patch.ts': from('me/hooks'),
    'package.json': '{ "name": "me", "exports": { "./hooks": "./h.ts" } }',
    'h.ts': LEAKY,
  },
  'a CommonJS package': {
    'patch.ts': patch(
      "import { same } from 'util-a'; import too from 'util-b'; import { hooks as h } from './h'; const hooks = too(same(h));",
    ),
    'node_modules/util-a/index.js': 'exports.same = (value) => value;',
    'node_modules/util-b/index.js': 'module.exports = (value) => value;',
    'h.ts': LEAKY,
  },
  'a barrel of the SDK': {
    'patch.ts': from('./h'),
    'h.ts': hooks('./outer'),
    'outer.ts': "export * from './kernel';",
    'kernel.ts': "export * from 'klpkit/sdk'; export const TAG = 1;",
  },
  'a barrel that is imported whole': {
    'patch.ts': from('./h'),
    'h.ts': LEAKY.replace(
      /import.*/,
      "import * as k from './kernel'; const { kzalloc, kfree } = k;",
    ),
    'kernel.ts': "export * from 'klpkit/sdk';",
  },
};

async function expectLeakIn(file, folder, entry = 'patch.ts') {
  const { diagnostics } = await lintFiles([folder.path(entry)], { rules: builtinRules });
  expect(diagnostics.map((found) => [found.rule, relative(folder.dir, found.file)])).toEqual([
    ['resource-leak', file],
  ]);
  const report = verify([await compile(folder.path(entry))]);
  expect(report.diagnostics[0]).toMatchObject({ severity: 'error', file: folder.path(file) });
}

test.each(Object.entries(LAYOUTS))('%s', async (_, files) => {
  const leaky = Object.keys(files).find((name) => files[name].includes('kzalloc(8)'));
  await expectLeakIn(leaky, workspace(files));
});

test('a workspace package, with its own tsconfig', async () => {
  const folder = workspace({
    'app/patch.ts': from('shared'),
    'app/node_modules/.keep': '',
    'shared/package.json': '{ "main": "index.ts" }',
    'shared/tsconfig.json': paths({ '@/*': ['./src/*'] }),
    'shared/index.ts': "export { hooks } from '@/h';",
    'shared/src/h.ts': LEAKY,
  });
  symlinkSync(folder.path('shared'), folder.path('app/node_modules/shared'));
  await expectLeakIn('shared/src/h.ts', folder, 'app/patch.ts');
});

test.each(['tsconfig.json', 'package.json'])('a broken %s is named', async (name) => {
  const folder = workspace({ 'patch.ts': from('#h'), [name]: '{ "a" }' });
  await expect(compile(folder.path('patch.ts'))).rejects.toThrow(
    new RegExp(`patch.ts:1:\\d+: cannot find "#h": .*${name} is not valid JSON`),
  );
  const { diagnostics } = await lintFiles([folder.path('patch.ts')], { rules: builtinRules });
  expect(diagnostics[0]).toMatchObject({ rule: 'not-followed', line: 1 });
  expect(diagnostics[0].message).toContain(`${name} is not valid JSON`);
});
