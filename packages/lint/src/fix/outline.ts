// How source is laid out, as far as a mend needs to know. Each language gives it in this one form.

import { type Edit, type Span, applyEdits } from './text.ts';

/** A token. */
export interface Word extends Span {
  text: string;
  isName: boolean;
}

/** A statement at the top of a function's body. */
export interface Statement extends Span {
  words: Word[];
  declares: string[];
  /** What follows depends on it: it may jump, or holds something to the end of the block. */
  governsRest: boolean;
}

/** Where a function is made a callback. */
export interface Registration {
  /** All of it, less its `separator`. */
  entry: Span;
  /** Empty for a statement, which has its own end. */
  separator: ',' | '';
  /** What names the callback. */
  key: Word;
  /** What names the function, which may be `key` itself. Undefined if it is written in place. */
  value?: Word;
}

export interface FunctionText {
  /**
   * Its definition, if it is not written in its registration. `isPrivate` to its file. Only one that
   * `isWhole` can be copied: a macro may hide where it starts.
   */
  definition?: Span & { name: Word; isPrivate: boolean; isWhole: boolean };
  parameters: string[];
  /** With its braces, unless it `isExpression`. */
  body: Span;
  isExpression: boolean;
  statements: Statement[];
  /** Whether words of its body that are not its own variables mean the same at `offset`. */
  sharesScope(words: readonly Word[], offset: number): boolean;
  /** Its only registration as the callback that `key` matches. */
  registration(key: RegExp): Registration | undefined;
}

export interface Outline {
  text: string;
  words: Word[];
  /** One level, where the source shows none. */
  indent: string;
  /** Whether a function may be named above its definition. */
  hoists: boolean;
  /** The names in code that `words` leave out: directives, and the rest of a diff. */
  namedElsewhere: ReadonlySet<string>;
  /** The tokens of a text in this language, as its compiler reads them, and whatever else layout decides. */
  partsOf(text: string): string[];
  /** The function that the analysis places at `offset`. */
  functionAt(offset: number): FunctionText | undefined;
  /** Where a name is imported, in a language that imports them one by one. */
  importOf?(name: string): Word | undefined;
}

export const wordsIn = (words: readonly Word[], { start, end }: Span): Word[] =>
  words.filter((word) => start <= word.start && word.end <= end);

/** The names of variables and functions, without those of members. */
export const namesIn = (words: readonly Word[]): string[] =>
  words
    .filter(({ isName }, index) => isName && !/^(\??\.|->)$/.test(words[index - 1]?.text ?? ''))
    .map(({ text }) => text);

/** The words from the brace before `word` to the one after it, less those in braces within. */
export function siblingsOf(words: readonly Word[], word: Word): Word[] {
  const walk = (step: 1 | -1, inward: string, outward: string): Word[] => {
    const found: Word[] = [];
    for (let index = words.indexOf(word) + step, depth = 0; words[index]; index += step) {
      const { text } = words[index]!;
      if (text === inward) depth++;
      if (depth === 0) found.push(words[index]!);
      if (text === outward && depth-- === 0) break;
    }
    return found;
  };
  return [...walk(-1, '}', '{').reverse(), word, ...walk(1, '{', '}')];
}

/**
 * Whether all that the text said is still in it. New neighbours and a new indent can change a string,
 * put a line in a comment, or join two statements that have no semicolon.
 */
export function losesNothing(outline: Outline, edits: readonly Edit[]): boolean {
  const left = new Map<string, number>();
  for (const part of outline.partsOf(applyEdits(outline.text, edits)))
    left.set(part, (left.get(part) ?? 0) + 1);
  return outline.partsOf(outline.text).every((part) => {
    const count = left.get(part) ?? 0;
    left.set(part, count - 1);
    return count > 0;
  });
}
