// Losing the history is no reason to stop a shell, so every failure here is ignored.

import { renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { readText } from '@klpkit/input';
import { makeFolder } from '../io/write.ts';

export const HISTORY_SIZE = 500;

function historyFile(): string {
  return join(
    process.env['XDG_STATE_HOME'] || join(homedir(), '.local', 'state'),
    'klpkit',
    'history',
  );
}

/** Newest first, as readline keeps it. */
export function loadHistory(): string[] {
  try {
    return readText(historyFile()).split('\n').filter(Boolean).reverse();
  } catch {
    return [];
  }
}

export function saveHistory(lines: readonly string[]): void {
  try {
    const file = historyFile();
    makeFolder(dirname(file));
    writeFileSync(`${file}.${process.pid}`, `${lines.toReversed().join('\n')}\n`, { mode: 0o600 });
    renameSync(`${file}.${process.pid}`, file);
  } catch {}
}
