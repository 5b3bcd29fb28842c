// Keeps what was built between runs. A failure here only costs time.

import { createHash } from 'node:crypto';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';

const MAX_ENTRIES = 256;

export function digest(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex');
}

export class BuildCache {
  private readonly folder: string | undefined;

  /** `parent` must be the user's own. With none, nothing is kept. */
  constructor(parent: string | undefined) {
    this.folder = parent && join(parent, 'linux-1');
  }

  read<T>(key: string): T | undefined {
    if (!this.folder) return undefined;
    try {
      const file = join(this.folder, key);
      const { sum, bytes } = deserialize(readFileSync(file)) as { sum: string; bytes: Buffer };
      utimesSync(file, new Date(), new Date());
      return digest(bytes) === sum ? (deserialize(bytes) as T) : undefined;
    } catch {
      return undefined;
    }
  }

  write(key: string, value: unknown): void {
    const { folder } = this;
    if (!folder) return;
    const staged = join(folder, `${key}.${process.pid}`);
    try {
      mkdirSync(folder, { recursive: true });
      const bytes = serialize(value);
      writeFileSync(staged, serialize({ sum: digest(bytes), bytes }));
      renameSync(staged, join(folder, key));
      const entries = readdirSync(folder)
        .map((name) => ({ file: join(folder, name), used: statSync(join(folder, name)).mtimeMs }))
        .sort((a, b) => b.used - a.used);
      for (const { file } of entries.slice(MAX_ENTRIES)) rmSync(file);
    } catch {
      if (statSync(staged, { throwIfNoEntry: false })) rmSync(staged);
    }
  }
}
