// Reads single statements of a function of which a diff may show too little to parse.
import { callAt, isOpener, skip, type Token } from '../source/tokens.ts';

/** `target = value`, or a macro that does the same. */
export interface Store {
  target: Token[];
  value: Token[];
  /** Where it is in the body. */
  index: number;
  /** It declares its target, or changes it as `|=` does. */
  form?: 'declaration' | 'update';
}

const STORES_SECOND =
  /^(WRITE_ONCE|rcu_(assign|replace)_pointer|RCU_INIT_POINTER|smp_store_release|xchg)$/;
const SETS_HANDLER = /^(INIT_(DELAYED_)?WORK|timer_setup)$/;
const UPDATE = /^([-+*/%&|^]=|<<=|>>=|\+\+|--)$/;
const LOGS =
  /^(printk\w*|pr_\w+|(net)?dev_(err|warn|notice|info|dbg|crit)(_once|_ratelimited)?|WARN\w*)$/;
export const KEYWORD = /^(if|else|for|while|do|switch|case|return|goto|sizeof|struct|NULL)$/;

/** The index of the bracket that the one at `close` closes, or -1 if it is not shown. */
export function opening(tokens: Token[], close: number): number {
  let depth = 0;
  for (let index = close; index >= 0 && tokens[index]!.text !== ';'; index--) {
    if (/^[)\]}]$/.test(tokens[index]!.text)) depth++;
    else if (isOpener(tokens[index]!) && --depth === 0) return index;
  }
  return -1;
}

/** Where the name and its chain of members, indexes and calls start, if they end before `end`. */
function chainStart(tokens: Token[], end: number): number {
  let start = end;
  while (start > 0) {
    const { kind, text } = tokens[start - 1]!;
    if (text === ']' || text === ')') {
      const open = opening(tokens, start - 1);
      if (open < 0) break;
      start = open;
      if (KEYWORD.test(tokens[start - 1]?.text ?? '')) break;
    } else if (kind === 'name') {
      if (!/^(\.|->)$/.test(tokens[--start - 1]?.text ?? '')) break;
      start--;
    } else break;
  }
  return start;
}

function assignmentAt(body: Token[], index: number): Store[] {
  let start = chainStart(body, index);
  const name = start;
  while (body[start - 1]?.text === '*') start--;
  // `.field = value` is part of an initialiser.
  if (body[name]!.kind !== 'name' && body[name]!.text !== '(') return [];
  const before = body[start - 1];
  const declares =
    before?.kind === 'name' ? !KEYWORD.test(before.text) : before?.text === ',' && start < name;
  let end = index + 1;
  while (end < body.length && body[end]!.kind !== 'gap' && !/^[;,)}]$/.test(body[end]!.text))
    end = skip(body, end);
  const form = declares ? 'declaration' : body[index]!.text === '=' ? undefined : 'update';
  const target = body.slice(declares ? name : start, index);
  return [{ target, value: body.slice(index + 1, end), index, form }];
}

const setsHandler = ({ text }: Token): boolean => SETS_HANDLER.test(text);

export function storesIn(body: Token[]): Store[] {
  return body.flatMap((token, index): Store[] => {
    if (token.text === '=' || UPDATE.test(token.text)) return assignmentAt(body, index);
    if (!STORES_SECOND.test(token.text) && !setsHandler(token)) return [];
    const [first = [], value] = callAt(body, index)?.args ?? [];
    const target = first[0]?.text === '&' ? first.slice(1) : first;
    return value && target.length > 0 ? [{ target, value, index }] : [];
  });
}

/** The last member in a target, or its variable if it has none. */
export function lastName(target: Token[]): string {
  let name = '';
  for (let index = 0; index < target.length; index = skip(target, index))
    if (target[index]!.kind === 'name') name = target[index]!.text;
  return name;
}

export const namesIn = (tokens: Token[]): string[] =>
  tokens.filter(({ kind, text }) => kind === 'name' && !KEYWORD.test(text)).map(({ text }) => text);

/** The functions that are called, each with its arguments. */
export function callsIn(body: Token[]): { name: Token; args: Token[][] }[] {
  return body.flatMap((name, index) =>
    name.kind === 'name' && body[index + 1]?.text === '(' && !KEYWORD.test(name.text)
      ? [{ name, args: callAt(body, index)?.args ?? [] }]
      : [],
  );
}

export function withoutLogging(body: Token[]): Token[] {
  const kept: Token[] = [];
  for (let index = 0; index < body.length; index++) {
    const call = LOGS.test(body[index]!.text) ? callAt(body, index) : undefined;
    if (call) index = call.end - Number(body[call.end]?.text !== ';');
    else kept.push(body[index]!);
  }
  return kept;
}

/** Whether the name at `index` is the one that a declaration such as `struct a *b;` declares. */
function isDeclared(tokens: Token[], index: number): boolean {
  if (tokens[index]!.kind !== 'name' || !/^[;=,[)]$/.test(tokens[index + 1]?.text ?? ''))
    return false;
  let before = index - 1;
  while (tokens[before]?.text === '*') before--;
  const type = tokens[before];
  // `void (*handler)(void)`
  if (type?.text === '(') return before < index - 1 && tokens[index + 2]?.text === '(';
  return type?.kind === 'name' && !KEYWORD.test(type.text);
}

/** The names that a function's body declares. */
export function localsIn(body: Token[]): Set<string> {
  const locals = new Set<string>();
  let isInDeclaration = false;
  for (const [index, { text }] of body.entries()) {
    const isListed = isInDeclaration && /^[,*]$/.test(body[index - 1]!.text);
    if (isDeclared(body, index) || (isListed && /^[;=,[]$/.test(body[index + 1]?.text ?? ''))) {
      locals.add(text);
      isInDeclaration = true;
    } else if (text === ';' || text === '(') isInDeclaration = false;
  }
  return locals;
}
