// Reading and writing storage.

import { addressOf, assignment, atom } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote, type ts } from '../source/syntax.ts';
import type { CType } from '../types/c-types.ts';
import { type Slot, type Type, mayBeAbsent, present } from '../types/inference.ts';
import { overlap } from '../types/range.ts';
import type { Context } from './context.ts';
import { fromDeclared, toDeclared, unboxed, widened } from './conversions.ts';
import { isTracked } from './narrowing.ts';
import { setLocal } from './order.ts';
import { arithmeticFor, spellSlot } from './spelling.ts';
import {
  CALLS_KERNEL,
  type Computed,
  FIXED,
  LOCAL,
  MEMORY,
  type Place,
  STABLE,
  type Value,
  computed,
} from './values.ts';

export function variable(name: string, slot: Slot, volatility: number): Place {
  return {
    kind: 'place',
    code: atom(name),
    slot,
    volatility,
    addressVolatility: FIXED,
    word: name,
  };
}

export function newLocal(cx: Context, name: string, slot: Slot, isConstant: boolean): Place {
  return variable(cx.frame.fn.local(spellSlot(cx, slot), name), slot, isConstant ? STABLE : LOCAL);
}

export function kernelPlace(code: Place['code'], declared: CType, word: string): Place {
  return { kind: 'place', code, declared, volatility: MEMORY, addressVolatility: FIXED, word };
}

function readSlot(place: Place, { root: slot }: Slot): Computed {
  const { code, isUntyped } = place;
  const { type } = slot;
  if (slot.holds !== 'value' || !type.shape)
    return computed(code, type, place.volatility, { arithmetic: arithmeticFor(type), isUntyped });
  const isArray = type.shape.root.items !== undefined;
  const isReplaceable = place.isReplaceable || slot.isOverwritten;
  const isBorrowed = place.isBorrowed || isReplaceable;
  return computed(
    isArray ? code : addressOf(code),
    { ...present(type), isBorrowed },
    place.addressVolatility,
    { isArray, isReplaceable },
  );
}

export function read(cx: Context, place: Place, node: ts.Node): Computed {
  const value = place.slot
    ? readSlot(place, place.slot)
    : fromDeclared(cx, place.code, place.declared, place.volatility, node);
  const fact = cx.frame.facts.get(place.code.text);
  const range = fact && (overlap(value.type.range, fact.range) ?? fact.range);
  const narrow = { ...value, type: range ? { ...value.type, range } : value.type };
  return { ...(fact?.isPresent ? unboxed(cx, narrow) : narrow), place };
}

export function expectLasting({ isBorrowed, kind }: Type, node: ts.Node): void {
  if (!isBorrowed) return;
  if (kind === 'string')
    refuse(
      node,
      `${quote(node)} is text that may change or go, and C would keep only a pointer`,
      'Read it where it is needed.',
    );
  refuse(
    node,
    `${quote(node)} lives on the stack or inside another object, and would be kept for longer`,
    'Take the object from kzalloc, or make it at the top level.',
  );
}

export function refuseAlias(node: ts.Node): never {
  return refuse(
    node,
    'this holds on to an object that a literal is assigned over, and C would see the new one',
    'Reach it through its owner each time, or set its fields in place of that assignment.',
  );
}

/** Teaches a slot what is stored in it, and returns the value as the slot has it. */
export function accept(cx: Context, slot: Slot, value: Computed, node: ts.Node): Computed {
  if (value.isReplaceable) refuseAlias(node);
  if (slot.root.isShared && value.type.kind === 'string' && cx.program.hasStates)
    refuse(
      node,
      'a text is part of this module, and the next version would find it gone',
      'Hand a number over, and choose the text by it.',
    );
  if (value.type.shape || value.type.mayBeNull) cx.inference.hold(slot.root, 'pointer', node);
  cx.inference.store(slot, value.type, node);
  const code = widened(cx, value, slot.root.type);
  return code === value.code ? value : computed(code, slot.root.type, value.volatility);
}

function remember(cx: Context, place: Place, { type }: Computed): void {
  cx.wrote(place.word);
  const isPlain = type.kind === 'integer' && !mayBeAbsent(type);
  if (!isPlain || !place.slot || !isTracked(place)) return;
  const fact = {
    range: type.range,
    isNonZero: false,
    isPresent: true,
    isLocal: place.volatility <= LOCAL,
  };
  cx.frame.facts = new Map(cx.frame.facts).set(place.code.text, fact);
}

/** The first value of a variable, which may be a pointer into the stack. */
export function initialise(cx: Context, place: Place, value: Computed, node: ts.Node): void {
  const { code } = accept(cx, place.slot!, value, node);
  cx.emit(setLocal(place.code.text, code, value.volatility));
  remember(cx, place, value);
}

/** The value as a variable of the kernel's can keep it. */
export function forKernelPlace(
  cx: Context,
  declared: CType,
  given: Value,
  node: ts.Node,
): Computed {
  if (
    declared.kind === 'struct' ||
    declared.kind === 'array' ||
    (declared.kind === 'string' && declared.isBuffer)
  )
    refuse(
      node,
      `\`${declared.text}\` cannot be assigned to`,
      'Assign to its parts, or do this in C with defineInC.',
    );
  const value = toDeclared(cx, given, declared, node);
  expectLasting(value.type, node);
  if (value.type.shape) cx.inference.learn(value.type.shape.root.traits, 'given to the kernel');
  return value;
}

export function write(cx: Context, place: Place, given: Value, node: ts.Node): void {
  const value = place.slot
    ? cx.realise(given, node)
    : forKernelPlace(cx, place.declared, given, node);
  const isLocal = place.volatility <= LOCAL;
  if (!isLocal || value.type.kind !== 'string') expectLasting(value.type, node);
  const { code } = place.slot ? accept(cx, place.slot, value, node) : value;
  const text = assignment(place.code, code);
  const sets = {
    local: place.code.text,
    value: code.text,
    isPure: value.volatility < CALLS_KERNEL,
  };
  if (code.text !== place.code.text)
    cx.emit({ kind: 'simple', text, ...(isLocal && text.includes(' = ') && { sets }) });
  remember(cx, place, value);
}
