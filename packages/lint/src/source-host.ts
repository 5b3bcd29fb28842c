import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { normaliseText, readCode, readText } from '@klpkit/input';

/** All that a front end may ask about files. Paths are absolute. */
export interface SourceHost {
  /** With `\n` line ends. Throws `InputError` if the file cannot be read, or is over `maxBytes`. */
  readText(path: string, maxBytes?: number): string;
  /** Throws `InputError` if what a script says depends on a guess at its encoding. */
  checkEncoding(path: string): void;
  isFile(path: string): boolean;
  /** The names in a folder, sorted; none if there is no such folder. */
  list(folder: string): string[];
  /** The path with its links followed, as far as it exists. */
  realPath(path: string): string;
}

function orElse<T>(ask: () => T, fallback: () => T): T {
  try {
    return ask();
  } catch {
    return fallback();
  }
}

export const diskHost: SourceHost = {
  readText,
  checkEncoding: (path) => void readCode(path),
  isFile: (path) =>
    orElse(
      () => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false,
      () => false,
    ),
  list: (folder) =>
    orElse(
      () => readdirSync(folder).sort(),
      () => [],
    ),
  realPath: (path) =>
    orElse(
      () => realpathSync.native(path),
      () =>
        dirname(path) === path ? path : join(diskHost.realPath(dirname(path)), basename(path)),
    ),
};

/** Shows `texts`, by path, in place of what `base` has there. The files need not exist. */
export function withUnsavedText(
  texts: Iterable<readonly [path: string, text: string]>,
  base: SourceHost = diskHost,
): SourceHost {
  const unsaved = new Map(
    [...texts].map(([path, text]) => [base.realPath(resolve(path)), normaliseText(text)]),
  );
  return {
    readText: (path, maxBytes) => unsaved.get(base.realPath(path)) ?? base.readText(path, maxBytes),
    checkEncoding(path) {
      if (!unsaved.has(base.realPath(path))) base.checkEncoding(path);
    },
    isFile: (path) => base.isFile(path) || unsaved.has(base.realPath(path)),
    list(folder) {
      const prefix = join(base.realPath(folder), sep);
      const added = [...unsaved.keys()]
        .filter((path) => path.startsWith(prefix))
        .map((path) => path.slice(prefix.length).split(sep, 1)[0]!);
      return [...new Set([...base.list(folder), ...added])].sort();
    },
    realPath: (path) => base.realPath(path),
  };
}
