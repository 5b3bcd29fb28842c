// The linter edits text that has no byte order mark and one kind of line end. This gives the bytes.

import { InputError, decodeText } from '@klpkit/input';
import { type Edit, applyEdits, countLines } from '@klpkit/lint/fix';

const LINE_END = /\r\n?|\n/g;
const NOT_ASCII = /[\x80-\uffff]+/g;

/** A line of the file: its `text` as the linter reads it, and as it is `saved`, if no edit has added it. */
interface Line {
  text: string;
  saved?: string;
  end: string;
}

/**
 * A new line ends as the one in which its edit starts, or as the one above if only that begins alike:
 * in a diff of a file with CRLF, the headers have LF.
 */
function linesAfter(lines: readonly Line[], text: string, edits: readonly Edit[]): Line[] {
  let edited = [...lines];
  for (const { start, end, text: added } of edits.toSorted(
    (a, b) => b.start - a.start || b.end - a.end,
  )) {
    const row = countLines(text.slice(0, start));
    const near = [lines[row], lines[row - 1]].filter((line) => line?.end);
    const isAlike = (line: Line | undefined): boolean => line!.text[0] === added[0];
    const model = (text[start - 1] === '\n' && near.find(isAlike)) || near[0];
    const own = added
      .split('\n')
      .slice(0, -1)
      .map((each) => ({ text: each, end: model?.end ?? '\n' }));
    edited = edited.toSpliced(row, countLines(text.slice(start, end)), ...own);
  }
  return edited;
}

/** Each change edits the text that the one before it leaves. What they do not touch keeps its bytes. */
export function withChanges(bytes: Buffer, file: string, changes: readonly Edit[][]): Buffer {
  let text = decodeText(bytes, file);
  // Text has a zero byte only in UTF-16. Any other encoding passes through Latin-1 unharmed.
  const units = bytes.includes(0) ? 'utf16le' : 'latin1';
  const isBigEndian = units === 'utf16le' && (bytes[0] === 0xfe || bytes[0] === 0);
  const ordered = (some: Buffer): Buffer => (isBigEndian ? Buffer.from(some).swap16() : some);
  const saved = ordered(bytes).toString(units);
  const [mark] = /^(\uFEFF|\xef\xbb\xbf)?/.exec(saved)!;

  const savedLines = saved.slice(mark.length).split(LINE_END);
  const ends = saved.match(LINE_END) ?? [];
  let lines = text
    .split('\n')
    .map((line, row): Line => ({ text: line, saved: savedLines[row]!, end: ends[row] ?? '' }));

  // A mend only moves or copies what is not ASCII, so the file itself shows how to spell that.
  const spellings = new Map<string, string>();
  for (const line of lines) {
    const runs = line.saved!.match(NOT_ASCII) ?? [];
    for (const [index, run] of (line.text.match(NOT_ASCII) ?? []).entries())
      spellings.set(run, runs[index] ?? run);
    spellings.set(line.text, line.saved!);
  }

  for (const edits of changes) {
    lines = linesAfter(lines, text, edits);
    text = applyEdits(text, edits);
  }
  const spelt = (line: string, old: Line): string =>
    (old.text === line ? old.saved : undefined) ??
    spellings.get(line) ??
    line.replace(NOT_ASCII, (run) => spellings.get(run) ?? run);
  const all = text.split('\n').map((line, row) => spelt(line, lines[row]!) + lines[row]!.end);
  const result = ordered(Buffer.from(mark + all.join(''), units));
  if (decodeText(result, file) === text) return result;
  throw new InputError('cannot be fixed in its encoding; save it as UTF-8', { file });
}
