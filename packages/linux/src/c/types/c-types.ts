// C's types, as authors and the records of the kernel write them.

import { ANY, INT, NATURAL, type Range, UNSIGNED, between } from './range.ts';

/** The types that C does arithmetic in, on a 64-bit kernel. */
export type Arithmetic = 'int' | 'u32' | 'long' | 'unsigned long' | 's64' | 'u64';

export const HOLDS: Readonly<Record<Arithmetic, Range>> = {
  int: INT,
  u32: UNSIGNED,
  long: ANY,
  'unsigned long': NATURAL,
  s64: ANY,
  u64: NATURAL,
};

const RANKED = Object.keys(HOLDS) as Arithmetic[];

export const isSigned = (type: Arithmetic): boolean => HOLDS[type].min < 0;
export const is64Bits = (type: Arithmetic): boolean => HOLDS[type].max === Infinity;

/** The type that C brings two operands to. */
export function commonType(a: Arithmetic, b: Arithmetic): Arithmetic {
  const higher = RANKED[Math.max(RANKED.indexOf(a), RANKED.indexOf(b))]!;
  return higher === 's64' && [a, b].includes('unsigned long') ? 'u64' : higher;
}

export type CType = { text: string } & (
  | { kind: 'void' | 'boolean' | 'gfp' }
  | { kind: 'integer'; range: Range; promoted: Arithmetic }
  /** `isBuffer` is for an array of characters, and `isLasting` for text that stays as it is. */
  | { kind: 'string'; isBuffer: boolean; isLasting?: boolean }
  /** With no `target`, it is `void *`. */
  | { kind: 'pointer'; target: string | undefined }
  | { kind: 'struct' }
  | { kind: 'array'; element: CType; length: number }
);

export interface Signature {
  result: CType;
  parameters: { type: CType; name: string | undefined }[];
}

const INTEGERS: [names: string, range: Range, promoted: Arithmetic][] = [
  ['s8,signed char', between(-128, 127), 'int'],
  ['u8,unsigned char', between(0, 255), 'int'],
  ['char', between(-128, 255), 'int'],
  ['s16,short', between(-32768, 32767), 'int'],
  ['u16,unsigned short,umode_t', between(0, 65535), 'int'],
  ['int,s32,pid_t,netdev_tx_t', INT, 'int'],
  ['unsigned int,unsigned,u32,uint,uid_t,gid_t,dev_t', UNSIGNED, 'u32'],
  ['long,ssize_t', ANY, 'long'],
  ['unsigned long,ulong,size_t', NATURAL, 'unsigned long'],
  ['long long,s64,loff_t,ktime_t,time64_t', ANY, 's64'],
  ['unsigned long long,u64,sector_t,netdev_features_t', NATURAL, 'u64'],
];
const OTHERS: Readonly<Record<string, 'void' | 'boolean' | 'gfp'>> = {
  void: 'void',
  bool: 'boolean',
  gfp_t: 'gfp',
};

/** Undefined for what is not understood. What is understood is safe to write into C. */
export function parseType(written: string): CType | undefined {
  const text = written
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/ ?(\*+) ?/g, ' $1');
  if (/^(const )?char( \*| ?\[\d*\])$/.test(text))
    return { text, kind: 'string', isBuffer: text.endsWith(']') };
  const [, item, length] = /^([^[]+?) ?\[([1-9]\d*)\]$/.exec(text) ?? [];
  if (item) {
    const element = parseType(item);
    return element && { text, kind: 'array', element, length: Number(length) };
  }
  const [, target] = /^(?:const )?([A-Za-z_]\w*(?: \w+)*(?: \*+)?) ?\*$/.exec(text) ?? [];
  if (target) return { text, kind: 'pointer', target: target === 'void' ? undefined : target };
  if (/^(struct \w+|spinlock_t)$/.test(text)) return { text, kind: 'struct' };
  const name = /^enum \w+$/.test(text) ? 'int' : text.replace(/^const |^__(?=[su]\d)/, '');
  if (Object.hasOwn(OTHERS, name)) return { text, kind: OTHERS[name]! };
  const [, range, promoted] = INTEGERS.find(([names]) => names.split(',').includes(name)) ?? [];
  return range && { text, kind: 'integer', range, promoted: promoted! };
}

/** Splits `int count` and `char *text`, and leaves `unsigned int` whole. */
function parseDeclaration(text: string): Signature['parameters'][number] | undefined {
  const whole = parseType(text);
  if (whole) return { type: whole, name: undefined };
  const [, start = '', name] = /^(.*[\s*])([A-Za-z_]\w*)\s*$/.exec(text) ?? [];
  const type = parseType(start);
  return type && { type, name };
}

/** Reads `int (int count)`, with or without the function's name. */
export function parseSignature(text: string): Signature | undefined {
  const [, head, list = ''] = /^([^()]+)\(([^()]*)\)\s*;?\s*$/.exec(text) ?? [];
  const result = head && parseDeclaration(head);
  const parameters = /^\s*(void)?\s*$/.test(list) ? [] : list.split(',').map(parseDeclaration);
  if (!result || !parameters.every((each) => each !== undefined)) return undefined;
  return { result: result.type, parameters };
}

/** `type name`, with the spacing and the brackets where C wants them. */
export function declaration(type: string, name: string): string {
  const [, base = '', brackets = ''] = /^(.*?) ?((?:\[\d*\])*)$/.exec(type)!;
  return `${base}${base.endsWith('*') ? '' : ' '}${name}${brackets}`;
}

export const pointerTo = (type: string): string => declaration(type, '*');
