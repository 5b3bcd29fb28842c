// A template has placeholders such as `@@INIT_CALLS@@`, which a build step fills in.
import type { SourceProblem } from '../../ir.ts';
import { releasesFor } from '../dialect/releases.ts';
import { made, type Token } from '../source/tokens.ts';
import { type Item, splitItems } from './items.ts';
import { definitionsOf, functionHead } from './outline.ts';
import { UNKNOWN } from './simplify.ts';
import { skipped, valueNames } from './skipping.ts';
import { stepsOf } from './steps.ts';
import { GIVES_BACK } from './stitching.ts';

export interface Template {
  items: Item[];
  /** The one warning for all of a file's placeholders. */
  problem?: SourceProblem;
  /** The same, if a placeholder stands between definitions and may be any number of them. */
  hiddenDefinitions?: SourceProblem;
}

const isPlaceholder = (token: Token | undefined): boolean => token?.kind === 'placeholder';
const isWord = (token: Token | undefined): boolean => /^(name|number)$/.test(token?.kind ?? '');

/** Whatever stands for `@ID@` in `fix_@ID@_init`, it is the same name each time. */
function joinNames(tokens: Token[]): Token[] {
  const joined: Token[] = [];
  for (const [index, token] of tokens.entries()) {
    const before = tokens[index - 1];
    const touches = before?.at.endLine === token.at.line && before.at.endColumn === token.at.column;
    if (
      touches &&
      ((isWord(before) && isPlaceholder(token)) || (isPlaceholder(before) && isWord(token)))
    ) {
      const start = joined.pop()!;
      joined.push({ ...start, kind: 'name', text: (start.text + token.text).replace(/\W/g, '_') });
    } else joined.push(token);
  }
  return joined;
}

function endsLine(tokens: Token[], index: number): boolean {
  const next = tokens[index + 1];
  return (
    !next ||
    next.kind === 'gap' ||
    /^[;}]$/.test(next.text) ||
    next.at.line !== tokens[index]!.at.line
  );
}

function withoutTopLevel(tokens: Token[]): Token[] {
  let depth = 0;
  let isBetween = true;
  return tokens.filter((token, index) => {
    if (isPlaceholder(token) && isBetween && endsLine(tokens, index)) return false;
    depth =
      token.kind === 'gap' ? 0 : depth + Number(token.text === '{') - Number(token.text === '}');
    isBetween = depth <= 0 && /^[;})]$/.test(token.text);
    return true;
  });
}

/** Init cannot undo what callbacks do later. It may take what they give back, or set what they only read. */
function reachOfInit(init: Item, items: Item[], code: Token[]): Token[] {
  const givenBack = stepsOf(code).flatMap(({ tokens }) =>
    tokens.some(({ text }) => GIVES_BACK.test(text)) ? tokens : [],
  );
  const isSet = new Set(
    code.flatMap(({ text }, index) =>
      code[index + 1]?.text === '=' || code[index - 1]?.text === '&' ? text : [],
    ),
  );
  const neverSet = items
    .flatMap(definitionsOf)
    .filter(({ kind, name }) => kind === 'variable' && !isSet.has(name.text));
  return [...valueNames([...init.tokens, ...givenBack]), ...neverSet.map(({ name }) => name)];
}

/**
 * What statements put into `item` may change. They leave alone the patch's declaration, which the
 * template spells out, and locks that the function does not use.
 */
function reachOf(item: Item, items: Item[]): Token[] {
  const used = new Set(item.tokens.map(({ text }) => text));
  const spared = new Set(
    items.flatMap(definitionsOf).flatMap(({ kind, name, item: { tokens } }) => {
      const type = tokens
        .slice(0, tokens.indexOf(name))
        .map(({ text }) => text)
        .join(' ');
      const isIdleLock =
        /\b(\w*mutex|\w*(spin|rw)lock\w*|rw_semaphore)\b/.test(type) && !used.has(name.text);
      return kind === 'function' || /\bklp_(patch|object|func)\b/.test(type) || isIdleLock
        ? name.text
        : [];
    }),
  );
  const code = items.flatMap((other) =>
    other.kind === 'function' ? (functionHead(other)?.body ?? []) : [],
  );
  return (used.has('klp_enable_patch') ? reachOfInit(item, items, code) : valueNames(code))
    .filter(({ text }) => !spared.has(text))
    .flatMap((token) => made(token, [token], ...releasesFor(token.text)));
}

const depthAfter = (tokens: Token[]): number =>
  tokens.reduce((depth, { text }) => depth + Number(text === '{') - Number(text === '}'), 0);

/** Entries of an array are left out, but for the empty one that may end it. */
function withoutEntries(tokens: Token[]): Token[] {
  if (tokens[tokens.findIndex(({ text }) => text === '{') - 2]?.text !== ']') return tokens;
  const isEntry = (index: number): boolean =>
    isPlaceholder(tokens[index]) && depthAfter(tokens.slice(0, index)) === 1;
  const last = tokens.findLastIndex(({ text }) => !/^[,;}]$/.test(text));
  return tokens.flatMap((token, index) => {
    if (isEntry(index)) return index === last ? made(token, '{', '}') : [];
    return token.text === ',' && isEntry(index - 1) ? [] : token;
  });
}

/** `statements` gives what runs for a placeholder that stands for some. */
function filled({ kind, tokens: given }: Item, statements: () => Token[]): Token[] {
  const tokens = kind === 'declaration' ? withoutEntries(given) : given;
  return tokens.flatMap((token, index) => {
    if (!isPlaceholder(token)) return token;
    const before = tokens[index - 1];
    const next = tokens[index + 1]?.text;
    const startsLine = !before || isPlaceholder(before) || /^([;{}:)]|else)$/.test(before.text);
    if (/function|fragment/.test(kind) && startsLine && endsLine(tokens, index))
      return made(token, statements(), next === ';' ? [] : ';');
    if (next === '(') return made(token, token.text.replace(/\W/g, '_'));
    // Among a struct's members it may set any of them, so the declaration is left not to parse.
    if (kind === 'declaration' && /^[{,]$/.test(before?.text ?? '')) return token;
    return made(token, UNKNOWN, '(', JSON.stringify(token.text), ')');
  });
}

export function readTemplate(source: Token[]): Template {
  const joined = source.some(isPlaceholder) ? joinNames(source) : source;
  const placeholders = joined.filter(isPlaceholder);
  const [first] = placeholders;
  if (!first) return { items: splitItems(joined) };
  const kept = withoutTopLevel(joined);
  const items = splitItems(kept);
  const others = placeholders.length > 1 ? ` and ${placeholders.length - 1} more` : '';
  const message = `this is a template, and what its build puts in place of \`${first.text}\`${others} is not known`;
  const problem: SourceProblem = { kind: 'unfollowed', message, at: first.at };
  const mayDefine = (token: Token): boolean =>
    !kept.includes(token) && !/INCLUDE|HEADER/i.test(token.text);
  return {
    items: items.map((item) => ({
      ...item,
      tokens: filled(item, () => skipped(first, message, reachOf(item, items))),
    })),
    problem,
    hiddenDefinitions: placeholders.some(mayDefine) ? problem : undefined,
  };
}
