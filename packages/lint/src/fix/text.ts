// Places in, and changes to, a text whose lines end with `\n`.

export interface Span {
  start: number;
  end: number;
}

/** The edits of one change do not overlap, and all count from the text as it was. */
export interface Edit extends Span {
  text: string;
}

export const insert = (at: number, text: string): Edit => ({ start: at, end: at, text });

export const replace = ({ start, end }: Span, text: string): Edit => ({ start, end, text });

export const contains = ({ start, end }: Span, offset: number): boolean =>
  start <= offset && offset < end;

/** What becomes of a part of `text`, by default all of it. */
export function applyEdits(
  text: string,
  edits: readonly Edit[],
  part: Span = { start: 0, end: text.length },
): string {
  let result = '';
  let done = part.start;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(done, edit.start) + edit.text;
    done = edit.end;
  }
  return result + text.slice(done, part.end);
}

export const countLines = (text: string): number => text.split('\n').length - 1;

export function lineStarts(text: string): number[] {
  return [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
}

export const startOfLine = (text: string, offset: number): number =>
  offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;

export const startOfNextLine = (text: string, offset: number): number =>
  text.indexOf('\n', offset) + 1 || text.length;

export const indentAt = (text: string, offset: number): string =>
  /^[ \t]*/.exec(text.slice(startOfLine(text, offset), startOfNextLine(text, offset)))![0];

export const beginsLine = (text: string, offset: number): boolean =>
  /^[ \t]*$/.test(text.slice(startOfLine(text, offset), offset));

/** Whether at most a comment follows on the line. */
export const endsLine = (text: string, offset: number): boolean =>
  /^[ \t]*(\/\*((?!\*\/).)*\*\/[ \t]*)?(\/\/.*)?\n$/.test(
    text.slice(offset, startOfNextLine(text, offset)),
  );

/** Unlike `trim`, it keeps a no-break space, which may be half a character of another encoding. */
export const trimmed = (text: string): string => text.replace(/^[ \t\n]+|[ \t\n]+$/g, '');

/** A part of `text` as whole lines that stand at `indent`. Empty if the part is blank. */
export function linesAt(indent: string, text: string, { start, end }: Span): string {
  const part = text.slice(start, end);
  const first = part.search(/[^ \t\n]/);
  if (first < 0) return '';
  const old = indentAt(text, start + first);
  return trimmed(part)
    .split('\n')
    .map((line) => `${line && indent}${line.startsWith(old) ? line.slice(old.length) : line}\n`)
    .join('');
}
