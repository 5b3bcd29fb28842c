// A template has placeholders such as `@@INIT_CALLS@@`, which a build step fills in.
import type { SourceProblem } from '../../ir.ts';
import { releasesFor } from '../dialect/releases.ts';
import { made, type Token } from '../source/tokens.ts';
import { type Item, splitItems } from './items.ts';
import { definitionsOf } from './outline.ts';
import { UNKNOWN } from './simplify.ts';
import { skipped, valueNames } from './skipping.ts';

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
  for (const token of tokens) {
    const last = joined.at(-1);
    const touches = last && !token.afterSpace;
    if (
      touches &&
      ((isWord(last) && (isPlaceholder(token) || isWord(token))) ||
        (isPlaceholder(last) && isWord(token)))
    )
      joined[joined.length - 1] = {
        ...last,
        kind: 'name',
        text: (last.text + token.text).replace(/\W/g, '_'),
      };
    else joined.push(token);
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
  return items
    .flatMap(({ kind, tokens }) => (kind === 'function' ? valueNames(tokens) : []))
    .filter(({ text }) => !spared.has(text))
    .flatMap((token) => made(token, [token], ...releasesFor(token.text)));
}

export function readTemplate(source: Token[]): Template {
  if (!source.some(isPlaceholder)) return { items: splitItems(source) };
  const joined = joinNames(source);
  const placeholders = joined.filter(isPlaceholder);
  const kept = withoutTopLevel(joined);
  const items = splitItems(kept);
  const [first] = placeholders;
  if (!first) return { items };
  const others = placeholders.length > 1 ? ` and ${placeholders.length - 1} more` : '';
  const reason = `this is a template, and what its build puts in place of \`${first.text}\`${others} is not known`;

  const problem: SourceProblem = { kind: 'unfollowed', message: reason, at: first.at };

  const fill = (item: Item): Token[] =>
    item.tokens
      .flatMap((token, index, tokens) => {
        if (!isPlaceholder(token)) return token;
        const before = tokens[index - 1];
        const next = tokens[index + 1]?.text;
        const startsLine = !before || isPlaceholder(before) || /^([;{}:)]|else)$/.test(before.text);
        if (item.kind === 'function' && startsLine && endsLine(tokens, index)) {
          const marker = skipped(first, reason, reachOf(item, items));
          return made(token, marker, ...(next === ';' ? [] : [';']));
        }
        if (next === '(') return made(token, token.text.replace(/\W/g, '_'));
        const isEntry = item.kind === 'declaration' && /^[{,]$/.test(before?.text ?? '');
        if (!isEntry) return made(token, UNKNOWN, '(', JSON.stringify(token.text), ')');
        // Entries of an array are left out. Among a struct's members, any member may be meant.
        const open = tokens.findIndex(({ text }) => text === '{');
        const depth = tokens
          .slice(0, index)
          .reduce((sum, { text }) => sum + Number(text === '{') - Number(text === '}'), 0);
        if (depth !== 1 || tokens[open - 2]?.text !== ']') return token;
        const rest = tokens.slice(index + 1).filter(({ text }) => !/^[,;]$/.test(text));
        return rest.length === 1
          ? made(token, '{', '}')
          : next === ','
            ? { ...token, text: '' }
            : [];
      })
      .filter((token, index, all) => token.text !== '' && all[index - 1]?.text !== '');

  return {
    items: items.map((item) =>
      item.tokens.some(isPlaceholder) ? { ...item, tokens: fill(item) } : item,
    ),
    problem,
    hiddenDefinitions: placeholders.some(
      (token) => !kept.includes(token) && !/INCLUDE|HEADER/i.test(token.text),
    )
      ? problem
      : undefined,
  };
}
