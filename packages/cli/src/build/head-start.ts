// Compiles on a second thread while the first one lints. Only lint can tell which files are
// patches, so this guesses; if the guess was wrong, or anything fails, the build compiles again.

import { availableParallelism } from 'node:os';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import { readText } from '@klpkit/input';
import type { Plugin } from '@klpkit/sdk';
import { packagePath } from '../package.ts';
import { compileEntries, type Compiled } from './entries.ts';

/** With fewer files, starting a thread costs more than it saves. */
const MIN_FILES = 24;

export interface HeadStart {
  /** The result for exactly these entries, if the thread has it. */
  take(entries: readonly string[]): Promise<Compiled | undefined>;
  cancel(): void;
}

export function headStart(
  files: readonly string[],
  plugins: readonly Plugin[],
): HeadStart | undefined {
  // Plugins are code, which cannot go to another thread.
  if (plugins.length > 0 || files.length < MIN_FILES || availableParallelism() < 2)
    return undefined;
  const worker = new Worker(packagePath('dist', 'worker.js'), { workerData: files });
  const result = new Promise<Compiled | undefined>((resolve) => {
    worker.once('message', resolve);
    for (const end of ['error', 'exit']) worker.once(end, () => resolve(undefined));
  });
  return {
    async take(entries) {
      const compiled = await result;
      const wanted = new Set(entries);
      const bundles = compiled?.bundles.filter(({ source }) => wanted.has(source));
      return bundles?.length === wanted.size ? { ...compiled!, bundles, errors: [] } : undefined;
    },
    cancel: () => void worker.terminate(),
  };
}

export async function compileForParent(): Promise<void> {
  const likely = (workerData as string[]).filter((file) => {
    const text = readText(file);
    return /\bdefine(Patch|Module)\b/.test(text) && /\bdefault\b/.test(text);
  });
  parentPort!.postMessage(await compileEntries(likely, []));
}
