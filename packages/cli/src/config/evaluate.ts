// Runs a config or plugin file. Bundling it first lets it be TypeScript and import 'klpkit/sdk'
// where nothing is installed.

import { createRequire, isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { InputError, messageOf, readCode, readText } from '@klpkit/input';
import * as sdk from '@klpkit/sdk';
import type { Plugin as EsbuildPlugin } from 'esbuild';
import { diagnosticsOf, loaderOf, SDK } from '../build/esbuild.ts';
import { displayPath } from '../io/terminal.ts';

export interface Evaluated {
  /** The default export. */
  value: unknown;
  /** The file that exports it, unless Node loaded that by itself. */
  entry: string | undefined;
}

const FILE_FACTS = {
  'import.meta.url': '__klpkit_url',
  'import.meta.dirname': '__klpkit_dirname',
  'import.meta.filename': '__klpkit_filename',
  __dirname: '__klpkit_dirname',
  __filename: '__klpkit_filename',
};

function withFileFacts(text: string, file: string): string {
  if (!Object.keys(FILE_FACTS).some((fact) => text.includes(fact))) return text;
  const facts = { url: pathToFileURL(file).href, dirname: dirname(file), filename: file };
  const declarations = Object.entries(facts).map(
    ([name, value]) => `const __klpkit_${name} = ${JSON.stringify(value)};`,
  );
  return declarations.join('') + text.replace(/^#!.*/, '');
}

/** Where esbuild looks for an import. Not its folder, which a command's own output may change. */
const candidatesFor = (path: string): string[] => [
  path,
  path.replace(/js$/, 'ts'),
  ...['ts', 'js', 'json'].map((ending) => `${path}.${ending}`),
];

function hostPlugin(onRead: (file: string) => void, sought: Set<string>): EsbuildPlugin {
  return {
    name: 'klpkit',
    setup(build) {
      build.onResolve({ filter: /^[./]/ }, ({ path, resolveDir }) => {
        sought.add(resolve(resolveDir, path));
        return undefined;
      });
      // Node loads a package as it is, unless it needs what only this bundling gives.
      build.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
        if (pluginData || kind === 'entry-point') return undefined;
        if (path === SDK || isBuiltin(path)) return { external: true };
        const found = await build.resolve(path, { kind, resolveDir, pluginData: true });
        if (!/\.[cm]?js$/.test(found.path) || readText(found.path).includes(SDK)) return undefined;
        return { path: found.path, external: true };
      });
      build.onLoad({ filter: /\.([cm]?[jt]s|json)$/ }, ({ path }) => {
        onRead(path);
        const loader = loaderOf(path);
        const text = readCode(path);
        return { contents: loader === 'json' ? text : withFileFacts(text, path), loader };
      });
    },
  };
}

/** `specifier` is a path or a package's name, as `from` would import it. */
export async function evaluate(
  specifier: string,
  from: string,
  what: string,
  dependencies: Set<string>,
): Promise<Evaluated> {
  const { build } = await import('esbuild');
  const folder = dirname(resolve(from));
  let entry: string | undefined;
  const onRead = (file: string): void => {
    entry ??= file;
    dependencies.add(file);
  };
  const sought = new Set<string>();
  const { outputFiles } = await build({
    stdin: {
      contents: `import * as all from ${JSON.stringify(specifier)}; export default all;`,
      resolveDir: folder,
    },
    absWorkingDir: folder,
    bundle: true,
    write: false,
    format: 'cjs',
    platform: 'node',
    target: `node${process.versions.node}`,
    supported: { 'dynamic-import': false },
    define: FILE_FACTS,
    tsconfigRaw: {},
    logLevel: 'silent',
    plugins: [hostPlugin(onRead, sought)],
  }).catch((failure: unknown) => {
    // A file that is missing may yet appear.
    for (const path of [...sought].flatMap(candidatesFor)) dependencies.add(path);
    const [{ message, file, line, column }] = diagnosticsOf(failure, folder, from);
    if (entry)
      throw new InputError(`${what}: ${message}`, { file: displayPath(file), line, column });
    const cure = /^[./]/.test(specifier) ? '' : '; install it, or start a path with "./"';
    throw new InputError(`cannot find ${what}${cure}`, { file: from });
  });

  const module = { exports: { default: { default: undefined } } };
  const nodeRequire = createRequire(resolve(from));
  const require = (id: string): unknown => (id === SDK ? sdk : nodeRequire(id));
  const place = { file: displayPath(entry ?? from) };
  try {
    compileFunction(outputFiles[0]!.text, ['module', 'require'])(module, require);
  } catch (error) {
    throw new InputError(`${what} threw while loading: ${messageOf(error)}`, place);
  }
  const value: unknown = module.exports.default.default;
  if (value === undefined) throw new InputError(`${what} has no default export`, place);
  return { value, entry };
}
