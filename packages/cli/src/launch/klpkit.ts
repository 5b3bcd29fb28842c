#!/usr/bin/env node
// Starts the bundled command line. Compiling it and ts-morph would be most of a short run.

import type * as cli from '../main.ts';
import { cacheEntry } from './code-cache.ts';

const { isAscii } = process.getBuiltinModule('node:buffer');
const { readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const path = process.getBuiltinModule('node:path');
const { fileURLToPath } = process.getBuiltinModule('node:url');
const { Script } = process.getBuiltinModule('node:vm');

const nodeRequire = createRequire(import.meta.url);
let tsMorph: unknown;

function require(id: string): unknown {
  return id === 'ts-morph' ? (tsMorph ??= load('ts-morph', 'ts-morph')) : nodeRequire(id);
}

function load(name: string, label: string): unknown {
  const url = new URL(`${name}.cjs`, import.meta.url);
  const filename = fileURLToPath(url);
  const source = readFileSync(filename);
  const cache = cacheEntry(label, source);
  const cachedData = cache?.read();
  const text = source.toString(isAscii(source) ? 'latin1' : 'utf8');
  const parameters = 'module, exports, require, __filename, __dirname, __url';
  const script = new Script(`(function (${parameters}) {${text}\n})`, { filename, cachedData });
  // Made at exit, the cache holds every function that this command compiled on the way.
  if (cache && (!cachedData || script.cachedDataRejected))
    process.once('exit', () => cache.write(() => script.createCachedData()));
  const module = { exports: {} };
  script.runInThisContext()(
    module,
    module.exports,
    require,
    filename,
    path.dirname(filename),
    url.href,
  );
  return module.exports;
}

const args = process.argv.slice(2);
const command = /^[a-z]{1,12}$/.exec(args[0] ?? '')?.[0] ?? 'help';
void (load('cli', command) as typeof cli).main(args);
