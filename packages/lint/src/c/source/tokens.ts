import type { SourceLocation } from '@klpkit/sdk';

export interface Token {
  /**
   * A `gap` stands for lines that a diff does not show. Its text is the next hunk's heading.
   * A `placeholder`, such as `@@NAME@@`, is filled in by a build script.
   */
  kind: 'name' | 'number' | 'string' | 'character' | 'punctuation' | 'placeholder' | 'gap';
  text: string;
  at: SourceLocation;
  /** False on a diff's context lines, which are the kernel's code and not the patch's. */
  added: boolean;
  /** In the first column, where kernel style starts and ends top-level definitions. */
  atMargin: boolean;
  afterSpace: boolean;
}

const CLOSERS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);

export const isOpener = (token: Token): boolean => CLOSERS.has(token.text);

/** The index of the bracket that closes the one at `open`, or -1 if the text shown has none. */
export function closing(tokens: readonly Token[], open: number): number {
  const opener = tokens[open]!.text;
  const closer = CLOSERS.get(opener);
  let depth = 0;
  for (let index = open; index < tokens.length; index++) {
    const { kind, text } = tokens[index]!;
    if (kind === 'gap') break;
    if (text === opener) depth++;
    else if (text === closer && --depth === 0) return index;
  }
  return -1;
}

/** The index after the token at `index`, or after the whole bracketed group that it opens. */
export function skip(tokens: readonly Token[], index: number): number {
  if (!isOpener(tokens[index]!)) return index + 1;
  const close = closing(tokens, index);
  return close < 0 ? tokens.length : close + 1;
}

/** Splits at the commas that are outside all brackets. */
export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [];
  let start = 0;
  for (let index = 0; index < tokens.length; index = skip(tokens, index)) {
    if (tokens[index]!.text !== ',') continue;
    parts.push(tokens.slice(start, index));
    start = index + 1;
  }
  return [...parts, tokens.slice(start)];
}

/** For `name(a, b)` at `index`: its arguments, and the index after it. */
export function callAt(
  tokens: readonly Token[],
  index: number,
): { args: Token[][]; end: number } | undefined {
  if (tokens[index]?.kind !== 'name' || tokens[index + 1]?.text !== '(') return undefined;
  const close = closing(tokens, index + 1);
  if (close < 0) return undefined;
  return { args: splitAtCommas(tokens.slice(index + 2, close)), end: close + 1 };
}

export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, afterSpace }, at) => (at && afterSpace ? ` ${text}` : text)).join('');
}

/** A token that is not in the source, placed where `origin` is. */
export function madeAt(origin: Token, text: string): Token {
  let kind: Token['kind'] = 'punctuation';
  if (text.startsWith('"')) kind = 'string';
  else if (/^\d/.test(text)) kind = 'number';
  else if (/^\w/.test(text)) kind = 'name';
  return { kind, text, at: origin.at, added: origin.added, atMargin: false, afterSpace: true };
}

/** Tokens, and texts that are made into tokens at `origin`. */
export const made = (origin: Token, ...parts: (string | Token[])[]): Token[] =>
  parts.flatMap((part) => (typeof part === 'string' ? madeAt(origin, part) : part));

/** The value of an integer or floating literal; NaN if it is neither. */
export function numberValue(text: string): number {
  const digits = text.replace(/[ul]+$/i, '');
  return /^0[0-7]+$/.test(digits) ? Number.parseInt(digits, 8) : Number(digits);
}

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', '0': '\0' };

/** The contents of a string or character literal. */
export function unquote(text: string): string {
  return text.slice(1, -1).replace(/\\(.)/gs, (_, letter: string) => ESCAPES[letter] ?? letter);
}
