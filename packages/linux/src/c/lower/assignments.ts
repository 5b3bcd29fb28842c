// Every assignment becomes a statement of its own, so C's expressions never write.

import { isLogical } from '../build-time/operators.ts';
import { refuse } from '../refusal.ts';
import { Kind, type Step, bare, isMember, operatorOf, quote, ts } from '../source/syntax.ts';
import { addMember } from './bindings.ts';
import { branch, isPresent } from './choice.ts';
import type { Context } from './context.ts';
import { negation, truthOf } from './conversions.ts';
import { overwrite } from './literals.ts';
import { loaded, memberOf } from './members.ts';
import { applyOperator } from './operators.ts';
import { inOrder, settle } from './order.ts';
import { read, write } from './places.ts';
import { refer } from './references.ts';
import {
  CALLS_KERNEL,
  CALLS_PATCH,
  LOCAL,
  MEMORY,
  type Place,
  UNDEFINED,
  type Value,
  numeral,
  volatilityOf,
} from './values.ts';

function expectPlace(found: Value | Place, node: ts.Node): Place {
  if (found.kind === 'place') return found;
  return refuse(
    node,
    `${quote(node)} cannot be assigned to at run time`,
    'Keep the value in a `let`.',
  );
}

/** Finds the target with the object and the index in variables, so that nothing can move it. */
function pinned(cx: Context, node: ts.Expression): Place {
  const target = bare(node);
  if (!isMember(target)) return expectPlace(refer(cx, target, true), node);
  const parts = ts.isElementAccessExpression(target)
    ? [target.expression, target.argumentExpression]
    : [target.expression];
  const evaluated = new Map(cx.evaluated);
  for (const part of parts) {
    const found = refer(cx, part);
    const isKernelArray = found.kind === 'place' && found.declared?.kind === 'array';
    if (!isKernelArray) evaluated.set(part, settle(cx, loaded(cx, found, part)));
  }
  return expectPlace(refer(cx.with({ evaluated }), target, true), node);
}

/** The right sides that an earlier pass saw do what could move their targets. */
const unsettling = (cx: Context): Set<ts.Node> => cx.site.keep('unsettling', () => new Set());

/** `isUsedTwice` is for a target that is read as well. */
function targetOf(
  cx: Context,
  node: ts.Expression,
  right: ts.Expression | undefined,
  isUsedTwice: boolean,
): Place {
  const { facts } = cx.frame;
  const { block, result } = cx.apart(() => expectPlace(refer(cx, node, true), node));
  const calls = result.addressVolatility >= CALLS_KERNEL;
  const mayMove = right && result.addressVolatility >= LOCAL && unsettling(cx).has(right);
  if (!mayMove && !(calls && isUsedTwice)) {
    cx.emit(...block);
    return result;
  }
  cx.frame.facts = facts;
  return pinned(cx, node);
}

/** Evaluates a right side, and notes for the next pass whether that can move the target. */
function rightSide(cx: Context, node: ts.Expression, place: Place): Value {
  const { block, result } = cx.apart(() => cx.value(node));
  const volatility = volatilityOf(result);
  const clashes = place.addressVolatility >= CALLS_KERNEL && volatility >= MEMORY;
  if (block.length > 0 || volatility >= CALLS_PATCH || clashes)
    cx.inference.learn(unsettling(cx), node);
  cx.emit(...block);
  return result;
}

function store(cx: Context, place: Place, value: Value, node: ts.Node): void {
  if (value.kind === 'literal') overwrite(cx, place, value, node);
  else write(cx, place, value, node);
}

/** The value of an assignment. Memory is read again, as nothing runs in between. */
function storeAndYield(
  cx: Context,
  place: Place,
  given: Value,
  isUsed: boolean,
  node: ts.Node,
): Value {
  const value = isUsed && place.declared ? settle(cx, given) : given;
  store(cx, place, value, node);
  if (!isUsed) return UNDEFINED;
  return place.declared ? value : read(cx, place, node);
}

/** `this.name = value` in a constructor may be what makes the member. */
function makesMember(cx: Context, { left, right }: ts.BinaryExpression): boolean {
  const target = bare(left);
  if (!ts.isPropertyAccessExpression(target) || target.expression.kind !== Kind.ThisKeyword)
    return false;
  const owner = cx.value(target.expression);
  const name = target.name.text;
  if (owner.kind !== 'scattered' || !owner.isOpen || owner.members.has(name)) return false;
  addMember(cx, owner, name, cx.value(right), name, right);
  return true;
}

function destructure(cx: Context, pattern: ts.ArrayLiteralExpression, right: ts.Expression): Value {
  const source = settle(cx, cx.value(right));
  for (const [index, target] of pattern.elements.entries()) {
    if (ts.isOmittedExpression(target)) continue;
    const place = pinned(cx, target);
    store(cx, place, loaded(cx, memberOf(cx, source, String(index), target), target), target);
  }
  return source;
}

export function assign(cx: Context, node: ts.BinaryExpression, isUsed: boolean): Value {
  const operator = operatorOf(node).slice(0, -1);
  const pattern = bare(node.left);
  if (ts.isArrayLiteralExpression(pattern)) return destructure(cx, pattern, node.right);
  if (!operator && !isUsed && makesMember(cx, node)) return UNDEFINED;
  const place = targetOf(cx, node.left, node.right, operator !== '' || isUsed);
  const right = (): Value => rightSide(cx, node.right, place);
  if (!operator) return storeAndYield(cx, place, right(), isUsed, node.right);
  const old = (): Value => read(cx, place, node.left);
  if (isLogical(operator)) {
    const test = operator === '??' ? isPresent(cx, old(), node) : truthOf(cx, old());
    branch(cx, operator === '&&' ? test : negation(test), () =>
      store(cx, place, right(), node.right),
    );
    return isUsed ? old() : UNDEFINED;
  }
  const [a, b] = inOrder(cx, [old, right]) as [Value, Value];
  const value = applyOperator(
    cx,
    { value: a, node: node.left },
    operator,
    { value: b, node: node.right },
    node,
  );
  return storeAndYield(cx, place, value, isUsed, node);
}

export function step(cx: Context, node: Step, isUsed: boolean): Value {
  const place = targetOf(cx, node.operand, undefined, true);
  const yieldsOld = isUsed && ts.isPostfixUnaryExpression(node);
  const old = read(cx, place, node.operand);
  const kept = yieldsOld ? settle(cx, old) : undefined;
  const operator = node.operator === Kind.PlusPlusToken ? '+' : '-';
  if (old.type.kind === 'string')
    refuse(node, `${quote(node)} counts on a string`, 'Use a number.');
  const value = applyOperator(
    cx,
    { value: old, node: node.operand },
    operator,
    { value: numeral(1), node },
    node,
  );
  const stored = storeAndYield(cx, place, value, isUsed && !yieldsOld, node);
  if (!kept) return stored;
  // A variable of the kernel's may wrap, and one past 2^53 may not move.
  if (!place.slot || old.type.range.size >= 2 ** 53) return kept;
  const now = read(cx, place, node.operand);
  return { ...kept, stepped: { now, by: operator === '+' ? 1 : -1, basis: cx.frame.facts } };
}
