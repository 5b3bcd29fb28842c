// The statements of a C function, and how the kernel lays them out.

import type { SourceLocation } from '@klpkit/sdk';
import { type Code, not } from './code.ts';

export interface Line {
  text: string;
  at?: SourceLocation | undefined;
  /** The author wrote it, so it is not folded. */
  isVerbatim?: boolean;
  /** The text to look for uses in, if some names in `text` only look like those of outer things. */
  provisional?: string;
}

export type Statement = { at?: SourceLocation | undefined } & (
  | { kind: 'simple'; text: string; sets?: { local: string; value: string; isPure: boolean } }
  /** `return`, `break`, `continue` or `goto`. */
  | { kind: 'jump'; text: string }
  | { kind: 'label'; name: string }
  | { kind: 'comment'; lines: string[] }
  | { kind: 'blank' }
  | { kind: 'if'; test: Code; body: Statement[]; otherwise: Statement[] }
  /** A `do` has the `tail`. */
  | { kind: 'loop'; head: string; body: Statement[]; tail?: string; isEndless?: boolean }
  | { kind: 'switch'; head: string; cases: { label: string; body: Statement[] }[] }
);

export const isCode = ({ kind }: Statement): boolean => kind !== 'comment' && kind !== 'blank';

export function blocksOf(statement: Statement): Statement[][] {
  if (statement.kind === 'if') return [statement.body, statement.otherwise];
  if (statement.kind === 'switch') return statement.cases.map(({ body }) => body);
  return statement.kind === 'loop' ? [statement.body] : [];
}

export const flatten = (block: Statement[]): Statement[] =>
  block.flatMap((statement) => [statement, ...blocksOf(statement).flatMap(flatten)]);

export const jumpsIn = (block: Statement[]): Set<string> =>
  new Set(flatten(block).flatMap((each) => (each.kind === 'jump' ? each.text : [])));

/** Whether a `break` leaves the loop or the switch that has this block. */
const breaksOut = (block: Statement[]): boolean =>
  block.some((each) =>
    each.kind === 'if'
      ? blocksOf(each).some(breaksOut)
      : each.kind === 'jump' && each.text === 'break',
  );

/** Whether control can reach the end of a block. */
export function completes(block: Statement[]): boolean {
  const last = block.findLast(isCode);
  if (last?.kind === 'label')
    return (
      jumpsIn(block).has(`goto ${last.name}`) || completes(block.slice(0, block.indexOf(last)))
    );
  if (last?.kind === 'if') return completes(last.body) || completes(last.otherwise);
  if (last?.kind === 'loop') return !last.isEndless || breaksOut(last.body);
  if (last?.kind !== 'switch') return last?.kind !== 'jump';
  return (
    !last.cases.some(({ label }) => label === 'default') ||
    blocksOf(last).some(breaksOut) ||
    completes(last.cases.at(-1)!.body)
  );
}

const COMMENT_WIDTH = 76;

/** Nothing in it can end the comment, or join the next line to it. */
const harmless = (line: string): string =>
  line
    .replace(/[\p{C}\p{Zl}\p{Zp}]/gu, ' ')
    .replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, '$& ')
    .replace(/[\s\\]+$/, '');

/** A directive to the linter must be a comment of its own, next to its line. */
export function commentLines(lines: readonly string[]): string[] {
  const isDirective = (line: string): boolean => line.startsWith('klpkit-');
  const directives = lines.filter(isDirective);
  return [
    ...proseLines(lines.filter((line) => !isDirective(line))),
    ...directives.map((line) => `/* ${harmless(line)} */`),
  ];
}

function proseLines(lines: readonly string[]): string[] {
  const safe = lines.map(harmless);
  if (safe.length === 1 && safe[0]!.length <= COMMENT_WIDTH + 12) return [`/* ${safe[0]} */`];
  const pattern = new RegExp(`\\S.{0,${COMMENT_WIDTH}}(?= |$)|\\S+`, 'g');
  const isLong = safe.some((line) => line.length > COMMENT_WIDTH);
  const paragraphs = isLong
    ? safe
        .join('\n')
        .replace(/(?<=\S)\n(?=\w)/g, ' ')
        .split('\n')
    : safe;
  const folded = paragraphs.flatMap((line) => (isLong && line.match(pattern)) || line);
  const body = folded.map((line) => ` * ${line}`.replace(/[\s\\]+$/, ''));
  return lines.length === 0 ? [] : ['/*', ...body, ' */'];
}

const indented = (lines: Line[]): Line[] =>
  lines.map((line) =>
    /^(\w+:;?)?$/.test(line.text) && line.text !== 'default:'
      ? line
      : { ...line, text: `\t${line.text}` },
  );

const isOneLine = (block: Statement[]): boolean =>
  block.length === 1 && (block[0]!.kind === 'simple' || block[0]!.kind === 'jump');

/** If one branch of a chain needs braces, all get them. */
function printIf(first: Statement & { kind: 'if' }): Line[] {
  const branches: { head: string; body: Statement[]; at: Line['at'] }[] = [];
  for (let rest: Statement[] = [first]; rest.length > 0;) {
    const only = rest.length === 1 ? rest[0] : undefined;
    const start = branches.length > 0 ? 'else ' : '';
    if (only?.kind !== 'if') {
      branches.push({ head: 'else', body: rest, at: first.at });
      break;
    }
    const isInverted = only.body.length === 0 && only.otherwise.length > 0;
    const test = isInverted ? not(only.test) : only.test;
    const body = isInverted ? only.otherwise : only.body;
    branches.push({ head: `${start}if (${test.text})`, body, at: only.at });
    rest = isInverted ? [] : only.otherwise;
  }
  const hasBraces = !branches.every(({ body }) => isOneLine(body));
  const lines = branches.flatMap(({ head, body, at }, index) => [
    { text: hasBraces ? `${index > 0 ? '} ' : ''}${head} {` : head, at },
    ...printBlock(body),
  ]);
  return hasBraces ? [...lines, { text: '}' }] : lines;
}

function print(statement: Statement): Line[] {
  const { at } = statement;
  switch (statement.kind) {
    case 'simple':
    case 'jump':
      return [{ text: `${statement.text};`, at }];
    case 'label':
      return [{ text: `${statement.name}:` }];
    case 'comment':
      return commentLines(statement.lines).map((text) => ({ text, at }));
    case 'blank':
      return [{ text: '' }];
    case 'if':
      return printIf(statement);
    case 'loop': {
      const { head, body, tail } = statement;
      if (!tail && isOneLine(body)) return [{ text: head, at }, ...printBlock(body)];
      return [
        { text: `${head} {`, at },
        ...printBlock(body),
        { text: tail ? `} ${tail};` : '}', at },
      ];
    }
    case 'switch':
      return [
        { text: `${statement.head} {`, at },
        ...statement.cases.flatMap(({ label, body }) => [
          { text: `${label}:`, at },
          ...printBlock(body),
        ]),
        { text: '}' },
      ];
  }
}

/** One level deeper than what holds it. */
export function printBlock(block: Statement[]): Line[] {
  const kept = block.filter(
    ({ kind }, index) =>
      kind !== 'blank' || (index > 0 && (block[index + 1]?.kind ?? 'blank') !== 'blank'),
  );
  // A label needs a statement after it.
  const end: Line[] = kept.findLast(isCode)?.kind === 'label' ? [{ text: ';' }] : [];
  return indented([...kept.flatMap(print), ...end]);
}
