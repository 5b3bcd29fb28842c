// Joins the translator to the project: its imports, its plugins and the SDK's types.

import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { readText } from '@klpkit/input';
import type { GeneratedModule } from '@klpkit/linux';
import type { Translation } from '@klpkit/linux/c';
import { diskHost, type SourceHost } from '@klpkit/lint';
import { ImportResolver } from '@klpkit/lint/imports';
import type { Plugin } from '@klpkit/sdk';
import { CompileError } from '../build/compile-error.ts';
import { readTransformed } from '../build/sources.ts';
import { displayPath } from '../io/terminal.ts';
import { packagePath } from '../package.ts';

export type TranslatedPatch = Translation & GeneratedModule;

function sdkTypes(): Map<string, string> {
  const names = readdirSync(packagePath('dist/types')).filter(
    (name) => name.endsWith('.d.ts') && name !== 'runtime.d.ts',
  );
  return new Map(names.map((name) => [name, readText(packagePath('dist/types', name))]));
}

/**
 * The simulator or the linter must have accepted the patch's shape. With `linted`, the source is as
 * the linter saw it, before any `transform`. Adds each file to `read`, and throws `CompileError`.
 */
export async function translatePatch(
  file: string,
  plugins: readonly Plugin[],
  read?: Set<string>,
  linted?: SourceHost,
): Promise<TranslatedPatch> {
  const { translate } = await import('@klpkit/linux/c');
  const resolver = new ImportResolver(linted);
  const access = {
    readScript: (path: string) =>
      linted ? Promise.resolve(linted.readText(path)) : readTransformed(path, plugins),
    readC: (path: string) => (linted ?? diskHost).readText(displayPath(path)),
    resolve: (specifier: string, folder: string) => resolver.resolve(specifier, folder).file,
    sdkTypes: sdkTypes(),
  };
  const {
    translation,
    errors,
    read: paths,
  } = await translate((linted ?? diskHost).realPath(resolve(file)), access, plugins);
  for (const path of paths) read?.add(path);
  if (errors) throw new CompileError(errors);
  const placeOf: GeneratedModule['placeOf'] = (name, line) =>
    name.endsWith('.c') ? translation.places[line - 1] : undefined;
  return { ...translation, file, placeOf };
}
