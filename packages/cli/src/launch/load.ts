// Runs the bundled scripts from V8's code cache. Compiling them would be most of a short run.

import { isAscii } from 'node:buffer';

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';
import type * as cli from '../main.ts';
import { cacheEntry } from './code-cache.ts';
import { borrowBytes } from './scratch.ts';

const NOISE_MILLISECONDS = 100;

/** The scripts that are bundled apart from cli.js, each once it is loaded. */
const parts = new Map<string, unknown>([
  ['ts-morph', undefined],
  ['translator', undefined],
]);
/** V8 refuses a cache that was made under other flags. */
let tuning = '';

/** The linter runs much code a few hundred times, and optimising all of it costs more than it saves. */
const OPTIMISE_LATER = '--interrupt-budget=400000';
/** Each page that the young generation grows by is a fault. A build's second thread does need them. */
const STAY_SMALL = '--semi-space-growth-factor=1 --no-parallel-scavenge';
const V8_FLAGS = new Map([
  ['lint', `${OPTIMISE_LATER} ${STAY_SMALL}`],
  ['build', OPTIMISE_LATER],
]);

/** The flags are those of Node 20's V8: others would print a complaint. */
export function tuneFor(command: string): void {
  if (!V8_FLAGS.has(command) || !process.versions.v8.startsWith('11.3.')) return;
  process.getBuiltinModule('node:v8').setFlagsFromString(V8_FLAGS.get(command)!);
  tuning = `-for-${command}`;
}

function provide(id: string): unknown {
  if (!parts.has(id)) return require(id);
  if (!parts.get(id)) parts.set(id, load(id, id));
  return parts.get(id);
}

/** Each script is one function expression, as scripts/build.js wraps it. */
function load(name: string, label: string): unknown {
  const filename = join(__dirname, `${name}.js`);
  const source = borrowBytes(filename);
  const text = source.toString(isAscii(source) ? 'latin1' : 'utf8');
  const cache = cacheEntry(label + tuning, filename);
  const cached = cache?.read();

  const script = new Script(text, { filename, cachedData: cached?.code });
  const start = process.uptime();
  // Made at exit, the cache holds every function that this run compiled. A far longer run has compiled more.
  process.once('exit', () => {
    const workTime = (process.uptime() - start) * 1000;
    if (
      !cached ||
      script.cachedDataRejected ||
      workTime > cached.workTime * 1.5 + NOISE_MILLISECONDS
    )
      cache?.write(() => ({ code: script.createCachedData(), workTime }));
  });
  const loaded = { exports: {} };
  const { href } = pathToFileURL(filename);
  script.runInThisContext()(loaded, loaded.exports, provide, filename, __dirname, href);
  return loaded.exports;
}

/** Each `use` has a cache of its own, since each runs other functions. */
export function loadCli(use: string): typeof cli {
  return load('cli', use) as typeof cli;
}
