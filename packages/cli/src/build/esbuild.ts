// What compiling a patch and compiling a config have in common.

import { extname, resolve } from 'node:path';
import { InputError } from '@klpkit/input';
import type { Diagnostic, SourceLocation } from '@klpkit/sdk';
import type { BuildFailure, Loader, Location, Message } from 'esbuild';

export const SDK = 'klpkit/sdk';

export const NO_IMPORT = 'a patch cannot use import(); use an import statement';
export const NO_REQUIRE = 'a patch cannot use require(); use an import statement';

/** esbuild's remarks on imports that it cannot follow, which are errors in a patch. */
export const UNFOLLOWED_IMPORTS = new Map([
  ['unsupported-dynamic-import', NO_IMPORT],
  ['unsupported-require-call', NO_REQUIRE],
  ['indirect-require', NO_REQUIRE],
]);

export function loaderOf(file: string): Loader {
  const extension = extname(file);
  if (extension === '.json') return 'json';
  return /^\.[cm]?js$/.test(extension) ? 'js' : 'ts';
}

function locationOf(
  { file, line, column, length, lineText }: Location,
  folder: string,
): SourceLocation {
  // esbuild counts bytes from 0.
  const columnAt = (bytes: number): number =>
    Buffer.from(lineText).toString('utf8', 0, bytes).length + 1;
  const range = length > 0 && { endLine: line, endColumn: columnAt(column + length) };
  return { file: resolve(folder, file), line, column: columnAt(column), ...range };
}

/** The errors of a failed esbuild run. Throws when the failure is not the source's own. */
export function diagnosticsOf(
  failure: unknown,
  folder: string,
  fallbackFile: string,
): [Diagnostic, ...Diagnostic[]] {
  const { errors = [] } = failure as Partial<BuildFailure>;
  const thrown = errors.find(({ detail }) => detail instanceof InputError);
  if (thrown) throw thrown.detail;
  const convert = ({ id, text, location, notes, pluginName, detail }: Message): Diagnostic => ({
    rule: 'build',
    severity: 'error',
    message:
      pluginName && pluginName !== 'klpkit'
        ? `[${pluginName}] ${text}`
        : (UNFOLLOWED_IMPORTS.get(id) ?? text),
    ...(location && !detail
      ? locationOf(location, folder)
      : { file: fallbackFile, line: 1, column: 1 }),
    notes: notes.flatMap((note) =>
      note.location && !detail ? { ...locationOf(note.location, folder), message: note.text } : [],
    ),
  });
  const [first, ...rest] = errors.map(convert);
  if (!first) throw failure;
  return [first, ...rest];
}
