// The two unpatch callbacks, and how source refers to them.

import type { FunctionText, Outline } from './outline.ts';

export type Unpatch = 'preUnpatch' | 'postUnpatch';

export const otherUnpatch = (role: Unpatch): Unpatch =>
  role === 'preUnpatch' ? 'postUnpatch' : 'preUnpatch';

/** The words that register a function as each. */
export const KEYS: Record<Unpatch, RegExp> = {
  preUnpatch: /^(preUnpatch|pre_unpatch|\w+_PRE_UNPATCH_CALLBACK)$/,
  postUnpatch: /^(postUnpatch|post_unpatch|\w+_POST_UNPATCH_CALLBACK)$/,
};

const MEMBER = /^(\??\.|->)$/;

/** As in `callbacks.preUnpatch()`. */
export const isCalledByKey = ({ words }: Outline, role: Unpatch): boolean =>
  words.some(
    ({ text }, index) =>
      KEYS[role].test(text) &&
      MEMBER.test(words[index - 1]?.text ?? '') &&
      /^(\(|\?\.|!)$/.test(words[index + 1]?.text ?? ''),
  );

/** Whether the source does more with a function than declare it, and register it as `role`. */
export function hasOtherUses(
  { words, namedElsewhere }: Outline,
  { definition }: FunctionText,
  role: Unpatch,
): boolean {
  if (!definition) return false;
  const { name } = definition;
  const textAt = (index: number): string => words[index]?.text ?? '';
  const isUse = (index: number): boolean => {
    const [before, after] = [textAt(index - 1), textAt(index + 1)];
    if (MEMBER.test(before) || (before === 'void' && after === '(')) return false;
    if (KEYS[role].test(name.text) && /^[{,]$/.test(before) && /^[:,}]$/.test(after)) return false;
    return !KEYS[role].test(textAt(index - (before === '&' ? 3 : 2)));
  };
  return (
    namedElsewhere.has(name.text) ||
    words.some(
      (word, index) => word.text === name.text && word.start !== name.start && isUse(index),
    )
  );
}
