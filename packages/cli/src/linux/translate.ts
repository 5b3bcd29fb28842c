// Joins the translator to the project: its imports, its plugins and the SDK's types.

import { readdirSync, realpathSync } from 'node:fs';
import { readText } from '@klpkit/input';
import type { GeneratedModule } from '@klpkit/linux';
import type { Translation } from '@klpkit/linux/c';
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

/** The simulator must have loaded the patch first. Adds each file that it reads to `read`, and throws `CompileError`. */
export async function translatePatch(
  file: string,
  plugins: readonly Plugin[],
  read?: Set<string>,
): Promise<TranslatedPatch> {
  const { translate } = await import('@klpkit/linux/c');
  const resolver = new ImportResolver();
  const access = {
    readScript: (path: string) => readTransformed(path, plugins),
    readC: (path: string) => readText(displayPath(path)),
    resolve: (specifier: string, folder: string) => resolver.resolve(specifier, folder).file,
    sdkTypes: sdkTypes(),
  };
  const {
    translation,
    errors,
    read: paths,
  } = await translate(realpathSync.native(file), access, plugins);
  for (const path of paths) read?.add(path);
  if (errors) throw new CompileError(errors);
  const placeOf: GeneratedModule['placeOf'] = (name, line) =>
    name.endsWith('.c') ? translation.places[line - 1] : undefined;
  return { ...translation, file, placeOf };
}
