// What a check has read, so that it is done again just when one of those files changes.

import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type SourceHost, diskHost, withUnsavedText } from '@klpkit/lint';
import { versionOf } from '../io/paths.ts';

/** The text of each file that the editor has open, by its real path. Each edit has a new `revision`. */
export type OpenFiles = ReadonlyMap<string, { text: string; revision: number }>;

/** The version of each file or folder, by its real path, from just before it was read. */
export type Snapshot = Map<string, string>;

const NONE_OPEN: OpenFiles = new Map();

function versionIn(open: OpenFiles, path: string): string {
  return open.has(path) ? `revision ${open.get(path)!.revision}` : versionOf(path);
}

export function isCurrent(snapshot: Snapshot, open: OpenFiles = NONE_OPEN): boolean {
  for (const [path, version] of snapshot) if (versionIn(open, path) !== version) return false;
  return true;
}

/** Most paths that are asked for are headers that are not there, and an exception for each is slow. */
function rememberingRealPaths(): SourceHost['realPath'] {
  const known = new Map<string, string>();
  return function realPath(path) {
    if (!known.has(path))
      known.set(
        path,
        existsSync(path) || dirname(path) === path
          ? diskHost.realPath(path)
          : join(realPath(dirname(path)), basename(path)),
      );
    return known.get(path)!;
  };
}

/** Source as the editor has it, with a record of all that is asked. */
export class Reading {
  readonly snapshot: Snapshot = new Map();
  readonly host: SourceHost;

  constructor(readonly open: OpenFiles) {
    const realPath = rememberingRealPaths();
    const noted = (path: string): string => {
      const real = realPath(path);
      if (!this.snapshot.has(real)) this.snapshot.set(real, versionIn(open, real));
      return path;
    };
    const texts = withUnsavedText(
      [...open].map(([path, { text }]) => [path, text] as const),
      { ...diskHost, realPath },
    );
    this.host = {
      ...texts,
      readText: (path, maxBytes) => texts.readText(noted(path), maxBytes),
      isFile: (path) => texts.isFile(noted(path)),
      list: (folder) => texts.list(noted(folder)),
    };
  }
}

/** For `Projects`, which adds each file before it reads it. A config counts as saved, since it is run. */
export class SavedFiles extends Set<string> {
  readonly snapshot: Snapshot = new Map();

  constructor(private readonly onAdded: (path: string, version: string) => void) {
    super();
  }

  override add(path: string): this {
    if (this.has(path)) return this;
    const version = versionOf(path);
    this.snapshot.set(path, version);
    this.onAdded(path, version);
    return super.add(path);
  }
}
