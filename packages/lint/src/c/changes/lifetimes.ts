// Whether what a function stores is still there after it has returned.
import type { Token } from '../source/tokens.ts';
import { type EditedFile, textOf } from './edits.ts';
import type { Part } from './parts.ts';
import { callsIn, localsIn, namesIn, type Store } from './statements.ts';

export interface Scope {
  file: EditedFile;
  part: Part;
  locals: Set<string>;
  /** The function's stores, by the text of their target. */
  stores: Map<string, Store[]>;
  /** Whether a name is that of something which the diff adds. */
  isAdded: (name: string) => boolean;
}

export function storesByTarget(stores: Store[]): Scope['stores'] {
  const groups = new Map<string, Store[]>();
  for (const store of stores) {
    const place = textOf(store.target);
    if (!groups.has(place)) groups.set(place, []);
    groups.get(place)!.push(store);
  }
  return groups;
}

const callsByFile = new WeakMap<EditedFile, Map<string, Token[][][]>>();

/** The arguments of each call of a function that the file shows. */
function callsOf(name: string, file: EditedFile): Token[][][] {
  if (!callsByFile.has(file)) {
    const calls = new Map<string, Token[][][]>();
    for (const { name: callee, args } of file.parts.flatMap(({ body }) => callsIn(body))) {
      if (!calls.has(callee.text)) calls.set(callee.text, []);
      calls.get(callee.text)!.push(args);
    }
    callsByFile.set(file, calls);
  }
  return callsByFile.get(file)!.get(name) ?? [];
}

/** By the kernel's conventions, the caller prints these at once and then drops them. */
const MESSAGE_FOR_CALLER = /^ti -> error$|\bextack ->/;
const GLOBAL_HOOK = /_hook$|^(pm_power_off|panic_blink)$/;

const parametersOf = ({ head }: Part): string[] =>
  head
    .slice(head.indexOf('(') + 1)
    .split(',')
    .map((parameter) => /\(\*(\w+)|(\w+)\W*$/.exec(parameter)?.slice(1).join('') ?? '');

/** In a function that is shown in part, a name may be a local that unseen lines declare. */
function isGlobal(root: string, { file, part, locals }: Scope): boolean {
  if (locals.has(root) || parametersOf(part).includes(root)) return false;
  const usesAsGlobal = (other: Part): boolean => {
    const use = other.body.findIndex(({ kind, text }) => kind === 'gap' || text === root);
    return (
      other.body[use]?.text === root &&
      !/^(\.|->)$/.test(other.body[use - 1]?.text ?? '') &&
      !localsIn(other.body).has(root) &&
      !parametersOf(other).includes(root)
    );
  };
  const declares = (tokens: Token[]): boolean => tokens[0]!.atMargin && localsIn(tokens).has(root);
  return (
    file.parts.some((other) => other.kind === 'function' && usesAsGlobal(other)) ||
    GLOBAL_HOOK.test(root) ||
    file.items.some(({ kind, tokens }) => kind === 'declaration' && declares(tokens))
  );
}

/** `&local` or `&local.member`, or the address of one of the patch's variables. */
const isOwnAddress = (value: Token[], isOwn: (name: string) => boolean): boolean =>
  value[0]?.text === '&' && isOwn(value[1]?.text ?? '') && !value.some(({ text }) => text === '->');

/** Whether a pointer leads to the stack, to the patch's own data, or to memory that the function frees. */
function isShortLived(root: string, { index }: Store, scope: Scope): boolean {
  const { file, part, locals, stores, isAdded } = scope;
  const origin = stores.get(root)?.findLast((store) => store.index < index)?.value;
  if (origin) {
    const source = namesIn(origin).join(' ');
    const isFreed = callsIn(part.body.slice(index)).some(
      ({ name, args }) =>
        /^kv?free$/.test(name.text) &&
        textOf(args.flat()) === root &&
        name.at.column <= (part.body[1]?.at.column ?? 0) &&
        !part.body.some(({ text, atMargin }, at) => at > index && atMargin && text !== '}'),
    );
    return (
      source.includes('klp_shadow_') ||
      isFreed ||
      isOwnAddress(origin, (name) => locals.has(name) || isAdded(name))
    );
  }
  const position = parametersOf(part).indexOf(root);
  if (position < 0 || !file.additions.has(part)) return false;
  const given = callsOf(part.name, file).map((args) => args[position] ?? []);
  return given.length > 0 && given.every((arg) => isOwnAddress(arg, () => true));
}

/** Whether the target is a kernel global or in an object of the caller's. */
export function isLasting(store: Store, scope: Scope): boolean {
  const { target } = store;
  const root = namesIn(target)[0];
  if (!root || scope.isAdded(root) || MESSAGE_FOR_CALLER.test(textOf(target))) return false;
  if (target.some(({ text }) => text === '->')) return !isShortLived(root, store, scope);
  // `*out = …` most often sets a local of the caller's.
  return target[0]!.text !== '*' && isGlobal(root, scope);
}

/** Whether the function goes on to overwrite the target: with what it saved, or in the same block. */
export function isPutBack({ target, index }: Store, { part: { body }, stores }: Scope): boolean {
  const place = textOf(target);
  const before = textOf(body.slice(0, index));
  const isSaved = (value: Token[]): boolean =>
    (before.includes(`( * ${textOf(value)} ) (`) && before.includes(`) = ${place}`)) ||
    (stores.get(textOf(value)) ?? []).some(
      (store) => store.index <= index && textOf(store.value).includes(place),
    );
  const { column } = target[0]!.at;
  return stores.get(place)!.some((later) => {
    if (later.index <= index) return false;
    const staysInBlock =
      later.target[0]!.at.column <= column &&
      /^[;{}]$/.test(body[body.indexOf(later.target[0]!) - 1]!.text) &&
      !body
        .slice(index, later.index)
        .some(({ kind, text }) => kind === 'gap' || /^(else|case|default|return)$/.test(text));
    const isKernels = later.value.every(({ kind }) => kind !== 'string');
    return isSaved(later.value) || (staysInBlock && isKernels);
  });
}
