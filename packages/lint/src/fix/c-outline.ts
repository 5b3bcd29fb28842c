// The outline of C as it is written, before any macro is expanded.

import { lexFile } from '../c/source/lexer.ts';
import { callAt, closing, skip, type Token } from '../c/source/tokens.ts';
import type { FunctionText, Outline, Registration, Statement, Word } from './outline.ts';
import { lineStarts } from './text.ts';

type CWord = Token & Word;

const JUMP = /^(return|goto)$/;
const ATTRIBUTE = /^__/;
const SCOPED = /^(guard|CLASS|__free|__cleanup)$/;
const DECLARING_MACRO = /^(DEFINE_|DECLARE_)|LIST_HEAD$/;
const STARTS_NO_DECLARATION = /^(return|goto|do|else)$/;

/** The index after the statement that starts at `index`. */
function endOfStatement(words: readonly CWord[], index: number): number {
  const first = words[index]?.text;
  if (first === undefined) return index;
  if (first === '{') return skip(words, index);
  if (first === 'do') return endOfStatement(words, endOfStatement(words, index + 1));
  // A name and brackets with no operator after them are `if`, a loop, or a macro that is one.
  const head = callAt(words, index)?.end ?? words.length;
  if (words[head]?.text === '{' || words[head]?.isName || /^(if|for|while)$/.test(first)) {
    const end = endOfStatement(words, head);
    return first === 'if' && words[end]?.text === 'else' ? endOfStatement(words, end + 1) : end;
  }
  let end = index;
  while (end < words.length && words[end]!.text !== ';') end = skip(words, end);
  return end + 1;
}

/** The words outside all brackets, with the first of each bracket. */
function outermost(words: readonly CWord[]): CWord[] {
  const outer: CWord[] = [];
  for (let index = 0; index < words.length; index = skip(words, index)) outer.push(words[index]!);
  return outer;
}

function declaredBy(words: readonly CWord[]): string[] {
  const [first, second] = words as [CWord, CWord?];
  if (DECLARING_MACRO.test(first.text) && words[2]) return [words[2].text];
  const startsWithType =
    first.isName && (second?.isName || second?.text === '*' || /typeof/.test(first.text));
  if (!startsWithType || STARTS_NO_DECLARATION.test(first.text)) return [];
  const outer = outermost(words);
  let isValue = false;
  return outer.flatMap(({ text, isName }, index) => {
    isValue = text === '=' || (isValue && text !== ',');
    return isName && !isValue && /^[=,;[]$/.test(outer[index + 1]?.text ?? '') ? text : [];
  });
}

function statementsIn(body: readonly CWord[]): Statement[] {
  const statements: Statement[] = [];
  for (let index = 0; index < body.length;) {
    const words = body.slice(index, endOfStatement(body, index));
    statements.push({
      start: words[0]!.start,
      end: words.at(-1)!.end,
      words,
      declares: declaredBy(words),
      governsRest:
        words[1]?.text === ':' ||
        words.some(({ text }) => JUMP.test(text)) ||
        outermost(words).some(({ text }) => SCOPED.test(text)),
    });
    index += words.length;
  }
  return statements;
}

/** `.pre_unpatch = name` or `KPATCH_PRE_UNPATCH_CALLBACK(name);`, with its key at `index`. */
function registrationAt(words: readonly CWord[], index: number, name: string): Registration[] {
  const [before, key, sign] = [words[index - 1], words[index]!, words[index + 1]?.text];
  const at = index + (words[index + 2]?.text === '&' ? 3 : 2);
  const [value, next, last] = words.slice(at, at + 3);
  if (value?.text !== name) return [];
  if (sign === '(' && next?.text === ')') {
    const { end } = last?.text === ';' ? last : next;
    return [{ entry: { start: key.start, end }, separator: '', key, value }];
  }
  if (sign !== '=' || before?.text !== '.') return [];
  const isOfCallbacks = words[index - 2]?.text === 'callbacks';
  const [lead, first] = words.slice(index - (isOfCallbacks ? 4 : 2));
  return /^[{,]$/.test(lead?.text ?? '')
    ? [{ entry: { start: first!.start, end: value.end }, separator: ',', key, value }]
    : [];
}

/** The names outside the bodies of functions. */
function mayDeclare(words: readonly CWord[]): Set<string> {
  const names = new Set<string>();
  for (let index = 0; index < words.length;) {
    const { text, isName } = words[index]!;
    if (isName) names.add(text);
    index = text === '{' && words[index - 1]?.text === ')' ? skip(words, index) : index + 1;
  }
  return names;
}

/** Where the names and attributes start that stand before the word at `index`. */
function startOfHead(run: readonly CWord[], index: number): number {
  let first = index;
  for (;;) {
    const before = run[first - 1];
    if (before?.isName) first--;
    else if (before?.text !== ')') return first;
    else {
      const end = first;
      const call = run.findLastIndex((_, at) => at < end && callAt(run, at)?.end === end);
      if (!ATTRIBUTE.test(run[call]?.text ?? '')) return first;
      first = call;
    }
  }
}

/** `run` has no directive in it, so all of it is compiled under the same conditions. */
function functionIn(run: CWord[], index: number, all: CWord[]): FunctionText | undefined {
  const head = callAt(run, index);
  const close = head && run[head.end]?.text === '{' ? closing(run, head.end) : -1;
  if (!head || close < 0) return undefined;
  const name = run[index]!;
  const first = startOfHead(run, index);
  const { start } = run[first]!;
  const { end } = run[close]!;
  const has = (word: string): boolean => run.slice(first, index).some(({ text }) => text === word);
  return {
    definition: { start, end, name, isPrivate: has('static'), isWhole: has('void') },
    parameters: head.args.flatMap((words) => (words.length > 1 ? words.at(-1)!.text : [])),
    body: { start: run[head.end]!.start, end },
    isExpression: false,
    statements: statementsIn(run.slice(head.end + 1, close)),
    sharesScope(words, offset) {
      const there = run.findIndex((word) => word.start === offset);
      if (there < 0) return false;
      const earlier = new Set(run.slice(0, there).map(({ text }) => text));
      const late = mayDeclare(run.slice(there, first));
      return words.every(({ text }) => earlier.has(text) || !late.has(text));
    },
    registration(key) {
      const found = all.flatMap(({ text }, at) =>
        key.test(text) ? registrationAt(all, at, name.text) : [],
      );
      return found.length === 1 ? found[0] : undefined;
    },
  };
}

const tokensOf = (text: string): Token[] => lexFile('', text).runs.flatMap(({ tokens }) => tokens);

/** A backslash joins two lines before anything else is read, in a comment too. */
const partsOf = (text: string): string[] =>
  tokensOf(text.replace(/\\[ \t]*\n/g, '')).map((token) => token.text);

/** `beyond` is other code of the same file. */
export function outlineC(text: string, beyond: string): Outline {
  const starts = lineStarts(text);
  const { runs: all } = lexFile('', text);
  const directives = all.flatMap(({ isDirective, tokens }) => (isDirective ? tokens : []));
  const runs = all
    .filter(({ isDirective }) => !isDirective)
    .map(({ tokens }) =>
      tokens.map((token): CWord => {
        const start = starts[token.at.line - 1]! + token.at.column - 1;
        return { ...token, start, end: start + token.text.length, isName: token.kind === 'name' };
      }),
    );
  const words = runs.flat();
  return {
    text,
    words,
    indent: '\t',
    hoists: false,
    namedElsewhere: new Set([...directives, ...tokensOf(beyond)].map((token) => token.text)),
    partsOf,
    functionAt(offset) {
      for (const run of runs) {
        const index = run.findIndex(({ start }) => start === offset);
        if (index >= 0) return functionIn(run, index, words);
      }
      return undefined;
    },
  };
}
