// V8's compiled code for the bundled scripts, kept between runs. Any failure here only costs time.

import {
  accessSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { borrowBytes } from './scratch.ts';

const MAX_ENTRIES = 32;
/** A checksum of the rest, then `workTime`. V8 copies a cache that is not aligned to eight bytes. */
const HEADER_BYTES = 8;
const CHECKSUM_BYTES = 4;
const OTHERS_MAY_WRITE = 0o022;

function attempt<T>(act: () => T): T | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}

/** A cache is code, so its folder must be the user's own, and closed to everyone else. */
function privateFolder(parent: string, name: string): string | undefined {
  const folder = join(parent, name);
  if (!isAbsolute(folder)) return undefined;
  if (!existsSync(folder)) {
    attempt(() => mkdirSync(parent, { mode: 0o700 }));
    mkdirSync(folder, { mode: 0o700 });
  }
  accessSync(folder, constants.W_OK);
  const stats = lstatSync(folder);
  const mine =
    !process.getuid || (stats.uid === process.getuid() && !(stats.mode & OTHERS_MAY_WRITE));
  return stats.isDirectory() && mine ? folder : undefined;
}

function cacheFolder(): string | undefined {
  const { KLPKIT_NO_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (KLPKIT_NO_CACHE) return undefined;
  return (
    attempt(() =>
      privateFolder(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'klpkit'),
    ) ?? attempt(() => privateFolder(tmpdir(), `klpkit-cache-${process.getuid?.() ?? 'user'}`))
  );
}

function dropOldest(folder: string): void {
  const files = readdirSync(folder)
    .filter((name) => name.includes('.v8'))
    .map((name) => join(folder, name));
  const byAge = files.map((file) => ({ file, used: statSync(file).atimeMs }));
  byAge.sort((a, b) => b.used - a.used);
  for (const { file } of byAge.slice(MAX_ENTRIES)) rmSync(file);
}

export interface CachedCode {
  code: Buffer;
  /** The milliseconds for which the run that made it went on. */
  workTime: number;
}

export interface CacheEntry {
  read(): CachedCode | undefined;
  write(create: () => CachedCode): void;
}

/** V8 accepts a cache for any source of the same length, and does not check the cache's own bytes. */
export function cacheEntry(label: string, script: string): CacheEntry | undefined {
  const folder = cacheFolder();
  if (folder === undefined) return undefined;
  const { size, ino, ctimeMs } = statSync(script);
  const key = [label, size, ino, ctimeMs, process.version, process.arch].join('-');
  const file = join(folder, `${key}.v8`);
  return {
    read: () =>
      attempt(() => {
        const stored = borrowBytes(file);
        if (stored.readUInt32LE() !== crc32(stored.subarray(CHECKSUM_BYTES))) return undefined;
        return {
          code: stored.subarray(HEADER_BYTES),
          workTime: stored.readFloatLE(CHECKSUM_BYTES),
        };
      }),
    write(create) {
      const temporary = `${file}.${process.pid}`;
      attempt(() => {
        const { code, workTime } = create();
        const stored = Buffer.concat([Buffer.alloc(HEADER_BYTES), code]);
        stored.writeFloatLE(workTime, CHECKSUM_BYTES);
        stored.writeUInt32LE(crc32(stored.subarray(CHECKSUM_BYTES)));
        writeFileSync(temporary, stored, { mode: 0o600 });
        renameSync(temporary, file);
        dropOldest(folder);
      });
      attempt(() => rmSync(temporary, { force: true }));
    },
  };
}
