// `?:`, `&&`, `||` and `??`: one of two ways is taken.

import { atom, binary, cast, conditional, orElse } from '../output/code.ts';
import { type Statement, completes } from '../output/statements.ts';
import type { ts } from '../source/syntax.ts';
import { HOLDS, commonType } from '../types/c-types.ts';
import { BOOLEAN, type Type, isBoxed, mayBeAbsent, present } from '../types/inference.ts';
import { within } from '../types/range.ts';
import type { Context } from './context.ts';
import { negation, strict, truthOf, unboxed, widened } from './conversions.ts';
import { type Facts, common } from './facts.ts';
import { factsAfter, narrowedToPresent } from './narrowing.ts';
import { discard, repeatable, setLocal, stableLocal } from './order.ts';
import { refuseAlias } from './places.ts';
import { arithmeticFor, spell } from './spelling.ts';
import {
  type Computed,
  MEMORY,
  NULL,
  UNDEFINED,
  type Value,
  computed,
  mostVolatile,
  numeral,
  truthValue,
} from './values.ts';

interface Way<T> {
  block: Statement[];
  result: T;
  facts: Facts;
}

function bothWays<T>(cx: Context, test: Computed, yes: () => T, no: () => T): [Way<T>, Way<T>] {
  const before = cx.frame.facts;
  const go = (way: 'ifTrue' | 'ifFalse', work: () => T): Way<T> => {
    cx.frame.facts = factsAfter(test, way, before);
    return { ...cx.apart(work), facts: cx.frame.facts };
  };
  const ways: [Way<T>, Way<T>] = [go('ifTrue', yes), go('ifFalse', no)];
  cx.frame.facts = common(
    ...ways.filter(({ block }) => completes(block)).map(({ facts }) => facts),
  );
  return ways;
}

export function branch(
  cx: Context,
  test: Computed,
  yes: () => void,
  no: () => void = () => {},
): void {
  if (test.constant) return test.constant.value ? yes() : no();
  const [{ block: body }, { block: otherwise }] = bothWays(cx, test, yes, no);
  if (body.length + otherwise.length === 0) discard(cx, strict(test));
  else cx.emit({ kind: 'if', test: test.code, body, otherwise });
}

function outcomesOf(ways: Way<Computed>[], basis: Facts): Computed['outcomes'] {
  const when = (key: 'ifTrue' | 'ifFalse'): Facts =>
    common(
      ...ways
        .filter(({ result }) => result.constant?.value !== (key === 'ifFalse'))
        .map(({ result, facts }) => factsAfter(result, key, facts)),
    );
  return { ifTrue: when('ifTrue'), ifFalse: when('ifFalse'), basis };
}

/** A choice between booleans of which one is constant is an `&&` or an `||`. */
function asLogic(test: Computed, yes: Computed, no: Computed): Computed | undefined {
  const [constant, other, guard] = no.constant ? [no, yes, test] : [yes, no, negation(test)];
  if (!constant.constant) return undefined;
  const isOr = constant.constant.value === true;
  const first = isOr ? negation(guard) : guard;
  if (other.constant && other.constant.value !== isOr) return strict(first);
  return computed(
    binary(first.code, isOr ? '||' : '&&', other.code),
    BOOLEAN,
    mostVolatile(test, other),
  );
}

function asExpression(
  cx: Context,
  test: Computed,
  yes: Computed,
  no: Computed,
  type: Type,
): Computed {
  const logic = type.kind === 'boolean' && !mayBeAbsent(type) && asLogic(test, yes, no);
  if (logic) return logic;
  const inner = yes.choice;
  if (inner && no.constant && inner.no.constant && inner.no.constant.value === no.constant.value) {
    const both = computed(
      binary(test.code, '&&', inner.test.code),
      BOOLEAN,
      mostVolatile(test, inner.test),
    );
    return asExpression(cx, both, inner.yes, no, type);
  }
  const isNumber = type.kind === 'integer' && !isBoxed(type);
  const natural = isNumber ? commonType(yes.arithmetic!, no.arithmetic!) : undefined;
  const needsCast = natural && !within(type.range, HOLDS[natural]);
  const [a, b] = [yes, no].map((each) =>
    needsCast ? cast('s64', each.code) : widened(cx, strict(each), type),
  );
  // The same text is the same value only if it calls nothing.
  const isSame = test.code.text === a!.text && test.volatility <= MEMORY;
  const code = isSame ? orElse(a!, b!) : conditional(test.code, a!, b!);
  return computed(code, type, mostVolatile(test, yes, no), {
    arithmetic: needsCast ? 's64' : natural,
    isUntyped: yes.isUntyped || no.isUntyped,
    choice: { test, yes, no },
  });
}

export function choose(
  cx: Context,
  test: Computed,
  yes: () => Value,
  no: () => Value,
  node: ts.Node,
): Value {
  if (test.constant) return test.constant.value ? yes() : no();
  const ways = bothWays(
    cx,
    test,
    () => cx.realise(yes(), node),
    () => cx.realise(no(), node),
  );
  const [{ result: a }, { result: b }] = ways;
  const type = cx.inference.join(a.type, b.type, node);
  const outcomes = type.kind === 'boolean' ? outcomesOf(ways, cx.frame.facts) : undefined;
  if (a.isReplaceable || b.isReplaceable) refuseAlias(node);
  const isVoid = a === UNDEFINED && b === UNDEFINED;
  if (!isVoid && ways.every(({ block }) => block.length === 0))
    return { ...asExpression(cx, test, a, b, type), outcomes };
  const result = isVoid ? undefined : cx.frame.fn.local(spell(cx, type), 'tmp');
  const [body, otherwise] = ways.map(({ block, result: value }) =>
    result
      ? [
          ...block,
          { ...setLocal(result, widened(cx, value, type), value.volatility), at: cx.frame.at },
        ]
      : block,
  );
  cx.emit({ kind: 'if', test: test.code, body: body!, otherwise: otherwise! });
  return result
    ? { ...stableLocal(result, type), arithmetic: arithmeticFor(type), outcomes }
    : UNDEFINED;
}

/** A variable that is declared with no value is undefined only to code that asks. */
export function noteTestForAbsence(cx: Context, { place }: Computed, node: ts.Node): void {
  if (place?.slot?.root.startsUnset) cx.inference.store(place.slot, UNDEFINED.type, node);
}

/** Whether it is neither null nor undefined. */
export function isPresent(cx: Context, value: Value, node: ts.Node): Computed {
  if (value.kind !== 'computed') return truthValue(true);
  if (value.constant) return truthValue(value.type.kind !== 'nothing');
  noteTestForAbsence(cx, value, node);
  const { kind } = value.type;
  if (kind === 'pointer' || kind === 'nothing') return truthOf(cx, value);
  if (mayBeAbsent(value.type)) {
    const code = value.code.binding === 0 ? binary(value.code, '!=', atom('NULL')) : value.code;
    return computed(code, BOOLEAN, value.volatility, {
      isLoose: true,
      outcomes: isBoxed(value.type) ? narrowedToPresent(cx, value) : undefined,
    });
  }
  discard(cx, value);
  return truthValue(true);
}

/** The same value, once it is known to be there. */
export function whenPresent(cx: Context, value: Value): Value {
  if (value.kind !== 'computed' || !mayBeAbsent(value.type)) return value;
  return isBoxed(value.type)
    ? unboxed(cx, value)
    : { ...value, type: present(value.type), choice: undefined };
}

function whenFalsy(value: Value): Value {
  if (value.kind !== 'computed' || value.constant) return value;
  const { kind, mayBeNull, mayBeUndefined } = value.type;
  if (kind === 'pointer' && !(mayBeNull && mayBeUndefined))
    return mayBeUndefined ? UNDEFINED : NULL;
  if (mayBeAbsent(value.type) || kind === 'string') return value;
  return kind === 'boolean' ? truthValue(false) : numeral(0);
}

/** Such as an option that no caller sets. C has it as a pointer, whatever its default is. */
export const isNeverGiven = (value: Value): boolean =>
  value.kind === 'computed' &&
  value.type.kind === 'nothing' &&
  mayBeAbsent(value.type) &&
  !value.place?.slot?.root.isShared;

export function logical(
  cx: Context,
  given: Value,
  operator: string,
  right: () => Value,
  node: ts.Node,
): Value {
  if (operator !== '&&' && isNeverGiven(given)) {
    discard(cx, given);
    return right();
  }
  const choice = given.kind === 'computed' ? given.choice : undefined;
  if (operator === '??' && choice?.no.constant && choice.no.type.kind === 'nothing') {
    const { facts } = cx.frame;
    const { block, result } = cx.apart(right);
    // This was only a trial, and what it assigns holds on one way alone.
    cx.frame.facts = facts;
    const inner = (): Value => logical(cx, choice.yes, '??', () => result, node);
    if (block.length === 0 && result.kind === 'computed' && result.volatility <= MEMORY)
      return choose(cx, choice.test, inner, () => result, node);
  }
  const isBoolean =
    given.kind === 'computed' && given.type.kind === 'boolean' && !isBoxed(given.type);
  const left =
    given.kind === 'computed' && (!isBoolean || operator === '??') ? repeatable(cx, given) : given;
  if (operator === '??')
    return choose(cx, isPresent(cx, left, node), () => whenPresent(cx, left), right, node);
  const test = truthOf(cx, left);
  if (operator === '&&') return choose(cx, test, right, () => whenFalsy(left), node);
  return choose(
    cx,
    test,
    () => (isBoolean ? truthValue(true) : whenPresent(cx, left)),
    right,
    node,
  );
}
