// The linter edits text that has no byte order mark and one kind of line end. This gives the bytes.

import { InputError, decodeText } from '@klpkit/input';
import { type Edit, applyEdits } from '@klpkit/lint/fix';

const LINE_END = /\r\n?|\n/g;
const NOT_ASCII = /[\x80-\uffff]+/g;

const countLines = (text: string): number => text.split('\n').length - 1;

/** A new line ends as the one in which its edit starts. */
function endsAfter(ends: readonly string[], text: string, edits: readonly Edit[]): string[] {
  let edited = [...ends];
  for (const { start, end, text: added } of edits.toSorted(
    (a, b) => b.start - a.start || b.end - a.end,
  )) {
    const row = countLines(text.slice(0, start));
    const own = Array<string>(countLines(added)).fill(ends[row] ?? ends.at(-1) ?? '\n');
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

  // A mend only moves or copies what is not ASCII, so the file itself shows how to spell that.
  const spellings = new Map<string, string>();
  const savedLines = saved.slice(mark.length).split(LINE_END);
  for (const [row, line] of text.split('\n').entries()) {
    const runs = savedLines[row]!.match(NOT_ASCII) ?? [];
    for (const [index, run] of (line.match(NOT_ASCII) ?? []).entries())
      spellings.set(run, runs[index] ?? run);
    spellings.set(line, savedLines[row]!);
  }

  let ends: string[] = saved.match(LINE_END) ?? [];
  for (const edits of changes) {
    ends = endsAfter(ends, text, edits);
    text = applyEdits(text, edits);
  }
  const spelt = (line: string): string =>
    spellings.get(line) ?? line.replace(NOT_ASCII, (run) => spellings.get(run) ?? run);
  const lines = text.split('\n').map((line, row) => spelt(line) + (ends[row] ?? ''));
  const result = ordered(Buffer.from(mark + lines.join(''), units));
  if (decodeText(result, file) === text) return result;
  throw new InputError('cannot be fixed in its encoding; save it as UTF-8', { file });
}
