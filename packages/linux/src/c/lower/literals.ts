// Objects and arrays that a function makes. They live on its stack, or inside another object.

import { Handle, Jiffies, KernelCall, closures, isObject } from '../build-time/values.ts';
import { addressOf, atom } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote, type ts } from '../source/syntax.ts';
import { type Shape, type Slot, pointer } from '../types/inference.ts';
import type { Context } from './context.ts';
import { ALL_MEMORY } from './facts.ts';
import { settle } from './order.ts';
import { accept, expectLasting } from './places.ts';
import { describeAt } from './shapes.ts';
import { fieldName, fieldsInOrder, spellShape } from './spelling.ts';
import {
  CALLS_KERNEL,
  type Computed,
  type Literal,
  MEMORY,
  type Place,
  STABLE,
  UNDEFINED,
  type Value,
  computed,
  volatilityOf,
} from './values.ts';

/** Whether a value of the top level can be C data, with nothing in it that only names something. */
export function isData(value: unknown, seen: Set<unknown> = new Set()): boolean {
  if (typeof value === 'number') return Number.isSafeInteger(value);
  if (!isObject(value)) return typeof value !== 'symbol';
  if (value instanceof Jiffies || seen.has(value)) return true;
  if (value instanceof Handle || value instanceof KernelCall || closures.has(value)) return false;
  seen.add(value);
  if (Array.isArray(value)) return value.length > 0 && value.every((item) => isData(item, seen));
  return (
    Object.getPrototypeOf(value) === Object.prototype &&
    Object.getOwnPropertySymbols(value).length === 0 &&
    Object.values(Object.getOwnPropertyDescriptors(value)).every(
      (field) => 'value' in field && isData(field.value, seen),
    )
  );
}

export function holdsOnlyData(value: Value): boolean {
  if (value.kind === 'known') return isData(value.value);
  if (value.kind !== 'literal') return value.kind === 'computed';
  return (
    (!value.isArray || value.entries.size > 0) &&
    [...value.entries].every(([key, each]) => typeof key === 'string' && holdsOnlyData(each))
  );
}

export function shapeOfLiteral(cx: Context, literal: Literal, name?: string): Shape {
  const shape = cx.inference.shapeAt(literal.site);
  if (literal.isArray) cx.inference.makeArray(shape, literal.entries.size, literal.node);
  else describeAt(cx, shape, literal.node);
  if (literal.isSparse) cx.inference.learn(shape.root.traits, 'sparse');
  shape.root.hint ??= name;
  return shape.root;
}

/** Makes a slot hold the literal itself. */
export function embed(cx: Context, slot: Slot, shape: Shape, node: ts.Node): void {
  cx.inference.hold(slot.root, 'value', node);
  cx.inference.store(slot, pointer(shape), node);
}

/** What TypeScript reads as undefined, because this object lacks it, is zeroes in C. */
export function noteMissingFields(
  cx: Context,
  shape: Shape,
  has: (key: string) => boolean,
  node: ts.Node,
): void {
  const { fields, traits, order = [] } = shape.root;
  for (const [key, slot] of fields) {
    const isSettled = slot.root.holds === 'value' || (traits.has('shared') && order.includes(key));
    if (!has(key) && !isSettled) cx.inference.store(slot, UNDEFINED.type, node);
  }
}

/** What goes between the braces, for each field or element. */
function initialisersOf(
  cx: Context,
  literal: Literal,
  name: string | undefined,
  mayBorrow: boolean,
): string[] {
  const { entries, node, isArray } = literal;
  const shape = shapeOfLiteral(cx, literal, name);
  if (shape.kernelType)
    refuse(
      node,
      `the kernel needs a lasting \`${shape.kernelType}\` here`,
      'Make the object at the top level.',
    );
  const texts = new Map<string, string>();
  for (const [key, value] of entries as Map<string, Value>) {
    const slot = isArray ? shape.root.items!.slot : cx.inference.field(shape, key);
    if (value.kind === 'literal') {
      const hint = isArray ? name : key;
      embed(cx, slot, shapeOfLiteral(cx, value, hint), node);
      texts.set(key, braces(initialisersOf(cx, value, hint, mayBorrow)));
    } else {
      const real = cx.realise(value, node);
      if (!mayBorrow) expectLasting(real.type, node);
      texts.set(key, accept(cx, slot, real, node).code.text);
    }
  }
  if (isArray) return [...texts.values()];
  noteMissingFields(cx, shape, (key) => entries.has(key), node);
  return fieldsInOrder(shape).flatMap((key) =>
    texts.has(key) ? `.${fieldName(shape, key)} = ${texts.get(key)}` : [],
  );
}

export const braces = (items: readonly string[]): string =>
  items.length > 0 ? `{ ${items.join(', ')} }` : '{ }';

function copying(cx: Context, target: string, shape: Shape, initialiser: string): string {
  const literal = `(${spellShape(cx, shape)})${initialiser}`;
  if (!shape.root.items) return `${target} = ${literal}`;
  cx.file.include('linux/string.h');
  const isZero = /^\{ ((0|false|NULL),? )+\}$/.test(initialiser);
  return `${isZero ? 'memset' : 'memcpy'}(${target}, ${isZero ? 0 : `(${literal})`}, sizeof(${target}))`;
}

/** Gives a literal a variable of its own. */
export function onStack(
  cx: Context,
  literal: Literal,
  name: string,
  mayBorrow: boolean = false,
): Computed {
  if (!holdsOnlyData(literal))
    refuse(
      literal.node,
      `${quote(literal.node)} is empty or holds more than data, so it cannot be kept or passed here`,
      'Give an array its full length, keep the object in a `const`, or make it at the top level.',
    );
  const value = braces(initialisersOf(cx, literal, name, mayBorrow));
  const shape = shapeOfLiteral(cx, literal);
  const local = cx.frame.fn.local(spellShape(cx, shape), name);
  const sets = { local, value, isPure: volatilityOf(literal) < CALLS_KERNEL };
  cx.emit({ kind: 'simple', text: copying(cx, local, shape, value), sets });
  cx.wrote(local);
  const { isArray } = literal;
  return computed(
    isArray ? atom(local) : addressOf(atom(local)),
    { ...pointer(shape), isBorrowed: true },
    STABLE,
    { isArray },
  );
}

/** Assigns a literal to a field or an element, which then holds it. */
export function overwrite(cx: Context, place: Place, given: Literal, node: ts.Node): void {
  if (!place.slot || place.isUntyped || /^\w+$/.test(place.code.text) || !holdsOnlyData(given))
    refuse(
      node,
      'a new object is assigned here, and C has nowhere to keep it',
      'Set the fields of the old one, or take the object from kzalloc.',
    );
  const literal = settle(cx, given, MEMORY);
  const shape = shapeOfLiteral(cx, literal, place.word);
  embed(cx, place.slot, shape, node);
  cx.inference.changed ||= !place.slot.root.isOverwritten;
  place.slot.root.isOverwritten = true;
  const initialiser = braces(initialisersOf(cx, literal, place.word, false));
  cx.emit({ kind: 'simple', text: copying(cx, place.code.text, shape, initialiser) });
  for (const word of [place.word, ALL_MEMORY]) cx.wrote(word);
}
