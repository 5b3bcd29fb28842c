// Stands in for ts-morph in klpkit/runtime, which shares the command's copy in dist/ts-morph.js.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInThisContext } from 'node:vm';

const url = new URL('ts-morph.js', import.meta.url);
const filename = fileURLToPath(url);
const loaded = { exports: {} };
const run = runInThisContext(readFileSync(filename, 'utf8'), { filename });
run(loaded, loaded.exports, createRequire(url), filename, dirname(filename), url.href);

export const { Project, ts } = loaded.exports;
