// Fields and elements, of every kind of object.

import { derivedFields } from '@klpkit/kernel-api/c';
import { isHandle, isObject, namespaces, origins } from '../build-time/values.ts';
import { placeOfHandle } from '../kernel/links.ts';
import { stateData } from '../kernel/states.ts';
import { type Code, atom, call, cast, element, member } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote, ts } from '../source/syntax.ts';
import { NOTHING, STRING, type Shape, integer, nounOf } from '../types/inference.ts';
import { INT, between, overlap, within } from '../types/range.ts';
import type { Context } from './context.ts';
import { asInteger } from './conversions.ts';
import { compare } from './arithmetic.ts';
import { choose } from './choice.ts';
import { discard, repeatable, settle } from './order.ts';
import { read } from './places.ts';
import { describeAt } from './shapes.ts';
import { fieldName, spell } from './spelling.ts';
import { addressOfKnown, defineConstant, isStored, referToCell, shapeOfObject } from './statics.ts';
import { isData } from './literals.ts';
import {
  type Computed,
  FIXED,
  type Key,
  MEMORY,
  type Place,
  type Scattered,
  UNDEFINED,
  type Value,
  computed,
  constantOf,
  known,
  mostVolatile,
  numeral,
  valueOf,
} from './values.ts';

export const loaded = (cx: Context, found: Value | Place, node: ts.Node): Value =>
  found.kind === 'place' ? read(cx, found, node) : found;

function partOf(
  owner: Computed,
  code: Code,
  word: string,
  ...indexes: Computed[]
): Omit<Place, 'slot' | 'declared'> {
  const addressVolatility = mostVolatile(owner, ...indexes);
  const isBorrowed = owner.volatility !== FIXED;
  return {
    kind: 'place',
    code,
    word,
    addressVolatility,
    volatility: Math.max(addressVolatility, MEMORY),
    isBorrowed,
    isReplaceable: owner.isReplaceable,
  };
}

const typed = (cx: Context, { code, type, isUntyped }: Computed): Code =>
  isUntyped ? cast(spell(cx, type), code) : code;

function expectIndex(cx: Context, index: Value, length: number, node: ts.Node): Computed {
  const value = asInteger(
    cx,
    index,
    ts.isElementAccessExpression(node) ? node.argumentExpression : node,
  );
  if (!within(value.type.range, between(0, length - 1)))
    refuse(
      node,
      `the index of ${quote(node)} may be outside the array's ${length} elements, and C does not check`,
      'Test it first, as in `if (i >= 0 && i < items.length)`.',
    );
  return value;
}

/** The length of an array, in C's words if it has them. */
export function lengthOf(array: Computed, length: number): Computed {
  if (!array.isArray || array.volatility > MEMORY) return numeral(length);
  return { ...numeral(length), code: call('ARRAY_SIZE', array.code), arithmetic: 'unsigned long' };
}

export function elementOf(cx: Context, array: Computed, index: Value, node: ts.Node): Place {
  const { slot, length } = array.type.shape!.root.items!;
  const at = expectIndex(cx, index, length, node);
  return { ...partOf(array, element(typed(cx, array), at.code), '', at), slot };
}

function derivedField(
  cx: Context,
  owner: Computed,
  tag: string,
  key: string,
): Computed | undefined {
  const { pointer = '', fields = {} } = derivedFields[tag] ?? {};
  if (!Object.hasOwn(fields, key)) return undefined;
  const define = (name: string): void => {
    const lines = [
      `static const char *${name}(struct ${tag} *${pointer})`,
      '{',
      ...fields[key]!.map((line) => `\t${line}`),
      '}',
    ];
    cx.file.define({ section: 'code', name, lines: lines.map((text) => ({ text })) });
  };
  const name = cx.pass.named(
    fields[key],
    () => cx.file.names.claim(`${pointer}_${key}_of`),
    define,
  );
  // A device's driver may be unloaded; what a patch knows of its objects lasts as long as it does.
  const type = { ...STRING, isBorrowed: tag !== 'klp_object' };
  return computed(call(name, owner.code), type, Math.max(owner.volatility, MEMORY));
}

function kernelField(
  cx: Context,
  owner: Computed,
  shape: Shape,
  key: string,
  node: ts.Node,
): Value | Place {
  const tag = shape.kernelType!.replace('struct ', '');
  const part = partOf(owner, member(typed(cx, owner), key), key);
  if (tag === 'klp_state' && key === 'data')
    return { ...part, slot: stateData(cx, shape), isUntyped: true };
  return (
    derivedField(cx, owner, tag, key) ?? {
      ...part,
      declared: cx.program.catalogue.field(tag, key, node),
    }
  );
}

function memberOfText(cx: Context, text: Computed, key: Key, node: ts.Node): Value {
  if (key !== 'length' || text.type.isWide)
    refuse(
      node,
      key === 'length'
        ? `${quote(node)} counts characters, and C would count bytes`
        : `${quote(node)} cannot be done to text in the kernel`,
      'Text can be printed, compared with `===`, and tested with `startsWith` or `includes`.',
    );
  cx.file.include('linux/string.h');
  return computed(
    call('strlen', text.code),
    integer(between(0, INT.max)),
    Math.max(text.volatility, MEMORY),
    {
      arithmetic: 'unsigned long',
    },
  );
}

function memberOfPointer(cx: Context, owner: Computed, key: Key, node: ts.Node): Value | Place {
  const shape = owner.type.shape?.root;
  if (!shape || typeof key === 'symbol')
    return refuse(
      node,
      `${quote(node)} takes a field of ${nounOf(owner.type)}`,
      'Give it an object first.',
    );
  if (shape.kernelType) return kernelField(cx, owner, shape, key, node);
  if (shape.items) {
    if (key !== 'length')
      return elementOf(cx, owner, valueOf(/^\d+$/.test(key) ? Number(key) : known(key)), node);
    discard(cx, owner);
    return lengthOf(owner, shape.items.length);
  }
  if (shape.traits.has('untyped'))
    refuse(
      node,
      `${quote(node)} takes a field of a \`void *\``,
      "Give the pointer's struct in its signature, under `c`.",
    );
  const subject = (node as ts.PropertyAccessExpression).expression as ts.Expression | undefined;
  const isArray =
    subject &&
    cx.program.sources.checker.isArrayType(
      cx.program.sources.checker.getTypeAtLocation(subject).getNonNullableType(),
    );
  if (isArray || /^\d+$/.test(key))
    refuse(
      node,
      `${quote(node)} needs an array of a known length`,
      'Assign it an array literal first, such as `[0, 0, 0, 0]`.',
    );
  if (subject) describeAt(cx, shape, subject);
  const slot = cx.inference.field(shape, key);
  if (shape.traits.has('zeroed')) noteZeroed(cx, slot, node);
  const name = fieldName(shape, key);
  return { ...partOf(owner, member(typed(cx, owner), name), name), slot };
}

function noteZeroed(cx: Context, slot: NonNullable<Place['slot']>, node: ts.Node): void {
  const { type, holds } = slot.root;
  if (type.kind === 'integer') cx.inference.store(slot, numeral(0).type, node);
  else if (type.kind === 'string' && !holds)
    cx.inference.store(slot, { ...NOTHING, mayBeNull: true }, node);
}

function findProperty(
  object: object | null,
  key: Key,
): { value?: unknown; get?: unknown; set?: unknown } | undefined {
  if (!object) return undefined;
  return (
    Object.getOwnPropertyDescriptor(object, key) ??
    findProperty(Object.getPrototypeOf(object) as object | null, key)
  );
}

function memberOfKnown(
  cx: Context,
  owner: object,
  key: Key,
  isWritten: boolean,
  node: ts.Node,
): Value | Place {
  const cell = namespaces.get(owner)?.get(key as string);
  if (cell) return referToCell(cx, cell, isWritten, node);
  if (isHandle(owner, 'kernel_var', 'module_param') && key === 'value')
    return placeOfHandle(cx, owner);
  const property = findProperty(owner, key);
  if (property?.get && !isWritten)
    return cx.translator.invoke(cx, known(property.get), [], node, known(owner));
  if (property?.set && isWritten) refuse(node, 'setters are not translated', 'Call a method.');
  const isField = (): boolean =>
    isData(property?.value) || shapeOfObject(cx, owner, node).fields.has(key as string);
  if (isWritten || (isStored(cx, owner) && isField()))
    return memberOfPointer(cx, addressOfKnown(cx, owner, node), key, node);
  const value = valueOf(property?.value);
  const name = origins.get(owner)?.name;
  if (value.kind !== 'computed' || value.type.kind !== 'integer' || !name || Array.isArray(owner))
    return value;
  return defineConstant(cx, cx.global(owner, key), `${name}_${String(key)}`, value);
}

function memberOfScattered(cx: Context, owner: Scattered, key: Key, node: ts.Node): Value | Place {
  if (owner.isArray && key === 'length') return numeral(owner.members.size);
  const property = owner.members.has(key) ? undefined : findProperty(owner.prototype ?? null, key);
  if (property?.get) return cx.translator.invoke(cx, known(property.get), [], node, owner);
  return owner.members.get(key) ?? valueOf(property?.value);
}

export function memberOf(
  cx: Context,
  owner: Value,
  key: Key,
  node: ts.Node,
  isWritten: boolean = false,
): Value | Place {
  if (owner.kind === 'scattered' && isWritten)
    cx.inference.learn(cx.program.stored, owner.site.at(key));
  if (owner.kind === 'scattered') return memberOfScattered(cx, owner, key, node);
  if (owner.kind === 'literal' && !isWritten) {
    const { entries, isArray } = settle(cx, owner, MEMORY);
    return isArray && key === 'length' ? numeral(entries.size) : (entries.get(key) ?? UNDEFINED);
  }
  const constant = constantOf(owner)?.value;
  if (isObject(constant)) return memberOfKnown(cx, constant, key, isWritten, node);
  if (typeof constant === 'string') return valueOf(Reflect.get(Object(constant) as object, key));
  const real = cx.realise(owner, node);
  return real.type.kind === 'string'
    ? memberOfText(cx, real, key, node)
    : memberOfPointer(cx, real, key, node);
}

/** `owner[index]`, where the index is known only at run time. */
export function indexed(cx: Context, owner: Value, index: Value, node: ts.Node): Place {
  const array = cx.realise(owner, node);
  const { place } = array;
  if (array.type.shape?.root.items) return elementOf(cx, array, index, node);
  return refuse(
    node,
    `${quote(node)} chooses a field at run time${place ? '' : ', or an element of what is no array'}`,
    'Use an array of a fixed length, or a `switch`.',
  );
}

/** An element of an array that the kernel declares. */
export function declaredElement(
  cx: Context,
  array: Place,
  index: Value,
  node: ts.Node,
): Place | undefined {
  if (array.declared?.kind !== 'array') return undefined;
  const at = expectIndex(cx, index, array.declared.length, node);
  const base = computed(array.code, NOTHING, array.addressVolatility);
  return {
    ...partOf(base, element(atom(array.code.text), at.code), array.word, at),
    declared: array.declared.element,
  };
}

/** For `items[index] ?? other`, where an index outside the array gives undefined. */
export function elementIfThere(
  cx: Context,
  owner: Value,
  given: Value,
  node: ts.ElementAccessExpression,
): Value {
  const array = repeatable(cx, cx.realise(owner, node));
  const index = repeatable(cx, asInteger(cx, given, node.argumentExpression));
  const last = (array.type.shape?.root.items?.length ?? 1) - 1;
  const { range } = index.type;
  const inside = {
    ...index,
    type: { ...index.type, range: overlap(range, between(0, last)) ?? between(0, 0) },
  };
  const guarded =
    (isNeeded: boolean, operator: string, limit: number, inner: () => Value) => (): Value =>
      isNeeded
        ? choose(cx, compare(cx, index, operator, numeral(limit)), inner, () => UNDEFINED, node)
        : inner();
  const found = (): Value => read(cx, indexed(cx, array, inside, node), node);
  return guarded(range.min < 0, '>=', 0, guarded(range.max > last, '<=', last, found))();
}
