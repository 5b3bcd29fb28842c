// Makes dist/: the command, the two entry points, their types and the licence notices.

import {
  chmodSync,
  copyFileSync,
  cpSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { licenceNotices } from './licences.js';
import { emitTypes } from './types.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { resolve } = createRequire(import.meta.url);
const WASM_FILES = ['web-tree-sitter/web-tree-sitter.wasm', 'tree-sitter-c/tree-sitter-c.wasm'];
// Built aside, so that a failed build leaves the last good one.
const out = `.dist-${process.pid}`;

async function bundle(entry, name, options) {
  const { metafile } = await build({
    entryPoints: [entry],
    outfile: join(out, name),
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20.19',
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
    ...options,
  });
  return Object.keys(metafile.inputs);
}

/** For the scripts that launch/load.ts runs from V8's code cache, where import() does not work. */
const cached = {
  format: 'cjs',
  banner: { js: '(function (module, exports, require, __filename, __dirname, __url) {' },
  footer: { js: '})' },
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': '__url', 'import.meta.resolve': 'undefined' },
  minifyWhitespace: true,
  lineLimit: 200,
};

/**
 * The text of TypeScript's lib.*.d.ts is two fifths of ts-morph, and would be read at each start.
 * `skipLoadingLibFiles` only leaves it unused: it is a literal in the package's one file, reached
 * from an export, so no option of ts-morph's or esbuild's takes it out.
 */
const withoutLibFiles = {
  name: 'without-lib-files',
  setup({ onLoad }) {
    onLoad({ filter: /ts-morph-common\.js$/ }, ({ path }) => {
      const parts = readFileSync(path, 'utf8').split('return libFiles;');
      if (parts.length !== 2) throw new Error('ts-morph keeps its lib files in another way now');
      return { contents: parts.join('return [];') };
    });
  },
};

/** Every command reads all of cli.js, and only one needs these. */
const lspLibraryApart = {
  name: 'lsp-library-apart',
  setup({ onResolve }) {
    onResolve({ filter: /^vscode-languageserver/ }, () => ({
      path: './lsp-library.js',
      external: true,
    }));
  },
};

const translatorApart = {
  name: 'translator-apart',
  setup({ onResolve }) {
    onResolve({ filter: /^@klpkit\/linux\/c$/ }, () => ({ path: 'translator', external: true }));
  },
};

try {
  mkdirSync(out, { recursive: true });
  const [, ...inputs] = await Promise.all([
    emitTypes(join(out, 'types')),
    bundle('packages/sdk/src/index.ts', 'sdk.mjs'),
    bundle('packages/cli/src/runtime.ts', 'runtime.mjs', {
      // In chunks, so that only a test that lints loads the linter.
      splitting: true,
      outfile: undefined,
      outdir: out,
      outExtension: { '.js': '.mjs' },
      chunkNames: 'runtime-[name]-[hash]',
      external: ['esbuild'],
      alias: { 'ts-morph': './scripts/built-ts-morph.js' },
      banner: {
        js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);",
      },
    }),
    bundle('packages/cli/src/launch/klpkit.ts', 'klpkit.js', { format: 'cjs' }),
    bundle('packages/cli/src/launch/worker.ts', 'worker.js', { format: 'cjs' }),
    bundle('packages/cli/src/launch/checker.ts', 'checker.js', { format: 'cjs' }),
    bundle('scripts/lsp-library.cjs', 'lsp-library.js', { format: 'cjs', minifyWhitespace: true }),
    bundle('packages/cli/src/main.ts', 'cli.js', {
      ...cached,
      plugins: [lspLibraryApart, translatorApart],
      external: ['esbuild', 'ts-morph'],
      alias: {
        // Its ES module build declares a `require` of its own, and fills that with import().
        'web-tree-sitter': resolve('web-tree-sitter'),
        // Its main file hides its imports from a bundler.
        'jsonc-parser': 'jsonc-parser/lib/esm/main.js',
        'string-width': './scripts/ascii-width.js',
      },
    }),
    bundle('packages/linux/src/c/index.ts', 'translator.js', { ...cached, external: ['ts-morph'] }),
    bundle('scripts/ts-morph.cjs', 'ts-morph.js', {
      ...cached,
      external: ['source-map-support'],
      alias: { crypto: './scripts/nothing.cjs', 'node:fs/promises': './scripts/nothing.cjs' },
      minifyIdentifiers: true,
      minifySyntax: true,
      plugins: [withoutLibFiles],
    }),
  ]);
  const wasm = WASM_FILES.map((specifier) => resolve(specifier));
  for (const file of wasm) copyFileSync(file, join(out, basename(file)));
  writeFileSync(join(out, 'THIRD-PARTY-NOTICES.txt'), licenceNotices([...inputs.flat(), ...wasm]));
  cpSync('packages/linux/guest', join(out, 'guest'), { recursive: true });
  // Node starts CommonJS sooner than a module.
  writeFileSync(join(out, 'package.json'), '{ "type": "commonjs" }\n');
  writeFileSync(join(out, 'types', 'package.json'), '{ "type": "module" }\n');
  chmodSync(join(out, 'klpkit.js'), 0o755);
  rmSync('dist', { recursive: true, force: true });
  renameSync(out, 'dist');
} finally {
  rmSync(out, { recursive: true, force: true });
}
