// The part of JavaScript's library that works at run time.

import { messageOf } from '@klpkit/input';
import { atom, binary, call } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote, ts } from '../source/syntax.ts';
import { BOOLEAN } from '../types/inference.ts';
import { type Rounding, absolute, extreme } from './arithmetic.ts';
import { multiplyLow } from './bits.ts';
import type { Context } from './context.ts';
import { asInteger, strict, truthOf } from './conversions.ts';
import { join } from './operators.ts';
import { repeatable } from './order.ts';
import {
  type Computed,
  type Key,
  MEMORY,
  UNDEFINED,
  type Value,
  computed,
  constantOf,
  mostVolatile,
  valueOf,
} from './values.ts';

const ROUNDINGS: readonly Rounding[] = ['trunc', 'floor', 'ceil', 'round'];

export const roundingOf = (fn: unknown): Rounding | undefined =>
  ROUNDINGS.find((name) => Math[name] === fn);

/** The node of an argument, for a message. */
export function argumentOf(node: ts.Node, index: number): ts.Node {
  const all =
    ts.isCallExpression(node) && !node.arguments.some(ts.isSpreadElement) ? node.arguments : [];
  return all[index] ?? node;
}

/** A call on plain constants is worked out now. */
function fold(fn: unknown, receiver: unknown, args: Value[], node: ts.Node): Value | undefined {
  const constants = args.map(constantOf);
  if (
    typeof fn !== 'function' ||
    !constants.every((each) => each && Object(each.value) !== each.value)
  )
    return undefined;
  try {
    return valueOf(
      Reflect.apply(
        fn,
        receiver,
        constants.map((each) => each!.value),
      ),
    );
  } catch (error) {
    return refuse(node, `${quote(node)} fails: ${messageOf(error)}`, 'Mend its arguments.');
  }
}

export function callBuiltin(cx: Context, fn: unknown, args: Value[], node: ts.Node): Value {
  const isPure =
    [Number, String, Boolean, parseInt].includes(fn as never) ||
    Object.getOwnPropertyNames(Math).some((name) => Reflect.get(Math, name) === fn);
  const folded = isPure ? fold(fn, undefined, args, node) : undefined;
  if (folded) return folded;
  const integers = (): Computed[] =>
    args.map((each, index) => asInteger(cx, each, argumentOf(node, index)));
  const [first = UNDEFINED] = args;
  if (fn === Math.min || fn === Math.max)
    return integers().reduce((a, b) => extreme(cx, fn === Math.min ? 'min' : 'max', a, b));
  if (fn === Math.imul && args.length === 2)
    return multiplyLow(...(integers() as [Computed, Computed]));
  if (args.length === 1) {
    if (fn === Boolean) return strict(truthOf(cx, first));
    if (fn === String) return join(cx, [{ value: first, node: argumentOf(node, 0) }]);
    if (fn === Math.abs) return absolute(cx, integers()[0]!);
    if (fn === Number || roundingOf(fn)) return integers()[0]!;
  }
  return refuse(
    node,
    `${quote(node)} is JavaScript's, and the kernel has no such function`,
    'Work it out at the top level, or write it with integers and loops.',
  );
}

export function callTextMethod(
  cx: Context,
  text: Value,
  key: Key,
  args: Value[],
  node: ts.Node,
): Value {
  const constant = constantOf(text);
  const folded = constant && fold(Reflect.get(String.prototype, key), constant.value, args, node);
  if (folded) return folded;
  const [part] = args;
  if (
    args.length !== 1 ||
    part?.kind !== 'computed' ||
    part.type.kind !== 'string' ||
    !['startsWith', 'includes'].includes(key as string)
  )
    return refuse(
      node,
      `${quote(node)} cannot be done to text in the kernel`,
      'Text can be printed, compared with `===`, and tested with `startsWith` or `includes`.',
    );
  cx.file.include('linux/string.h');
  const [whole, wanted] = [cx.realise(text, node), repeatable(cx, part)];
  const code =
    key === 'includes'
      ? binary(call('strstr', whole.code, wanted.code), '!=', atom('NULL'))
      : call('strstarts', whole.code, wanted.code);
  return computed(code, BOOLEAN, Math.max(MEMORY, mostVolatile(whole, wanted)));
}
