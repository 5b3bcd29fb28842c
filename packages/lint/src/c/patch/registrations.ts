import type { Callbacks } from '@klpkit/sdk';
import { callAt, closing, type Token, unquote } from '../source/tokens.ts';
import type { Item } from '../syntax/items.ts';
import { type Definition, enclosingFunction, headOf } from '../syntax/outline.ts';
import type { Translation } from './translation.ts';

/** A callback that kpatch-build or klp-build attaches to the object that its file is built into. */
export interface Registration {
  slot: keyof Callbacks;
  /** The function's name. */
  callback: Token;
  /** Given by `.objname`. The build tools usually fill it in. */
  object?: string;
  /** From `KPATCH_LOAD_HOOK` or `KPATCH_UNLOAD_HOOK`, which kpatch had before it had callbacks. */
  isHook?: boolean;
  /** Set in a `struct klp_object`, of which one file may have several. */
  inStruct?: boolean;
  /** The registration itself is not shown. */
  isInferred?: boolean;
  /** Others may be in lines that the diff does not show. */
  mayHaveUnseenKin?: boolean;
}

export const SLOTS = new Map<string, keyof Callbacks>([
  ['pre_patch', 'prePatch'],
  ['post_patch', 'postPatch'],
  ['pre_unpatch', 'preUnpatch'],
  ['post_unpatch', 'postUnpatch'],
]);

export const CALLBACK_HEAD = /^[^{]*\(\s*(patch_obj|struct klp_obj)\w*( ?\*? ?\w*$| ?\* ?\w+\s*\))/;

const HOOKS = new Map<string, keyof Callbacks>([
  ['load', 'prePatch'],
  ['unload', 'postUnpatch'],
]);

const HOOK_MACRO = /^KPATCH_(\w+)_HOOK$/;
const HOOK_SECTION = /^\.kpatch\.hooks\.(\w+)$/;
const STATE_SECTION = /^\.(kpatch|klp)\.(\w+\.)?(system_)?states?$/;
const MACRO = /^(?:KPATCH|KLP)_(\w+)_CALLBACK$/;
const SECTION_ATTRIBUTE = /^_*(kpatch_)?section_*$/;
const SECTION = /^\.kpatch\.callbacks\.(\w+)$/;

/** The name in `f`, `&f` or `(cast)f`, unless it is null. */
const functionIn = (tokens: Token[]): Token | undefined =>
  tokens.findLast(({ kind, text }) => kind === 'name' && text !== 'NULL');

/** The tokens of the value in `.field = value`. */
function fieldValue(tokens: Token[], field: string): Token[] | undefined {
  const start = tokens.findIndex(
    ({ text }, at) =>
      text === field && tokens[at - 1]?.text === '.' && tokens[at + 1]?.text === '=',
  );
  return start < 0 ? undefined : firstValue(tokens.slice(start + 2));
}

function firstValue(tokens: Token[]): Token[] {
  const end = tokens.findIndex(({ text }) => /^[,;}]$/.test(text));
  return end < 0 ? tokens : tokens.slice(0, end);
}

function inSection({ tokens }: Item, slot: keyof Callbacks, marker: Token): Registration[] {
  const initialiser = tokens.slice(tokens.findIndex(({ text }) => text === '=') + 1);
  const value = fieldValue(tokens, 'fn') ?? firstValue(initialiser);
  if (value.length === 1 && /^(NULL|0)$/.test(value[0]!.text)) return [];
  const object = fieldValue(tokens, 'objname')?.find(({ kind }) => kind === 'string');
  const isShown = initialiser.length < tokens.length;
  const callback = (isShown ? functionIn(value) : undefined) ?? { ...marker, text: 'the callback' };
  return [
    { slot, callback, object: object && unquote(object.text), mayHaveUnseenKin: !marker.added },
  ];
}

/** `.pre_patch = f` at `index`, in a `struct klp_object` that a diff shows in part. */
function inStructPart({ tokens }: Item, index: number, slot: keyof Callbacks): Registration[] {
  if (tokens[index - 1]?.text !== '.' || tokens[index + 1]?.text !== '=') return [];
  const callback = functionIn(firstValue(tokens.slice(index + 2)));
  const open = tokens.findLastIndex(({ text }, at) => at < index && text === '{');
  const isWhole = tokens[open - 2]?.text === 'callbacks' && closing(tokens, open) > index;
  return callback ? [{ slot, callback, inStruct: true, mayHaveUnseenKin: !isWhole }] : [];
}

/** The section that an attribute at `index` names, quoted or not. */
function sectionAt(tokens: Token[], index: number): string {
  const name = SECTION_ATTRIBUTE.test(tokens[index]!.text) ? callAt(tokens, index)?.args[0] : [];
  return (name ?? []).map(({ text }) => text.replaceAll('"', '')).join('');
}

function registrationsAt(item: Item, index: number): Registration[] {
  const token = item.tokens[index]!;
  const field = item.complete ? undefined : SLOTS.get(token.text);
  if (field) return inStructPart(item, index, field);
  const section = sectionAt(item.tokens, index);
  const named = (macro: RegExp, sectionName: RegExp): string =>
    (macro.exec(token.text) ?? sectionName.exec(section))?.[1]?.toLowerCase() ?? '';
  const hook = HOOKS.get(named(HOOK_MACRO, HOOK_SECTION));
  const slot = hook ?? SLOTS.get(named(MACRO, SECTION));
  if (!slot) return [];
  const isHook = hook !== undefined;
  if (section) return inSection(item, slot, token).map((found) => ({ ...found, isHook }));
  const callback = functionIn(callAt(item.tokens, index)?.args[0] ?? []);
  return callback ? [{ slot, callback, isHook, mayHaveUnseenKin: !token.added }] : [];
}

const found = new WeakMap<Item, Registration[]>();

export function registrationsOf(item: Item): Registration[] {
  if (!found.has(item))
    found.set(
      item,
      item.tokens.flatMap(({ kind }, index) =>
        kind === 'name' ? registrationsAt(item, index) : [],
      ),
    );
  return found.get(item)!;
}

/** The callbacks that were there before a diff, which touches them and does not show them registered. */
export function unregisteredCallbacks(file: Translation): { name: Token; item: Item }[] {
  const named = new Set(file.items.flatMap(registrationsOf).map(({ callback }) => callback.text));
  return file.items.flatMap((item) => {
    const { kind, tokens } = item;
    const text = kind === 'fragment' || !tokens[0]!.added ? enclosingFunction(item) : undefined;
    if (text === undefined || named.has(text) || !CALLBACK_HEAD.test(headOf(item))) return [];
    const isHelper = file.items.some(
      (other) =>
        enclosingFunction(other) !== text && other.tokens.some((token) => token.text === text),
    );
    const place = tokens.find(({ added }) => added) ?? tokens[0]!;
    return isHelper ? [] : { name: { ...place, kind: 'name', text }, item };
  });
}

export function registrationsIn(file: Translation): Registration[] {
  const shown = file.items.flatMap(registrationsOf);
  // Only pre-patch has a result.
  const inferred = unregisteredCallbacks(file).find(({ item }) =>
    /^(static )?int\b/.test(headOf(item)),
  );
  return inferred && !shown.some(({ slot }) => slot === 'prePatch')
    ? [
        ...shown,
        { slot: 'prePatch', callback: inferred.name, isInferred: true, mayHaveUnseenKin: true },
      ]
    : shown;
}

/** The `struct klp_state` variables that a file puts in a section for the build tool to gather. */
export function systemStatesIn(file: Translation): Definition[] {
  return [...file.definitions.values()]
    .flat()
    .filter(
      ({ kind, item: { tokens } }) =>
        kind === 'variable' &&
        tokens.some((_, index) => STATE_SECTION.test(sectionAt(tokens, index))),
    );
}
