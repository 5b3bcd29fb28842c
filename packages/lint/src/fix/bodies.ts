// Takes statements out of a function's body and puts them into another, with their comments.

import type { FunctionText, Outline, Statement } from './outline.ts';
import {
  type Edit,
  type Span,
  beginsLine,
  endsLine,
  indentAt,
  insert,
  linesAt,
  replace,
  startOfNextLine,
} from './text.ts';

/** Whole lines of statements, at an indent. */
export type Lines = (indent: string) => string;

/** Where the statement before `index` ends, or else the opening brace. */
const endBefore = ({ statements, body }: FunctionText, index: number): number =>
  statements[index - 1]?.end ?? body.start + 1;

/** A statement that has lines of its own takes them along, and the comments above it. */
function extentOf(text: string, from: FunctionText, statement: Statement): Span {
  const before = endBefore(from, from.statements.indexOf(statement));
  const start = endsLine(text, before) ? startOfNextLine(text, before) : undefined;
  if (start !== undefined && endsLine(text, statement.end))
    return { start, end: startOfNextLine(text, statement.end) };
  const spaces = /^[ \t]*/.exec(text.slice(statement.end))![0];
  return { start: statement.start, end: statement.end + spaces.length };
}

/** Neighbours are joined. */
function extentsOf(text: string, from: FunctionText, statements: readonly Statement[]): Span[] {
  const extents: Span[] = [];
  for (const statement of statements) {
    const { start, end } = extentOf(text, from, statement);
    if (extents.at(-1)?.end === start) extents.at(-1)!.end = end;
    else extents.push({ start, end });
  }
  return extents;
}

export function copyOf(text: string, from: FunctionText, statements: readonly Statement[]): Lines {
  if (from.isExpression) return (indent) => linesAt(indent, text, from.body).replace(/\n$/, ';\n');
  const extents = extentsOf(text, from, statements);
  return (indent) => extents.map((extent) => linesAt(indent, text, extent)).join('');
}

export function remove(text: string, from: FunctionText, statements: readonly Statement[]): Edit[] {
  if (from.isExpression) return [replace(from.body, '{}')];
  return extentsOf(text, from, statements).map(({ start, end }) => {
    const isFirst = start === startOfNextLine(text, from.body.start);
    const blankLines = isFirst ? /^([ \t]*\n)*/.exec(text.slice(end))![0] : '';
    return { start, end: end + blankLines.length, text: '' };
  });
}

function innerIndent(
  { text, indent }: Outline,
  { body, statements, isExpression }: FunctionText,
): string {
  const [first] = statements;
  return first && !isExpression && beginsLine(text, first.start)
    ? indentAt(text, first.start)
    : indentAt(text, body.start) + indent;
}

/** A body of these lines, laid out for the place of `like`'s. */
export function blockOf(outline: Outline, like: FunctionText, lines: Lines): string {
  return `{\n${lines(innerIndent(outline, like))}${indentAt(outline.text, like.body.start)}}`;
}

/** Puts lines before the statement at `index`, or after the last. */
export function add(outline: Outline, to: FunctionText, index: number, lines: Lines): Edit {
  const { text } = outline;
  const { body, statements } = to;
  if (to.isExpression) {
    const own = copyOf(text, to, statements);
    const both: Lines = (indent) =>
      index === 0 ? lines(indent) + own(indent) : own(indent) + lines(indent);
    return replace(body, blockOf(outline, to, both));
  }
  const before = endBefore(to, index);
  if (endsLine(text, before)) {
    // Kernel style has a blank line after the declarations.
    const next = startOfNextLine(text, before);
    const keepsGap = statements[index - 1]?.declares.length && text[next] === '\n';
    return insert(keepsGap ? next + 1 : next, lines(innerIndent(outline, to)));
  }
  const spread: Lines = (indent) =>
    linesAt(indent, text, { start: body.start + 1, end: before }) +
    lines(indent) +
    linesAt(indent, text, { start: before, end: body.end - 1 });
  return replace(body, blockOf(outline, to, spread));
}
