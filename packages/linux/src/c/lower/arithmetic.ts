// Sums, products, quotients and comparisons, in a C type that is wide enough to be exact.

import { type Code, atom, binary, call, cast, conditional, prefix } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { operatorOf, quote, ts } from '../source/syntax.ts';
import { type Arithmetic, HOLDS, commonType, isSigned } from '../types/c-types.ts';
import { BOOLEAN, integer } from '../types/inference.ts';
import {
  HUGE,
  type Range,
  overlap,
  between,
  contains,
  exactly,
  negated,
  product,
  quotient,
  remainder,
  sum,
  union,
  within,
} from '../types/range.ts';
import type { Context } from './context.ts';
import { narrowed } from './narrowing.ts';
import { repeatable } from './order.ts';
import { through } from './rounding.ts';
import { type Computed, computed, MEMORY, mostVolatile, numeral, truthValue } from './values.ts';

export type Rounding = 'trunc' | 'floor' | 'ceil' | 'round';

const ZERO = atom('0');
const SAFE = between(-(2 ** 53), 2 ** 53);
const CHECKED = { '+': 'checked_sum', '-': 'checked_difference', '*': 'checked_product' } as const;

export const number = (
  code: Code,
  range: Range,
  arithmetic: Arithmetic,
  ...from: Computed[]
): Computed => computed(code, integer(range), mostVolatile(...from), { arithmetic });

export function inS64(value: Computed): Computed {
  if (value.arithmetic === 's64') return value;
  const code = /^\d+$/.test(value.code.text)
    ? atom(`${value.code.text}LL`)
    : cast('s64', value.code);
  return { ...value, code, arithmetic: 's64' };
}

/** The operands, cast if C's own choice of type would not hold them and the result. */
function fitted(a: Computed, b: Computed, result: Range): [Code, Code, Arithmetic] {
  const type = commonType(a.arithmetic!, b.arithmetic!);
  if ([a.type.range, b.type.range, result].every((range) => within(range, HOLDS[type])))
    return [a.code, b.code, type];
  const isUnsigned64 = ({ arithmetic }: Computed): boolean =>
    /^(u64|unsigned long)$/.test(arithmetic!);
  const right = isUnsigned64(b) ? inS64(b) : b;
  const left = isUnsigned64(a) || right.arithmetic !== 's64' ? inS64(a) : a;
  return [left.code, right.code, 's64'];
}

function exact(
  a: Computed,
  operator: string,
  b: Computed,
  range: Range,
  held: Range = range,
): Computed {
  const [left, right, type] = fitted(a, b, held);
  return number(binary(left, operator, right), range, type, a, b);
}

/** Whether only the low part of a result is kept, as in a hash: then it is meant to grow. */
function isReduced({ parent }: ts.Node): boolean {
  if (ts.isParenthesizedExpression(parent)) return isReduced(parent);
  const operator = ts.isBinaryExpression(parent) ? operatorOf(parent) : '';
  return /^[-+*]$/.test(operator) ? isReduced(parent) : /^(%|[&|^]|<<|>>>?)=?$/.test(operator);
}

export function calculate(
  cx: Context,
  a: Computed,
  operator: '+' | '-' | '*',
  b: Computed,
  node: ts.Node,
): Computed {
  const [x, y] = [a.type.range, b.type.range];
  const range = operator === '*' ? product(x, y) : sum(x, operator === '+' ? y : negated(y));
  if (range.size <= 2 ** 53) return exact(a, operator, b, range);
  if (range.size < HUGE)
    return number(
      through(cx, 'round_to_53_bits', exact(a, operator, b, range).code),
      range,
      's64',
      a,
      b,
    );
  if (isReduced(node))
    refuse(
      node,
      `${quote(node)} can pass 2^63, which TypeScript can hold and C cannot`,
      'Bound an operand first, with `if`, `%`, `&` or Math.min. Math.imul multiplies in 32 bits.',
    );
  const open = between(
    range.min < 0 ? -Infinity : range.min && 1,
    range.max > 0 ? Infinity : range.max && -1,
    HUGE,
  );
  return number(through(cx, CHECKED[operator], a.code, b.code), open, 's64', a, b);
}

const asDividend = (cx: Context, value: Computed): Computed =>
  value.type.range.size <= 2 ** 53
    ? value
    : number(
        through(cx, 'checked_dividend', value.code),
        overlap(value.type.range, SAFE) ?? SAFE,
        's64',
        value,
      );

export function negate(value: Computed): Computed {
  const range = negated(value.type.range);
  const { code, arithmetic } = within(range, HOLDS[value.arithmetic!]) ? value : inS64(value);
  return number(prefix('-', code), range, arithmetic!, value);
}

export function compare(cx: Context, a: Computed, operator: string, b: Computed): Computed {
  // gcc warns of a variable that is compared with itself.
  if (a.place && a.code.text === b.code.text && a.volatility <= MEMORY)
    return truthValue(operator.endsWith('='));
  const [left, right] = fitted(a, b, exactly(0));
  return computed(binary(left, operator, right), BOOLEAN, mostVolatile(a, b), {
    outcomes: narrowed(cx, a, operator, b),
  });
}

const mayBeZero = (cx: Context, { type, code, place }: Computed): boolean =>
  contains(type.range, 0) && !cx.frame.facts.get((place?.code ?? code).text)?.isNonZero;

function expectDivisor(cx: Context, divisor: Computed, node: ts.Node): void {
  if (mayBeZero(cx, divisor))
    refuse(
      node,
      `${quote(node)} may divide by 0, which gives NaN or Infinity in TypeScript and a crash in C`,
      'Test the divisor first, as in `n > 0 ? … : 0`.',
    );
}

/** `INT_MIN % -1` traps as `INT_MIN / -1` does, so the quotient must fit too. */
function leftOver(a: Computed, b: Computed): Computed {
  const [x, y] = [a.type.range, b.type.range];
  return exact(a, '%', b, remainder(x, y), quotient(x, y));
}

export function modulo(cx: Context, a: Computed, b: Computed, node: ts.Node): Computed {
  expectDivisor(cx, b, node);
  return leftOver(a, b);
}

const truncated = (a: Computed, b: Computed): Computed =>
  exact(a, '/', b, quotient(a.type.range, b.type.range));

/** For `(a / b) | 0`, in which a division by 0 comes to 0. */
export function divideOrZero(cx: Context, whole: Computed, divisor: Computed): Computed {
  const dividend = asDividend(cx, whole);
  if (!mayBeZero(cx, divisor)) return truncated(dividend, divisor);
  const [a, b] = [repeatable(cx, dividend), repeatable(cx, divisor)];
  if (b.constant) return numeral(0);
  const result = truncated(a, b);
  const test = b.code.parts || b.code.binding === 0 ? binary(b.code, '!=', ZERO) : b.code;
  return number(
    conditional(test, result.code, ZERO),
    union(result.type.range, exactly(0)),
    result.arithmetic!,
    result,
  );
}

export function divide(
  cx: Context,
  whole: Computed,
  divisor: Computed,
  rounding: Rounding,
  node: ts.Node,
): Computed {
  const dividend = asDividend(cx, whole);
  expectDivisor(cx, divisor, node);
  const [x, y] = [dividend.type.range, divisor.type.range];
  if (rounding === 'trunc' || (rounding === 'floor' && x.min >= 0 && y.min >= 0))
    return truncated(dividend, divisor);
  const [a, b] = [repeatable(cx, dividend), repeatable(cx, divisor)];
  if (rounding === 'round') {
    const twice = (value: Computed): Computed => calculate(cx, numeral(2), '*', value, node);
    const doubled = twice(b);
    const fact = { range: doubled.type.range, isNonZero: true, isLocal: false };
    cx.frame.facts = new Map(cx.frame.facts).set(doubled.code.text, fact);
    return divide(cx, calculate(cx, twice(a), '+', b, node), doubled, 'floor', node);
  }
  // C rounds towards zero: a step is due when what is left over has the other sign.
  const rest = leftOver(a, b);
  const sign = rounding === 'floor' ? '<' : '>';
  const side = (operator: string): Code => binary(rest.code, operator, ZERO);
  const step =
    y.min >= 0
      ? side(sign)
      : conditional(binary(b.code, '>', ZERO), side(sign), side(sign === '<' ? '>' : '<'));
  return calculate(
    cx,
    truncated(a, b),
    rounding === 'floor' ? '-' : '+',
    number(step, between(0, 1), 'int', a, b),
    node,
  );
}

export function extreme(cx: Context, which: 'min' | 'max', a: Computed, b: Computed): Computed {
  const [x, y] = [a.type.range, b.type.range];
  const size =
    which === 'min' && x.min >= 0 && y.min >= 0
      ? Math.min(x.size, y.size)
      : Math.max(x.size, y.size);
  const range = between(Math[which](x.min, y.min), Math[which](x.max, y.max), size);
  const type = fitted(a, b, range)[2];
  cx.file.include('linux/minmax.h');
  return number(call(`${which}_t`, atom(type), a.code, b.code), range, type, a, b);
}

export function absolute(cx: Context, value: Computed): Computed {
  const { min, max, size } = value.type.range;
  if (min >= 0) return value;
  const range = between(0, Math.max(-min, max), size);
  const fits = isSigned(value.arithmetic!) && within(range, HOLDS[value.arithmetic!]);
  const { code, arithmetic } = fits ? value : inS64(value);
  cx.file.include('linux/math.h');
  // The kernel's abs() takes no bool, and gives the type of its operand.
  return number(call('abs', code), range, arithmetic!, value);
}
