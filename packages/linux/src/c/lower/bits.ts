// Bitwise operators. TypeScript's work on 32 bits, and so do these, except on the kernel's 64-bit words.

import { type Code, atom, binary, cast, lowBits, prefix } from '../output/code.ts';
import { commonType, is64Bits, isSigned } from '../types/c-types.ts';
import {
  ANY,
  INT,
  NATURAL,
  type Range,
  UNSIGNED,
  between,
  bitsOf,
  within,
} from '../types/range.ts';
import { number } from './arithmetic.ts';
import { type Computed, numeral } from './values.ts';

const POSITIVE = between(0, INT.max);
const SHIFT = between(0, 31);

const asWord = (value: Computed): Computed => ({ ...value, type: { ...value.type, isWord: true } });

function toInt32(value: Computed): Computed {
  const { range } = value.type;
  if (within(range, INT)) return number(value.code, range, value.arithmetic!, value);
  return number(cast('int', lowBits(value.code)), INT, 'int', value);
}

function toUint32(value: Computed): Computed {
  const { range } = value.type;
  if (within(range, UNSIGNED)) return number(value.code, range, value.arithmetic!, value);
  return number(unsigned(value), UNSIGNED, 'u32', value);
}

function unsigned({ code, arithmetic }: Computed): Code {
  if (arithmetic === 'u32') return code;
  return /^\d+$/.test(code.text) ? atom(`${code.text}U`) : cast('u32', lowBits(code));
}

/** The range when no sign is involved: `natural` is what the operands must be within for that. */
function unsignedRange(x: Range, operator: string, y: Range, natural: Range): Range | undefined {
  const fitting = [x, y].filter((range) => within(range, natural));
  if (operator === '&' && fitting.length > 0) {
    const most = Math.min(...fitting.map(({ max }) => max));
    return between(0, most);
  }
  return fitting.length === 2 ? bitsOf(x, y) : undefined;
}

export function combine(a: Computed, operator: string, b: Computed): Computed {
  if (operator === '|' && b.code.text === '0') return toInt32(a);
  const [x, y] = [a.type.range, b.type.range];
  const type = commonType(a.arithmetic!, b.arithmetic!);
  const code = binary(a.code, operator, b.code);
  if (a.type.isWord || b.type.isWord) {
    const range = unsignedRange(x, operator, y, NATURAL) ?? ANY;
    if (is64Bits(type) || range !== ANY) return asWord(number(code, range, type, a, b));
    return asWord(number(binary(cast('s64', a.code), operator, b.code), range, 's64', a, b));
  }
  const range = unsignedRange(x, operator, y, POSITIVE);
  if (range) return number(code, range, type, a, b);
  const isExact = isSigned(type) && within(x, INT) && within(y, INT);
  return isExact ? number(code, INT, type, a, b) : number(cast('int', code), INT, 'int', a, b);
}

/** On a word, the result is the same bits as a negative number's, whatever C calls its type. */
export function invert(value: Computed): Computed {
  const narrow = value.type.isWord ? value : toInt32(value);
  const { min, max, size } = narrow.type.range;
  const range = between(-max - 1, -min - 1, size);
  const isUsable =
    isSigned(narrow.arithmetic!) || (value.type.isWord && is64Bits(narrow.arithmetic!));
  const type = isUsable ? narrow.arithmetic! : value.type.isWord ? 's64' : 'int';
  const isCondition = /^([<>!]|[<>=!]=|&&|\|\|)$/.test(narrow.code.parts?.operator ?? '');
  const result = number(
    prefix('~', isUsable && !isCondition ? narrow.code : cast(type, narrow.code)),
    range,
    type,
    value,
  );
  return value.type.isWord ? asWord(result) : result;
}

function shiftCount(count: Computed): Computed {
  if (within(count.type.range, SHIFT)) return count;
  if (count.constant) return numeral(Number(count.constant.value) & 31);
  return number(binary(count.code, '&', atom('31')), SHIFT, count.arithmetic!, count);
}

export function shift(value: Computed, operator: string, by: Computed): Computed {
  const count = shiftCount(by);
  const { min: least, max: most } = count.type.range;
  if (operator === '<<') {
    const { min, max } = value.type.range;
    const range = between(min * 2 ** least, max * 2 ** most);
    if (within(range, POSITIVE))
      return number(binary(value.code, '<<', count.code), range, value.arithmetic!, value, count);
    return number(cast('int', binary(unsigned(value), '<<', count.code)), INT, 'int', value, count);
  }
  const narrow = operator === '>>' ? toInt32(value) : toUint32(value);
  if (count.code.text === '0') return narrow;
  const { min, max } = narrow.type.range;
  const ends = [min, max].flatMap((end) =>
    [least, most].map((bits) => Math.floor(end / 2 ** bits)),
  );
  const isMisread = min < 0 && !isSigned(narrow.arithmetic!);
  const code = binary(isMisread ? cast('int', narrow.code) : narrow.code, '>>', count.code);
  return number(
    code,
    between(Math.min(...ends), Math.max(...ends)),
    isMisread ? 'int' : narrow.arithmetic!,
    value,
    count,
  );
}

export function multiplyLow(a: Computed, b: Computed): Computed {
  return number(cast('int', binary(unsigned(a), '*', unsigned(b))), INT, 'int', a, b);
}
