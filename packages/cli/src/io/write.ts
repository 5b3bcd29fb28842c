import {
  chmodSync,
  chownSync,
  mkdirSync,
  renameSync,
  rmSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { InputError, systemReason } from '@klpkit/input';
import { statOf } from './paths.ts';
import { displayPath } from './terminal.ts';

export interface OutputFile {
  file: string;
  bytes: Uint8Array | string;
  /** The file whose permissions and owner it takes. */
  like?: Stats;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Holds back an interrupt until synchronous work is done, and then dies of it. */
export async function uninterrupted(work: () => void): Promise<void> {
  let received: NodeJS.Signals | undefined;
  const hold = (signal: NodeJS.Signals): void => void (received = signal);
  for (const signal of SIGNALS) process.on(signal, hold);
  try {
    work();
  } finally {
    // The first turn may begin after the event loop has looked for signals.
    await setImmediate();
    await setImmediate();
    for (const signal of SIGNALS) process.off(signal, hold);
    if (received) process.kill(process.pid, received);
  }
}

export function writing<T>(file: string, act: () => T): T {
  try {
    return act();
  } catch (error) {
    throw new InputError(`cannot write: ${systemReason(error)}`, { file: displayPath(file) });
  }
}

/** Node's recursive `mkdir` never returns where a folder refuses children with ENOENT, as /proc does. */
export function makeFolder(folder: string, onMade?: (folder: string) => void): void {
  const stats = statOf(folder);
  if (stats?.isDirectory()) return;
  if (!stats && dirname(folder) !== folder) makeFolder(dirname(folder), onMade);
  writing(folder, () => {
    if (stats) throw new Error('it is not a folder');
    try {
      mkdirSync(folder);
      onMade?.(folder);
    } catch (error) {
      if (!statOf(folder)?.isDirectory()) throw error;
    }
  });
}

function takeAfter(file: string, { mode, uid, gid }: Stats): void {
  // Only root can give a file away.
  if (process.getuid?.() === 0) chownSync(file, uid, gid);
  chmodSync(file, mode);
}

/** Writes every file beside its place before it moves any there, so none is ever half-written. */
export function writeAtomically(files: readonly OutputFile[]): Promise<void> {
  return uninterrupted(() => {
    const staged = new Map<string, string>();
    try {
      for (const folder of new Set(files.map(({ file }) => dirname(file)))) makeFolder(folder);
      for (const { file, bytes, like } of files) {
        const temporary = join(dirname(file), `.${basename(file)}.${process.pid}.tmp`);
        staged.set(temporary, file);
        writing(file, () => {
          if (statOf(file)?.isDirectory()) throw new Error('it is a folder');
          writeFileSync(temporary, bytes);
          if (like) takeAfter(temporary, like);
        });
      }
      for (const [temporary, file] of staged) writing(file, () => renameSync(temporary, file));
    } catch (error) {
      for (const temporary of staged.keys()) if (statOf(temporary)) rmSync(temporary);
      throw error;
    }
  });
}
