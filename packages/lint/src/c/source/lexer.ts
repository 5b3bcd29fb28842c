import type { Comment, SourceProblem } from '../../ir.ts';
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

const LEXEME = new RegExp(
  [
    String.raw`(?<space>[^\S\n]+|\\[ \t]*\n)`,
    String.raw`(?<newline>\n)`,
    String.raw`(?<comment>/\*[^]*?(?:\*/|$)|//[^\n]*)`,
    String.raw`(?<string>"[^"\\\n]*(?:\\[^][^"\\\n]*)*")`,
    String.raw`(?<character>'(?:[^'\\\n]|\\.){1,8}')`,
    String.raw`(?<name>[A-Za-z_$\u0080-\uffff][\w$\u00a1-\uffff]*)`,
    String.raw`(?<number>\.?\d[\w.]*)`,
    String.raw`(?<punctuation>\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^!=<>]=|[^])`,
  ].join('|'),
  'y',
);
const TOKEN_KINDS = ['name', 'punctuation', 'number', 'string', 'character'] as const;

/** How much of an excerpt's start is the rest of a comment that began in unseen lines. */
function openCommentLength(text: string): number {
  const close = text.indexOf('*/');
  const open = text.indexOf('/*');
  if (close >= 0 && (open < 0 || close < open)) return close + 2;
  return /^(?:[ \t]* \*(?: .*)?(?:\n|$))+/.exec(text)?.[0].length ?? 0;
}

/** `margin` is the width of what stands before each line in `file`: 1 in a diff. */
function lexExcerpt(source: Source, excerpt: Excerpt, file: string, margin: number): void {
  const { lines, heading } = excerpt;
  const text = lines.map((line) => line.text).join('\n');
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
    const at = { file, line: lines[0]!.line, column: 1 };
    run.tokens.push({ kind: 'gap', text: heading, at, added: false, atMargin: true, afterSpace });
  }
  for (let offset = heading === undefined ? 0 : openCommentLength(text); offset < text.length;) {
    LEXEME.lastIndex = offset;
    const { 0: lexeme, groups = {} } = LEXEME.exec(text)!;
    advanceTo(offset);
    const { line, added } = lines[row]!;
    const atMargin = offset === rowStart;
    const at = { file, line, column: offset - rowStart + margin + 1 };
    offset += lexeme.length;

    const kind = TOKEN_KINDS.find((name) => groups[name] !== undefined);
    if (kind && lexeme === '#' && startsLine) run = startRun(true);
    else if (kind) run.tokens.push({ kind, text: lexeme, at, added, atMargin, afterSpace });
    else if (groups.newline && run.isDirective) run = startRun(false);
    else if (groups.comment) {
      if (source.whole && lexeme.startsWith('/*') && !lexeme.endsWith('*/'))
        source.problems.push({ kind: 'syntax', message: 'this comment is never closed', at });
      advanceTo(offset - 1);
      const inner = lexeme.slice(2).replace(/\*\/$/, '');
      if (inner.includes('klpkit-'))
        source.comments.push({ text: inner, at, endLine: lines[row]!.line });
    }
    startsLine = groups.newline !== undefined || (startsLine && !kind);
    afterSpace = !kind;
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
  { path, whole, excerpts }: { path: string; whole: boolean; excerpts: Excerpt[] },
): Source {
  const source: Source = { path, whole, runs: [], comments: [], problems: [] };
  for (const excerpt of excerpts) lexExcerpt(source, excerpt, file, 1);
  return source;
}
