import type { FileChange, Hunk } from '../source/diff.ts';
import { type Excerpt, lexExcerpts, type PatchedFile, type Source } from '../source/lexer.ts';
import { patchedFiles } from '../source/patched-files.ts';

/** The same stretches of a file, without and with the diff. In `before`, `added` marks what it removes. */
export interface Sides {
  path: string;
  /** Left out for a new file. */
  before?: Source;
  after: Source;
}

const KERNEL_SOURCE = /^(?!(tools|scripts|Documentation)\/).*\.([chsS]|inc)$/;

function reversedHunks(hunks: Hunk[]): Hunk[] {
  let growth = 0;
  return hunks.map(({ start, heading, lines }) => {
    const swapped = lines.map((line) => ({ ...line, added: line.removed, removed: line.added }));
    const hunk = { start: start - growth, heading, lines: swapped };
    for (const { added, removed } of lines) growth += Number(added) - Number(removed);
    return hunk;
  });
}

/** Undoing a series leaves out whatever one of its patches adds and another takes away. */
const undone = (changes: FileChange[]): FileChange[] =>
  changes.toReversed().map(({ path, created, deleted, hunks }) => ({
    path,
    created: deleted,
    deleted: created,
    hunks: reversedHunks(hunks),
  }));

/** A hunk that starts inside a `#define` has the heading of whatever came before the macro. */
function pastMacro(excerpt: Excerpt): Excerpt[] {
  if (excerpt.heading === undefined || !/^(?!\s*#).*\\$/.test(excerpt.lines[0]!.text))
    return [excerpt];
  const last = excerpt.lines.findIndex(({ text }) => !text.endsWith('\\'));
  const lines = last < 0 ? [] : excerpt.lines.slice(last + 1);
  return lines.length > 0 ? [{ lines, heading: '' }] : [];
}

export const isAssembly = (path: string): boolean => /\.s$/i.test(path);

/** Each file of the kernel's source that the diff `file` leaves changed. */
export function sidesOf(file: string, changes: FileChange[]): Sides[] {
  const lex = (shown: PatchedFile): Source => {
    const excerpts = isAssembly(shown.path) ? shown.excerpts : shown.excerpts.flatMap(pastMacro);
    return lexExcerpts(file, { ...shown, excerpts, redeclared: new Set() });
  };
  const sources = changes.filter(({ path }) => KERNEL_SOURCE.test(path));
  const originals = new Map(patchedFiles(undone(sources)).map((shown) => [shown.path, shown]));
  return patchedFiles(sources).map((shown) => {
    const original = originals.get(shown.path);
    return { path: shown.path, before: original && lex(original), after: lex(shown) };
  });
}
