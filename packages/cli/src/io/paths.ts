import { statSync, type Stats } from 'node:fs';
import { relative, sep } from 'node:path';

/** Undefined for whatever cannot be reached, a symlink loop included. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

/** Differs after any change to a file, or to the names in a folder. */
export function versionOf(file: string): string {
  const stats = statOf(file);
  return stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : 'missing';
}

/** A relative path with `/` on every system. */
export function portablePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/');
}
