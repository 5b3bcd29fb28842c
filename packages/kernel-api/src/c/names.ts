// Names that a module cannot use for its own things. scripts/kernel-names.js makes the lists.

import { words } from '../records/build.ts';
import taken from './taken-names.json' with { type: 'json' };

const KEYWORDS = new Set(
  words(`alignas alignof asm auto bool break case char const constexpr continue default defined do
  double else enum extern false float for goto if inline int linux long main nullptr register
  restrict return short signed sizeof static struct switch true typedef typeof union unix unsigned
  void volatile while`),
);
const MACROS = new Set(taken.macros.flatMap(words));
const SECOND_WORDS = new Map<string, string>(Object.entries(taken.beginnings));

/** Whether even a local variable or a field cannot have this name. */
export function isMacroName(name: string): boolean {
  return KEYWORDS.has(name) || MACROS.has(name);
}

/** Whether the kernel's headers have a name that begins with the same two words. */
export function isTakenName(name: string): boolean {
  const [first = '', second = '.'] = name.split('_');
  return (
    isMacroName(name) ||
    first === 'CONFIG' ||
    (SECOND_WORDS.get(first)?.split(' ').includes(second) ?? false)
  );
}
