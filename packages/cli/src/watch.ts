import { setTimeout } from 'node:timers/promises';
import { EXIT } from './exit.ts';
import { explainFailure } from './failure.ts';
import { discover } from './io/discover.ts';
import { versionOf } from './io/paths.ts';
import { printError } from './io/terminal.ts';

const POLL_MILLISECONDS = 150;
/** On a large tree, polling rests this many times as long as it works. */
const REST_FACTOR = 20;

/** Polls, since that also sees editors that save by renaming, and mounts that send no events. */
async function untilChanged(seen: Map<string, string>, find: () => string[]): Promise<void> {
  let pause = POLL_MILLISECONDS;
  for (;;) {
    await setTimeout(pause);
    const start = performance.now();
    const files = [...find(), ...seen.keys()];
    if (files.some((file) => seen.get(file) !== versionOf(file))) return;
    pause = Math.max(POLL_MILLISECONDS, (performance.now() - start) * REST_FACTOR);
  }
}

/** Runs `pass` again after each change to the sources under `paths`, or to a file that it adds to `read`. */
export async function watch(
  paths: readonly string[],
  extensions: readonly string[],
  pass: (read: Set<string>) => Promise<unknown>,
): Promise<never> {
  discover(paths, extensions);
  const find = (): string[] => {
    try {
      return discover(paths, extensions);
    } catch {
      return []; // A file that went away shows as a change, and the next pass says why.
    }
  };
  process.stdout.once('error', () => process.exit(EXIT.ok));
  const read = new Set<string>();
  for (;;) {
    // Taken before the pass, so that a save in the middle of it counts.
    const seen = new Map([...find(), ...read].map((file) => [file, versionOf(file)]));
    await pass(read).catch(explainFailure);
    for (const file of read) if (!seen.has(file)) seen.set(file, versionOf(file));
    printError('Watching for changes. Press Ctrl-C to stop.');
    await untilChanged(seen, find);
    printError('');
  }
}
