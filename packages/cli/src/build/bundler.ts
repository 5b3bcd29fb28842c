import { realpathSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { BundleCode } from '@klpkit/runtime';
import type { Plugin } from '@klpkit/sdk';
import { portablePath } from '../io/paths.ts';
import { displayPath } from '../io/terminal.ts';
import { CompileError } from './compile-error.ts';
import { diagnosticsOf, UNFOLLOWED_IMPORTS } from './esbuild.ts';
import { sourcePlugins } from './sources.ts';

/** The wrappers around CommonJS files hold paths, which `relocate` does not rewrite. */
const HAS_WRAPPERS = /^var __(commonJS|esm) = /m;

function unescapePath(source: string): string {
  try {
    return decodeURIComponent(source);
  } catch {
    return source;
  }
}

/** Makes every path relative to the entry's own folder, wherever esbuild worked from. */
function relocate(code: string, map: string, from: string, entry: string): BundleCode {
  const { sources, sourcesContent, names, mappings } = JSON.parse(map) as BundleCode['sourceMap'];
  const move = (path: string): string =>
    /^[\w-]+:/.test(path) ? path : portablePath(dirname(entry), resolve(from, path));
  const paths = sources.map(unescapePath);
  const headings = new Map(paths.map((path) => [`// ${path}`, `// ${JSON.stringify(move(path))}`]));
  return {
    code: code.replace(/^\/\/ .*$/gm, (line) => headings.get(line) ?? line),
    sourceMap: { version: 3, sources: paths.map(move), sourcesContent, names, mappings },
    sourceRoot: displayPath(dirname(entry)),
  };
}

/** Bundles each entry by itself, in one esbuild run. Adds each file that it reads to `read`. */
export async function bundleSources(
  files: readonly string[],
  plugins: readonly Plugin[],
  read?: Set<string>,
): Promise<BundleCode[]> {
  if (files.length === 0) return [];
  const { build } = await import('esbuild');
  const entries = files.map((file) => realpathSync.native(file));
  const folder = dirname(entries[0]!);
  const { outputFiles } = await build({
    entryPoints: entries.map((entry, index) => ({ in: entry, out: `klpkit-${index}` })),
    absWorkingDir: folder,
    outdir: folder,
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'neutral',
    mainFields: ['module', 'main'],
    target: 'es2022',
    sourcemap: 'external',
    ignoreAnnotations: true,
    tsconfigRaw: {},
    logLevel: 'silent',
    logLimit: 0,
    logOverride: Object.fromEntries([...UNFOLLOWED_IMPORTS.keys()].map((id) => [id, 'error'])),
    plugins: sourcePlugins(plugins, read),
  }).catch((failure: unknown) => {
    throw new CompileError(diagnosticsOf(failure, folder, entries[0]!));
  });

  const outputs = new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
  const compiled = entries.map(async (entry, index) => {
    const [file, code] = [files[index]!, outputs.get(`klpkit-${index}.js`)!];
    if (dirname(entry) !== folder && HAS_WRAPPERS.test(code))
      return (await bundleSources([file], plugins))[0]!;
    return { ...relocate(code, outputs.get(`klpkit-${index}.js.map`)!, folder, entry), file };
  });
  return Promise.all(compiled);
}
