// What a user's project needs around klpkit, taken from the checkout.

import { spawnSync } from 'node:child_process';
import { mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cli.ts';

/** Stands for `npm install` of klpkit and vitest. */
export function linkPackages(dir) {
  mkdirSync(join(dir, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(dir, 'node_modules/klpkit'));
  symlinkSync(realpathSync(join(ROOT, 'node_modules/vitest')), join(dir, 'node_modules/vitest'));
}

/** Runs a program and gives its status, with standard output and error as one text. */
export function execute(program, args, options = {}) {
  const env = { ...process.env, NO_COLOR: '1', ...options.env };
  const { status, stdout, stderr } = spawnSync(program, args, {
    encoding: 'utf8',
    ...options,
    env,
  });
  return { status, output: stdout + stderr };
}

export const tsc = (cwd, ...args) =>
  execute(
    process.execPath,
    [join(ROOT, 'node_modules/typescript/bin/tsc'), '--pretty', 'false', ...args],
    { cwd },
  );

/** Checks libraries too, and knows no types of Node or the DOM. */
export const STRICT_TSCONFIG = JSON.stringify({
  compilerOptions: {
    strict: true,
    module: 'nodenext',
    target: 'es2022',
    lib: ['es2022'],
    types: [],
    noEmit: true,
    allowImportingTsExtensions: true,
  },
});
