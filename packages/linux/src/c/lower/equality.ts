// `===` and `==`, for each kind of value.

import { binary, call, cast, not } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote, type ts } from '../source/syntax.ts';
import { BOOLEAN, type Type, isBoxed, mayBeAbsent, nounOf } from '../types/inference.ts';
import { compare } from './arithmetic.ts';
import { choose, isPresent, noteTestForAbsence } from './choice.ts';
import type { Context } from './context.ts';
import { asInteger, negation, widened } from './conversions.ts';
import { discard, repeatable } from './order.ts';
import { spell } from './spelling.ts';
import {
  type Computed,
  MEMORY,
  type Value,
  computed,
  constantOf,
  mostVolatile,
  truthValue,
} from './values.ts';

function never(cx: Context, ...values: Value[]): Computed {
  for (const value of values) discard(cx, value);
  return truthValue(false);
}

function expectOneAbsence(types: Type[], node: ts.Node): void {
  if (types.some((type) => type.mayBeNull) && types.some((type) => type.mayBeUndefined))
    refuse(
      node,
      `${quote(node)} tells null from undefined, and C has only NULL`,
      'Keep to one of the two, or compare with `== null`.',
    );
}

function isAbsent(
  cx: Context,
  value: Value,
  absent: unknown,
  isStrict: boolean,
  node: ts.Node,
): Computed {
  if (isStrict && value.kind === 'computed') {
    noteTestForAbsence(cx, value, node);
    const { mayBeUndefined = false } = value.type;
    expectOneAbsence([value.type], node);
    if (mayBeUndefined !== (absent === undefined)) return never(cx, value);
  }
  return negation(isPresent(cx, value, node));
}

function sameText(cx: Context, left: Computed, right: Computed, node: ts.Node): Computed {
  const [a, b] = [left, right].map((each) =>
    mayBeAbsent(each.type) ? repeatable(cx, each) : each,
  ) as [Computed, Computed];
  cx.file.include('linux/string.h');
  const volatility = Math.max(
    mostVolatile(a, b),
    a.type.isBorrowed || b.type.isBorrowed ? MEMORY : 0,
  );
  const same = (): Computed => computed(not(call('strcmp', a.code, b.code)), BOOLEAN, volatility);
  const ifPresent = (value: Computed, yes: () => Value, no: () => Value): Value =>
    mayBeAbsent(value.type) ? choose(cx, isPresent(cx, value, node), yes, no, node) : yes();
  const isMissing = (): Value =>
    mayBeAbsent(b.type) ? negation(isPresent(cx, b, node)) : truthValue(false);
  return ifPresent(a, () => ifPresent(b, same, () => truthValue(false)), isMissing) as Computed;
}

export function equal(
  cx: Context,
  left: Value,
  right: Value,
  isStrict: boolean,
  node: ts.Node,
): Computed {
  for (const [value, other] of [
    [left, right],
    [right, left],
  ] as const) {
    const constant = constantOf(other);
    if (constant && (constant.value ?? null) === null)
      return isAbsent(cx, value, constant.value, isStrict, node);
  }
  const [a, b] = [cx.realise(left, node), cx.realise(right, node)];
  const kinds = new Set([a.type.kind, b.type.kind].filter((kind) => kind !== 'nothing'));
  if (kinds.size > 1)
    refuse(
      node,
      `${quote(node)} compares ${nounOf(a.type)} with ${nounOf(b.type)}`,
      'Compare values of one type.',
    );
  if (isStrict && mayBeAbsent(a.type) && mayBeAbsent(b.type))
    expectOneAbsence([a.type, b.type], node);
  if (kinds.has('string')) return sameText(cx, a, b, node);
  const isScalar = kinds.has('integer') || kinds.has('boolean');
  if (isScalar && !mayBeAbsent(a.type) && !mayBeAbsent(b.type)) {
    if (kinds.has('boolean') && b.constant) return b.constant.value ? a : negation(a);
    return compare(cx, asInteger(cx, a, node), '==', asInteger(cx, b, node));
  }
  const type = isScalar ? cx.inference.join(a.type, b.type, node) : a.type;
  const [x, y] = [a, b].map((each) => (isBoxed(type) ? widened(cx, each, type) : each.code));
  const differ = kinds.has('pointer') && spell(cx, a.type) !== spell(cx, b.type);
  return computed(binary(x!, '==', differ ? cast('void *', y!) : y!), BOOLEAN, mostVolatile(a, b));
}
