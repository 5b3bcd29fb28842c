// Giving values names: variables, parameters and patterns.

import { origins } from '../build-time/values.ts';
import { refuse } from '../refusal.ts';
import { isReassigned, quote, ts } from '../source/syntax.ts';
import type { Site } from '../types/inference.ts';
import { choose, isNeverGiven, whenPresent } from './choice.ts';
import type { Context } from './context.ts';
import { negation } from './conversions.ts';
import { equal } from './equality.ts';
import { holdsOnlyData, onStack } from './literals.ts';
import { loaded, memberOf } from './members.ts';
import { settle } from './order.ts';
import { initialise, newLocal, read, refuseAlias } from './places.ts';
import { constantKey } from './references.ts';
import {
  type Key,
  type Literal,
  type Place,
  STABLE,
  type Scattered,
  UNDEFINED,
  type Value,
} from './values.ts';

/** `const` keeps a constant's name in the C, and `alias` needs no variable for what cannot change. */
export type Holding = 'let' | 'const' | 'alias';

/** A member is a variable only if some code writes to it. */
export function addMember(
  cx: Context,
  owner: Scattered,
  key: Key,
  value: Value,
  name: string,
  node: ts.Node,
): void {
  const site = owner.site.at(key);
  owner.members.set(
    key,
    hold(cx, value, name, site, cx.program.stored.has(site) ? 'let' : 'alias', node),
  );
}

export function scatter(
  cx: Context,
  { entries, isArray, site, node }: Literal,
  name: string,
): Scattered {
  const made: Scattered = { kind: 'scattered', members: new Map(), isArray, site };
  for (const [key, value] of entries)
    addMember(cx, made, key, value, isArray ? `${name}_${String(key)}` : String(key), node);
  return made;
}

/** Keeps a value under a name, in a C variable if it needs one. */
export function hold(
  cx: Context,
  value: Value,
  name: string,
  site: Site,
  holding: Holding,
  node: ts.Node,
): Value | Place {
  if (value.kind === 'devices')
    refuse(
      node,
      'the list of devices cannot be kept',
      'Write `for (const device of for_each_netdev())`.',
    );
  if (holding !== 'let' && value.kind !== 'computed') {
    if (value.kind === 'known' && origins.has(value.value as object))
      origins.get(value.value as object)!.name ??= name;
    if (value.kind !== 'literal') return settle(cx, value);
    return holdsOnlyData(value) ? onStack(cx, value, name) : scatter(cx, value, name);
  }
  const real = cx.realise(value, node);
  if (real.isReplaceable) refuseAlias(node);
  const isFolded = real.constant && real.type.kind !== 'integer';
  if (holding !== 'let' && (isFolded || (holding === 'alias' && real.volatility <= STABLE)))
    return real;
  if (real.type.shape) real.type.shape.root.hint ??= name;
  const place = newLocal(cx, name, cx.inference.slotAt(site), holding !== 'let');
  initialise(cx, place, real, node);
  return holding !== 'let' && real.constant
    ? { ...read(cx, place, node), constant: real.constant }
    : place;
}

function orDefault(cx: Context, given: Value, initializer: ts.Expression | undefined): Value {
  const mayBeUndefined = given.kind === 'computed' && given.type.mayBeUndefined;
  if (!initializer || !mayBeUndefined) return given;
  const value = settle(cx, given);
  if (isNeverGiven(given) && !given.type.mayBeNull) return cx.value(initializer);
  const isGiven = negation(equal(cx, value, UNDEFINED, true, initializer));
  return choose(
    cx,
    isGiven,
    () => whenPresent(cx, value),
    () => cx.value(initializer),
    initializer,
  );
}

type Declaration = ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement;

/** Declares the names of a variable, a parameter or a pattern in the current scope. */
export function declare(cx: Context, node: Declaration, given: Value, holding: Holding): void {
  const { name } = node;
  const value = ts.isVariableDeclaration(node) ? given : orDefault(cx, given, node.initializer);
  if (ts.isIdentifier(name)) {
    const own =
      holding !== 'const' && isReassigned(name) ? 'let' : holding === 'let' ? 'const' : holding;
    cx.scope.bindings.set(name.text, hold(cx, value, name.text, cx.site.at(node), own, node));
    return;
  }
  const owner = settle(cx, value);
  for (const [index, element] of name.elements.entries()) {
    if (ts.isOmittedExpression(element)) continue;
    const property = element.propertyName ?? (element.name as ts.Identifier);
    const key = ts.isArrayBindingPattern(name)
      ? String(index)
      : ts.isComputedPropertyName(property)
        ? constantKey(cx.value(property.expression))
        : property.text;
    if (element.dotDotDotToken || key === undefined)
      refuse(element, `${quote(element)} is not translated`, 'Name each part that you need.');
    const part = loaded(cx, memberOf(cx, owner, key, element), element);
    declare(cx, element, part, owner.kind === 'literal' && holding === 'const' ? 'alias' : holding);
  }
}
