// Runs the real command, from dist, in a temporary folder. `npm run build` must have run.

import { spawn, spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
export const BIN = join(ROOT, 'dist/klpkit.js');
export const fixture = (...parts) => join(ROOT, 'test/fixtures', ...parts);

// Loading extra certificates can triple Node's start, and klpkit opens no connection.
const { NODE_EXTRA_CA_CERTS: _, ...ENV } = process.env;

/** Runs klpkit to its end. Options are those of `spawnSync`; `env` adds to the environment. */
export function klpkit(args, options = {}) {
  if (!existsSync(BIN)) throw new Error('dist is missing: run "npm run build" first');
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    encoding: 'utf8',
    timeout: 100_000,
    maxBuffer: 2 ** 28,
    ...options,
    env: { ...ENV, ...options.env },
  });
  return { status, stdout, stderr };
}

/** A folder holding `files` (path to content), removed when the current test ends. */
export function workspace(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'klpkit-')));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  const path = (...parts) => join(dir, ...parts);
  const write = (more) => {
    for (const [name, content] of Object.entries(more)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
    }
  };
  write(files);
  return {
    dir,
    path,
    write,
    read: (name) => readFileSync(path(name), 'utf8'),
    exists: (name) => existsSync(path(name)),
    klpkit: (...args) => klpkit(args, { cwd: dir }),
    /** Runs `klpkit run --script -` on this text. */
    script: (input, ...args) => klpkit(['run', '--script', '-', ...args], { cwd: dir, input }),
    /** Starts klpkit and returns the child process, which is ended with the test. */
    start(...args) {
      const child = spawn(process.execPath, [BIN, ...args], { cwd: dir, env: ENV });
      onTestFinished(() => void child.kill('SIGKILL'));
      return child;
    },
  };
}
