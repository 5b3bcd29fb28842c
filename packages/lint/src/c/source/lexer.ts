import type { Comment, SourceProblem } from '../../ir.ts';
import { encodingProblem, HIGH_BYTE } from './code-pages.ts';
import type { Token } from './tokens.ts';

export interface SourceLine {
  text: string;
  /** Its number in the file that the user gave: for a diff, in the diff. */
  line: number;
  added: boolean;
}

/** Consecutive lines of a C file. A file on disk is one excerpt; a diff shows several. */
export interface Excerpt {
  lines: SourceLine[];
  /** Set when unseen lines come before: the function that the hunk's header names, or ''. */
  heading?: string;
}

/** What a diff shows of a file once it is applied. */
export interface PatchedFile {
  path: string;
  whole: boolean;
  excerpts: Excerpt[];
  /** What removed lines declared. To declare it anew is not to add it. */
  redeclared: Set<string>;
}

/** Code up to the next directive, or one directive without its `#`. */
export interface Run {
  isDirective: boolean;
  tokens: Token[];
}

export interface Source {
  /** On disk, or as the diff names it. */
  path: string;
  /** False when a diff shows only parts of it. */
  whole: boolean;
  runs: Run[];
  comments: Comment[];
  problems: SourceProblem[];
}

const SPACE = /[^\S\n]+|\\[ \t]*\n/y;
const COMMENT = /\/\*[^]*?(?:\*\/|$)|\/\/[^\n]*/y;
const NAME = /[A-Za-z_$\u0080-\uffff][\w$\u00a1-\uffff]*/y;
const NUMBER = /\.?\d[\w.]*/y;
const STRING = /"[^"\\\n]*(?:\\[^][^"\\\n]*)*"/y;
const CHARACTER = /'(?:[^'\\\n]|\\.){1,8}'/y;
const PLACEHOLDER = /@@?[\w.-]+@@?|%%\w+%%|\$\{\w+\}|\$\(\w+\)/y;
const PUNCTUATION = /\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^!=<>]=|[^]/y;

type Lexeme = [kind: Token['kind'] | 'space' | 'newline' | 'comment', pattern: RegExp];

/** The first that matches counts, and the last always does. */
const LEXEMES: [...Lexeme, start: RegExp][] = [
  ['newline', /\n/y, /\n/],
  ['space', SPACE, /[\s\\]/],
  ['comment', COMMENT, /\//],
  ['placeholder', PLACEHOLDER, /[@%$]/],
  ['name', NAME, /[A-Za-z_$]/],
  ['number', NUMBER, /[.\d]/],
  ['string', STRING, /"/],
  ['character', CHARACTER, /'/],
  ['punctuation', PUNCTUATION, /[^]/],
];
const BY_FIRST_CHARACTER = Array.from({ length: 128 }, (_, code) =>
  LEXEMES.filter(([, , start]) => start.test(String.fromCharCode(code))),
);

/** The pattern's `lastIndex` is where the lexeme ends. */
function lexemeAt(text: string, offset: number): [...Lexeme, RegExp] {
  return (BY_FIRST_CHARACTER[text.charCodeAt(offset)] ?? LEXEMES).find(([, pattern]) => {
    pattern.lastIndex = offset;
    return pattern.test(text);
  })!;
}

/** How much of an excerpt's start is the rest of a comment that began in unseen lines. */
function openCommentLength(text: string): number {
  const close = text.indexOf('*/');
  const open = text.indexOf('/*');
  if (close >= 0 && (open < 0 || close < open)) return close + 2;
  return /^(?:[ \t]* \*(?:[ \t].*)?(?:\n|$))+/.exec(text)?.[0].length ?? 0;
}

/** `margin` is the width of what stands before each line in `file`: 1 in a diff. */
function lexExcerpt(source: Source, excerpt: Excerpt, file: string, margin: number): void {
  const { lines, heading } = excerpt;
  const text = lines.map((line) => line.text).join('\n');
  const hasHighBytes = HIGH_BYTE.test(text);
  let row = 0;
  let rowStart = 0;
  const advanceTo = (offset: number): void => {
    while (offset > rowStart + lines[row]!.text.length) rowStart += lines[row++]!.text.length + 1;
  };
  const startRun = (isDirective: boolean): Run => {
    source.runs.push({ isDirective, tokens: [] });
    return source.runs.at(-1)!;
  };

  let run = startRun(false);
  let startsLine = true;
  let afterSpace = true;
  if (heading !== undefined) {
    const { line } = lines[0]!;
    const at = { file, line, column: 1, endLine: line, endColumn: 1 };
    run.tokens.push({ kind: 'gap', text: heading, at, added: false, atMargin: true, afterSpace });
  }
  for (let offset = heading === undefined ? 0 : openCommentLength(text); offset < text.length;) {
    const start = offset;
    const [kind, pattern] = lexemeAt(text, start);
    offset = pattern.lastIndex;
    if (kind === 'space' || kind === 'newline') {
      if (kind === 'newline' && run.isDirective) run = startRun(false);
      startsLine ||= kind === 'newline';
      afterSpace = true;
      continue;
    }
    advanceTo(start);
    const { line, added } = lines[row]!;
    const atMargin = start === rowStart;
    const column = start - rowStart + margin + 1;
    advanceTo(offset - 1);
    const endLine = lines[row]!.line;
    const at = { file, line, column, endLine, endColumn: offset - rowStart + margin + 1 };
    const lexeme = text.slice(start, offset);

    if (kind === 'comment') {
      if (source.whole && lexeme.startsWith('/*') && !lexeme.endsWith('*/'))
        source.problems.push({ kind: 'syntax', message: 'this comment is never closed', at });
      if (lexeme.includes('klpkit-'))
        source.comments.push({ text: lexeme.slice(2).replace(/\*\/$/, ''), at, endLine });
    } else if (lexeme === '#' && startsLine) run = startRun(true);
    else {
      const token = { kind, text: lexeme, at, added, atMargin, afterSpace };
      run.tokens.push(token);
      const problem = hasHighBytes && encodingProblem(token, lines[row]!.text);
      if (problem && source.problems.at(-1)?.at.line !== line) source.problems.push(problem);
    }
    afterSpace = kind === 'comment';
    startsLine &&= afterSpace;
  }
}

export function lexFile(path: string, text: string): Source {
  const lines = text.split('\n').map((line, at) => ({ text: line, line: at + 1, added: true }));
  const source: Source = { path, whole: true, runs: [], comments: [], problems: [] };
  lexExcerpt(source, { lines }, path, 0);
  return source;
}

/** What the diff `file` shows of `path`, with positions in the diff. */
export function lexExcerpts(
  file: string,
  { path, whole, excerpts, redeclared }: PatchedFile,
): Source {
  const source: Source = { path, whole, runs: [], comments: [], problems: [] };
  for (const excerpt of excerpts) lexExcerpt(source, excerpt, file, 1);
  let marginLine = 0;
  for (const token of redeclared.size > 0 ? source.runs.flatMap(({ tokens }) => tokens) : []) {
    if (token.atMargin) marginLine = token.at.line;
    if (token.at.line === marginLine && redeclared.has(token.text)) token.added = false;
  }
  return source;
}
