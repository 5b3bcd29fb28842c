import { readdirSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, systemReason } from '@klpkit/input';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { statOf } from './paths.ts';
import { displayPath } from './terminal.ts';

export const SCRIPT_EXTENSIONS = ['ts', 'mts', 'js', 'mjs'];
export const C_EXTENSIONS = ['c', 'patch', 'diff'];

const SKIPPED = [
  '**/{node_modules,dist,test,tests,__tests__}/**',
  '**/*.{test,spec,d,config}.{ts,mts,js,mjs}',
  '**/*.mod.c',
];

function search(pattern: string, cwd: string, ignore: string[]): string[] {
  // tinyglobby passes over a folder that it cannot read, which would hide the patches in it.
  let failure: InputError | undefined;
  const watchedRead = (folder: string, options: never): unknown => {
    try {
      return readdirSync(folder, options);
    } catch (error) {
      if (statOf(folder)?.isDirectory()) {
        const file = displayPath(folder);
        failure ??= new InputError(`cannot read: ${systemReason(error)}`, { file });
      }
      throw error;
    }
  };
  const fs = { readdirSync: watchedRead as typeof readdirSync };
  const found = globSync(pattern, { cwd, ignore, fs, absolute: true, expandDirectories: false });
  if (failure) throw failure;
  return found.map((file) => resolve(file)).sort();
}

function expand(path: string, extensions: readonly string[]): string[] {
  try {
    if (!statSync(path).isDirectory()) return [resolve(path)];
  } catch (error) {
    if (!isDynamicPattern(path))
      throw new InputError(`cannot read: ${systemReason(error)}`, { file: path });
    const matches = search(path, resolve('.'), ['**/node_modules/**']).filter((file) =>
      extensions.some((extension) => file.endsWith(`.${extension}`)),
    );
    if (matches.length > 0) return matches;
    throw new InputError('no source file has this name or matches it', { file: path });
  }
  return search(`**/*.{${extensions.join(',')}}`, resolve(path), SKIPPED);
}

function identityOf(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}

/** The absolute paths that files, folders and glob patterns stand for, each file once. */
export function discover(paths: readonly string[], extensions: readonly string[]): string[] {
  const files = new Map<string, string>();
  for (const file of paths.flatMap((path) => expand(path, extensions))) {
    const identity = identityOf(file);
    if (!files.has(identity) || file === identity) files.set(identity, file);
  }
  return [...files.values()];
}
