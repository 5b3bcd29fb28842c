// The binary operators that evaluate both their operands.

import { operate } from '../build-time/operators.ts';
import { Jiffies, isObject } from '../build-time/values.ts';
import { refuse } from '../refusal.ts';
import { Kind, bare, quote, ts } from '../source/syntax.ts';
import { type Rounding, calculate, compare, divide, divideOrZero, modulo } from './arithmetic.ts';
import { combine, shift } from './bits.ts';
import type { Context } from './context.ts';
import { asInteger, negation, strict } from './conversions.ts';
import { equal } from './equality.ts';
import { valuesOf } from './order.ts';
import { addedFields, isStored } from './statics.ts';
import { type Computed, type Joined, type Value, constantOf, valueOf } from './values.ts';

export interface Operand {
  value: Value;
  node: ts.Node;
}

const isText = (value: Value): boolean =>
  value.kind === 'joined' || (value.kind === 'computed' && value.type.kind === 'string');

/** A text made of parts, which is a constant if they all are. */
export function join(cx: Context, operands: readonly Operand[]): Value {
  const constants = operands.map(({ value }) => constantOf(value));
  if (constants.every((each) => each && typeof (each.value ?? 0) !== 'object'))
    return valueOf(constants.map((each) => String(each!.value)).join(''));
  const parts = operands.flatMap(({ value, node }): Joined['parts'] =>
    value.kind === 'joined' ? value.parts : [{ value: cx.realise(value, node), node }],
  );
  return { kind: 'joined', parts };
}

function atBuildTime(left: Value, operator: string, right: Value): { value: unknown } | undefined {
  const [a, b] = [left, right].map((each) =>
    each.kind === 'computed' && each.jiffies ? { value: each.jiffies } : constantOf(each),
  );
  if (!a || !b) return undefined;
  try {
    return { value: operate(operator, a.value, b.value) };
  } catch {
    // Such as `HZ >> 1`, which C can work out.
    return undefined;
  }
}

/** What an operator sees of an object at build time must be what it would see at run time. */
function expectUnchanging(
  cx: Context,
  left: Operand,
  operator: string,
  right: Operand,
  node: ts.Node,
): void {
  const [a, b] = [left, right].map(({ value }) => constantOf(value)?.value);
  const isIdentity =
    /^([=!]==|instanceof)$/.test(operator) ||
    (/^[=!]=$/.test(operator) && [a, b].every((each) => isObject(each) || (each ?? null) === null));
  const mayChange =
    operator === 'in'
      ? isObject(b) && addedFields(cx, b, node).includes(String(a))
      : !isIdentity && [a, b].some((each) => Array.isArray(each) && isStored(cx, each));
  if (mayChange)
    refuse(
      node,
      `\`${operator}\` works only on what is known at build time, and a function may change this object`,
      'Use its fields or elements, and compare an optional one with undefined.',
    );
}

function onIntegers(
  cx: Context,
  a: Computed,
  operator: string,
  b: Computed,
  node: ts.Node,
): Computed {
  if (operator === '+' || operator === '-' || operator === '*')
    return calculate(cx, a, operator, b, node);
  if (operator === '%') return modulo(cx, a, b, node);
  if (['&', '|', '^'].includes(operator)) return combine(a, operator, b);
  if (['<<', '>>', '>>>'].includes(operator)) return shift(a, operator, b);
  if (['<', '<=', '>', '>='].includes(operator)) return compare(cx, a, operator, b);
  if (operator === '/')
    refuse(
      node,
      `${quote(node)} may give a fraction, and the kernel has only integers`,
      'Write Math.trunc(a / b), Math.floor(a / b) or Math.ceil(a / b).',
    );
  return refuse(
    node,
    `\`${operator}\` works only on what is known at build time`,
    operator === '**'
      ? 'Multiply, or shift with `<<`.'
      : 'Keep the answer in a field or a variable.',
  );
}

const isInteger = (value: Value): value is Computed =>
  value.kind === 'computed' && value.type.kind === 'integer';

export function applyOperator(
  cx: Context,
  left: Operand,
  operator: string,
  right: Operand,
  node: ts.Node,
): Value {
  if (operator === '+' && (isText(left.value) || isText(right.value)))
    return join(cx, [left, right]);
  expectUnchanging(cx, left, operator, right, node);
  const folded = atBuildTime(left.value, operator, right.value);
  const jiffies = folded?.value instanceof Jiffies ? folded.value : undefined;
  const onJiffies = [left, right].some(({ value }) => value.kind === 'computed' && value.jiffies);
  if (folded && (jiffies || !onJiffies)) {
    // C is left to work out what it can, as that keeps the author's names.
    const isSpelt =
      isInteger(left.value) && isInteger(right.value) && !['/', '**'].includes(operator);
    if (!isSpelt || !(jiffies ?? Number.isSafeInteger(folded.value))) return valueOf(folded.value);
  }
  if (/^[=!]==?$/.test(operator)) {
    const same = equal(cx, left.value, right.value, operator.length === 3, node);
    return strict(operator.startsWith('!') ? negation(same) : same);
  }
  const [a, b] = [asInteger(cx, left.value, left.node), asInteger(cx, right.value, right.node)];
  const result = onIntegers(cx, a, operator, b, node);
  if (!folded || (onJiffies && !jiffies)) return result;
  if (jiffies) return { ...result, jiffies };
  const { range } = (valueOf(folded.value) as Computed).type;
  const agrees = !result.type.isWord || [a, b].every(({ type }) => type.range.size < 2 ** 31);
  return agrees ? { ...result, type: { ...result.type, range }, constant: folded } : result;
}

export function asDivision(node: ts.Expression): ts.BinaryExpression | undefined {
  const inner = bare(node);
  return ts.isBinaryExpression(inner) && inner.operatorToken.kind === Kind.SlashToken
    ? inner
    : undefined;
}

/** A division that is rounded at once. A bitwise operator rounds towards zero, and makes 0 of NaN. */
export function rounded(
  cx: Context,
  node: ts.BinaryExpression,
  rounding: Rounding | 'bitwise',
): Value {
  const [left, right] = valuesOf(cx, [node.left, node.right]) as [Value, Value];
  const [x, y] = [constantOf(left), constantOf(right)];
  if (x && y) {
    const exact = Number(x.value) / Number(y.value);
    return valueOf(rounding === 'bitwise' ? exact | 0 : Math[rounding](exact));
  }
  const [a, b] = [asInteger(cx, left, node.left), asInteger(cx, right, node.right)];
  return rounding === 'bitwise' ? divideOrZero(cx, a, b) : divide(cx, a, b, rounding, node);
}

/** An operand of a bitwise operator. */
export function bitsOperand(cx: Context, node: ts.Expression): Value {
  const division = asDivision(node);
  return division ? rounded(cx, division, 'bitwise') : cx.value(node);
}
