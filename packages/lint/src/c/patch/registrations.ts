import type { Callbacks } from '@klpkit/sdk';
import { callAt, closing, type Token, unquote } from '../source/tokens.ts';
import type { Item } from '../syntax/items.ts';
import type { Translation } from './translation.ts';

/** A callback that kpatch-build or klp-build attaches to the object that its file is built into. */
export interface Registration {
  slot: keyof Callbacks;
  /** The function's name. */
  callback: Token;
  /** Given by `.objname`. The build tools usually fill it in. */
  object?: string;
  /** Set in a `struct klp_object`, of which one file may have several. */
  inStruct?: boolean;
  /** Others may be in lines that the diff does not show. */
  mayHaveUnseenKin?: boolean;
}

export const SLOTS = new Map<string, keyof Callbacks>([
  ['pre_patch', 'prePatch'],
  ['post_patch', 'postPatch'],
  ['pre_unpatch', 'preUnpatch'],
  ['post_unpatch', 'postUnpatch'],
]);

const MACRO = /^(?:KPATCH|KLP)_(\w+)_CALLBACK$/;
const SECTION_ATTRIBUTE = /^_*(kpatch_)?section_*$/;
const SECTION = /^"?\.kpatch\.callbacks\.(\w+)"?$/;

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

export function registrationsIn(file: Translation): Registration[] {
  return file.items.flatMap((item) =>
    item.tokens.flatMap((token, index): Registration[] => {
      const field = item.complete ? undefined : SLOTS.get(token.text);
      if (field) return inStructPart(item, index, field);
      const macroSlot = SLOTS.get(MACRO.exec(token.text)?.[1]?.toLowerCase() ?? '');
      if (!macroSlot && !SECTION_ATTRIBUTE.test(token.text)) return [];
      const [argument = []] = callAt(item.tokens, index)?.args ?? [];
      if (macroSlot) {
        const callback = functionIn(argument);
        return callback ? [{ slot: macroSlot, callback, mayHaveUnseenKin: !token.added }] : [];
      }
      const section = argument
        .map(({ text }) => text)
        .join('')
        .replaceAll('""', '');
      const slot = SLOTS.get(SECTION.exec(section)?.[1] ?? '');
      return slot ? inSection(item, slot, token) : [];
    }),
  );
}
