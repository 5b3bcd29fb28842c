// Lays the user's sources out for kbuild, so that it finds all of them and writes among none.

import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { canUse } from '../host/tools.ts';

/** What an earlier build in the user's folder left, which must not stand in for this one's. */
const PRODUCTS = /^\.git$|^node_modules$|\.(o|ko|mod|mod\.c|cmd|order)$|^Module\.symvers$/;
const KBUILD = /(^|\/)(Kbuild|Makefile)$/;
/** Stands for each folder above the sources, whose own name may not suit make. */
const LEVEL = 'klpkit-build';

export interface Sources {
  /** What messages call them. */
  label: string;
  /** The user's folder that the build seems to run in. */
  folder?: string;
  /** Whether all of `folder` is copied. Otherwise its files are only there to be included. */
  whole?: boolean;
  /** Files to write over that, by name. */
  files?: ReadonlyMap<string, string | Uint8Array>;
  /** More arguments for make. */
  settings?: readonly string[];
  /** The user's file that each of `files` stands for. */
  origins?: ReadonlyMap<string, string>;
  /** The user's place for a line of one of `files`, if a tool wrote them. */
  placeOf?: (
    name: string,
    line: number,
  ) => { file: string; line: number; column: number } | undefined;
}

/** `folder` is where kbuild runs, deep in `root`. */
export interface Mirror {
  root: string;
  folder: string;
}

const entriesOf = (folder: string): string[] =>
  canUse(folder) ? readdirSync(folder).filter((name) => !PRODUCTS.test(name)) : [];

/** Follows links, but not back into a folder that it is in. */
function filesIn(folder: string, above: readonly string[] = []): string[] {
  const real = realpathSync(folder);
  if (above.some((each) => each === real || each.startsWith(real + sep))) return [];
  return entriesOf(folder).flatMap((name) => {
    const path = join(folder, name);
    const stats = canUse(path) ? statSync(path) : undefined;
    return stats?.isDirectory() ? filesIn(path, [...above, real]) : stats?.isFile() ? path : [];
  });
}

/** All of the folder, and the folders outside it in which its Kbuild has objects made. */
export function copiedFiles({ folder, whole }: Sources): string[] {
  if (folder === undefined || !whole) return [];
  const own = filesIn(folder);
  const outside = own
    .filter((file) => KBUILD.test(file))
    .flatMap((file) =>
      [...readFileSync(file, 'utf8').matchAll(/(?:\.\.\/)+[\w.+-]*\w\/(?=\S*\.o\b)/g)].map(
        ([path]) => resolve(dirname(file), path),
      ),
    );
  return [...new Set([...own, ...outside.flatMap((each) => (canUse(each) ? filesIn(each) : []))])];
}

/** The user's file for a path in the build, or undefined for one outside it. */
export function originOf(
  { folder, origins }: Sources,
  mirror: Mirror,
  path: string,
): string | undefined {
  if (relative(mirror.root, path).startsWith('..')) return undefined;
  const name = relative(mirror.folder, path);
  return origins?.get(name) ?? (folder && resolve(folder, name));
}

/** Links to all that is around the sources make `#include "../common.h"` work. */
export function mirrorOf(sources: Sources, root: string): Mirror {
  const { folder: origin, files = new Map() } = sources;
  const depth = origin?.split(sep).filter(Boolean).length ?? 0;
  const folder = join(root, ...Array<string>(depth || 1).fill(LEVEL));
  mkdirSync(folder, { recursive: true });
  for (const file of copiedFiles(sources))
    cpSync(file, join(folder, relative(origin!, file)), { dereference: true });
  for (const [name, text] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  for (let level = sources.whole ? 1 : 0; origin !== undefined && level <= depth; level++) {
    const up = Array<string>(level).fill('..');
    const [from, to] = [join(origin, ...up), join(folder, ...up)];
    const taken = new Set(readdirSync(to));
    for (const name of entriesOf(from))
      if (!taken.has(name) && (level > 0 || !KBUILD.test(name)))
        symlinkSync(join(from, name), join(to, name));
  }
  return { root, folder };
}
