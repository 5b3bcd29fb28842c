// The source that a mend works on: a whole file, or what one hunk of a diff leaves.

import { isDiff } from '@klpkit/input';
import type { SourceLocation } from '@klpkit/sdk';
import { type Hunk, type HunkLine, readDiff } from '../c/source/diff.ts';
import { type Edit, countLines, lineStarts, replace } from './text.ts';

export interface Passage {
  text: string;
  /** What other hunks show of the same file. */
  beyond: string;
  /** Undefined for a place outside it. */
  offsetOf(at: SourceLocation): number | undefined;
  /** The same edits for the file. Undefined if they would change what a diff does not add. */
  inFile(edits: readonly Edit[]): Edit[] | undefined;
}

const NEW_RANGE = /(?<= \+)(\d+)(?:,(\d+))?/;

function wholeFile(file: string, text: string): Passage {
  const starts = lineStarts(text);
  return {
    text,
    beyond: '',
    offsetOf: (at) =>
      at.file === file && at.line <= starts.length
        ? starts[at.line - 1]! + at.column - 1
        : undefined,
    inFile: (edits) => [...edits],
  };
}

const keptBy = ({ lines }: Hunk): HunkLine[] => lines.filter(({ removed }) => !removed);

const textOf = (lines: readonly HunkLine[]): string =>
  lines.map(({ text }) => `${text}\n`).join('');

/** `hunks` are all that the diff has for the file that `hunk` changes, in order. */
function hunkOf(file: string, diff: string, hunk: Hunk, hunks: readonly Hunk[]): Passage {
  const later = hunks.slice(hunks.indexOf(hunk) + 1);
  const kept = keptBy(hunk);
  const text = textOf(kept);
  const starts = lineStarts(text);
  const diffStarts = lineStarts(diff);
  const rowAt = (offset: number): number => starts.findLastIndex((start) => start <= offset);
  const marginOf = (row: number): number => diffStarts[kept[row]!.line - 1]!;
  const areAdded = (first: number, last: number): boolean =>
    last < kept.length &&
    kept
      .slice(first, last + 1)
      .every(({ added, line }, index) => added && line === kept[first]!.line + index);

  function inDiff({ start, end, text: added }: Edit): Edit | undefined {
    const [first, last] = [rowAt(start), rowAt(end)];
    if (start !== starts[first] || end !== starts[last] || /[^\n]$/.test(added)) {
      if (!areAdded(first, last)) return undefined;
      return {
        start: marginOf(first) + 1 + start - starts[first]!,
        end: marginOf(last) + 1 + end - starts[last]!,
        text: added.replaceAll('\n', '\n+'),
      };
    }
    const lines = added.replace(/[^\n]*\n/g, '+$&');
    const after = (row: number): number => diffStarts[kept[row]!.line] ?? diff.length;
    if (first < last)
      return areAdded(first, last - 1)
        ? { start: marginOf(first), end: after(last - 1), text: lines }
        : undefined;
    // A hunk that begins or ends with no context applies only at that end of its file.
    if ((first === 0 || first === kept.length) && !(kept[first] ?? kept.at(-1)!).added)
      return undefined;
    const at = first < kept.length ? marginOf(first) : after(first - 1);
    return { start: at, end: at, text: lines };
  }

  function recounted({ lines }: Hunk, moved: number, grown: number): Edit {
    const header = diffStarts[lines[0]!.line - 2]!;
    const { 0: range, 1: first, 2: count = 1, index } = NEW_RANGE.exec(diff.slice(header))!;
    return replace(
      { start: header + index, end: header + index + range.length },
      `${Number(first) + moved},${Number(count) + grown}`,
    );
  }

  return {
    text,
    beyond: textOf(hunks.filter((other) => other !== hunk).flatMap(keptBy)),
    offsetOf(at) {
      const row = at.file === file ? kept.findIndex(({ line }) => line === at.line) : -1;
      return row < 0 ? undefined : starts[row]! + Math.max(at.column - 2, 0);
    },
    inFile(edits) {
      const placed = edits.flatMap((edit) => inDiff(edit) ?? []);
      if (placed.length < edits.length) return undefined;
      const growth = edits.reduce(
        (sum, edit) => sum + countLines(edit.text) - countLines(text.slice(edit.start, edit.end)),
        0,
      );
      if (growth === 0) return placed;
      const moved = later.filter(({ lines }) => lines.length > 0);
      return [
        recounted(hunk, 0, growth),
        ...placed,
        ...moved.map((other) => recounted(other, growth, 0)),
      ];
    },
  };
}

/** The passage that holds a place. `text` is that of its file. */
export function passageAt({ file, line }: SourceLocation, text: string): Passage | undefined {
  if (!isDiff(file)) return wholeFile(file, text);
  // Colours shift every column.
  if (text.includes('\x1b')) return undefined;
  const { changes } = readDiff(text, file);
  for (const [index, { path, hunks }] of changes.entries()) {
    const at = hunks.findIndex(({ lines }) => lines.some((each) => each.line === line));
    if (at < 0) continue;
    // A later patch of a series may have these lines for its context.
    const isBuiltOn = changes.slice(index + 1).some((other) => other.path === path);
    const all = changes.flatMap((other) => (other.path === path ? other.hunks : []));
    return isBuiltOn ? undefined : hunkOf(file, text, hunks[at]!, all);
  }
  return undefined;
}
