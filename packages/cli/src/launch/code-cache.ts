// V8's compiled code for the bundled scripts, kept between runs. Any failure here only costs time.

import { readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';

import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { attempt, cacheFolder } from './cache-folder.ts';
import { borrowBytes } from './scratch.ts';

const MAX_ENTRIES = 32;
/** A checksum of the rest, then `workTime`. V8 copies a cache that is not aligned to eight bytes. */
const HEADER_BYTES = 8;
const CHECKSUM_BYTES = 4;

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
