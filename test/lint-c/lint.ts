import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { builtinRules, lintFiles } from '../../packages/lint/src/index.ts';

/** Writes the files to a new folder and lints `only`, or else every source and diff among them. */
export async function lint(files: Record<string, string | Buffer>, only?: string[]) {
  const dir = mkdtempSync(join(tmpdir(), 'klpkit c é-'));
  try {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      writeFileSync(join(dir, name), text);
    }
    const names = only ?? Object.keys(files).filter((name) => /\.(c|patch|diff)$/.test(name));
    const result = await lintFiles(
      names.map((name) => join(dir, name)),
      { rules: builtinRules },
    );
    const all = result.diagnostics.map(
      ({ rule, severity, message, file, line, column, notes }) => ({
        notes: notes?.map((note) => `${note.line}: ${note.message}`),
        rule,
        severity,
        message,
        file: relative(dir, file),
        line,
        column,
      }),
    );
    return {
      all,
      errors: all.filter(({ severity }) => severity === 'error'),
      patches: result.patches.map(({ file }) => relative(dir, file)),
    };
  } finally {
    rmSync(dir, { recursive: true });
  }
}

/** One hunk of a diff, from lines that start with ' ', '+' or '-'. */
export function hunk(start: number, body: string, heading = ''): string {
  const lines = body.split('\n');
  const count = (without: string) => lines.filter((line) => !line.startsWith(without)).length;
  return `@@ -${start},${count('+')} +${start},${count('-')} @@ ${heading}\n${body}\n`;
}

export const added = (text: string): string => text.replace(/^/gm, '+');

export const fileDiff = (path: string, ...hunks: string[]): string =>
  `diff --git a/${path} b/${path}\n--- a/${path}\n+++ b/${path}\n${hunks.join('')}`;
