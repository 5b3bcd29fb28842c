import type { IntegerType } from '../../ir.ts';

const SIZED = /^_*(?:([us])|(u?)int|le|be)(8|16|32|64)(?:_t)?$/;

/** The kernel's typedefs of integers, apart from those that have their width in their name. */
const TYPEDEFS: Readonly<Record<string, string>> = {
  size_t: 'unsigned long',
  uintptr_t: 'unsigned long',
  ulong: 'unsigned long',
  phys_addr_t: 'unsigned long',
  ssize_t: 'long',
  loff_t: 'long',
  ktime_t: 'long',
  uint: 'unsigned',
  pid_t: 'int',
  ushort: 'unsigned short',
  umode_t: 'unsigned short',
};

/** The integer type that words such as `unsigned long` or `u32` name, if they name one. */
export function integerNamed(words: readonly string[]): IntegerType | undefined {
  const has = (word: string): boolean => words.includes(word);
  for (const word of words) {
    if (Object.hasOwn(TYPEDEFS, word)) return integerNamed(TYPEDEFS[word]!.split(' '));
    const [, sign, unsigned, bits] = SIZED.exec(word) ?? [];
    if (bits)
      return { bits: Number(bits) as IntegerType['bits'], signed: sign === 's' || unsigned === '' };
  }
  if (has('bool') || has('_Bool')) return { bits: 1, signed: false };
  // The kernel is built with an unsigned `char`.
  if (has('char')) return { bits: 8, signed: has('signed') };
  const bits = has('short') ? 16 : has('long') ? 64 : 32;
  const isInteger = bits !== 32 || has('int') || has('unsigned') || has('signed');
  return isInteger && !has('double') ? { bits, signed: !has('unsigned') } : undefined;
}
