// The variables, objects and constants of the top level, as functions come to need them.

import { constantHeader } from '@klpkit/kernel-api/c';
import type { Cell } from '../build-time/scope.ts';
import { Handle, christen, closures, hasHoles, isObject, origins } from '../build-time/values.ts';
import { addressOfHandle } from '../kernel/objects.ts';
import { defineOperations } from '../kernel/operations.ts';
import { addressOf, atom, element, member } from '../output/code.ts';
import { snakeCase } from '../output/names.ts';
import { refuse } from '../refusal.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import { bare, descendants, quote, ts } from '../source/syntax.ts';
import { declaration } from '../types/c-types.ts';
import { type Shape, type Slot, pointer } from '../types/inference.ts';
import { type Context, Frame } from './context.ts';
import { checkerAllows } from './conversions.ts';
import { braces, embed, isData, noteMissingFields } from './literals.ts';
import { accept, refuseAlias, variable } from './places.ts';
import { describeAt } from './shapes.ts';
import { fieldName, fieldsInOrder, spellShape, spellSlot } from './spelling.ts';
import {
  type Computed,
  FIXED,
  MEMORY,
  type Place,
  type Value,
  computed,
  known,
  valueOf,
} from './values.ts';

type Owner = Record<string, unknown>;

/** For what stands outside every function. */
const outside = (cx: Context, node: ts.Node): Context =>
  cx.with({
    frame: new Frame(),
    site: cx.global(node),
    scope: cx.program.topLevel.scopeOfFile(node),
    controls: [],
  });

/** The constant as the author wrote it, if that is made only of other constants. */
function asWritten(cx: Context, { declaration: node, isConstant }: Cell): Computed | undefined {
  const isOfFile = ts.isVariableDeclaration(node) && ts.isSourceFile(node.parent.parent.parent);
  const source = isOfFile && isConstant ? node.initializer : undefined;
  const isPlain = (each: ts.Node): boolean =>
    ts.isIdentifier(each)
      ? Boolean(cx.program.topLevel.scopeOfFile(node).find(each.text)?.isConstant)
      : ts.isToken(each) ||
        ts.isBinaryExpression(each) ||
        ts.isPrefixUnaryExpression(each) ||
        ts.isParenthesizedExpression(each);
  if (!source || ![bare(source), ...descendants(bare(source))].every(isPlain)) return undefined;
  const value = outside(cx, node).value(source);
  return value.kind === 'computed' && value.volatility === FIXED ? value : undefined;
}

export function defineConstant(
  cx: Context,
  key: unknown,
  wanted: string,
  value: Computed,
  node?: ts.Node,
): Computed {
  const body =
    value.code.parts || value.code.binding === 0 ? `(${value.code.text})` : value.code.text;
  const define = (name: string): void =>
    cx.file.define({
      section: 'constants',
      name,
      comments: node && commentsOfDeclaration(node),
      lines: [{ text: `#define ${name} ${body}` }],
    });
  const claim = (): string => cx.file.names.claim(snakeCase(wanted).toUpperCase());
  return { ...value, code: atom(cx.pass.named(key, claim, define)) };
}

function constantOfCell(cx: Context, cell: Cell): Value {
  const value = valueOf(cell.value);
  if (value.kind === 'known' || !['integer', 'string'].includes(value.type.kind)) return value;
  if (cx.program.topLevel.sdk.isConstant(cell)) {
    const header = constantHeader(cell.name);
    if (!header) return defineConstant(cx, cell, cell.name, value);
    cx.file.include(header);
    if (!cell.name.startsWith('NETIF_F_')) return { ...value, code: atom(cell.name) };
    return {
      ...value,
      code: atom(cell.name),
      arithmetic: 'u64',
      type: { ...value.type, isWord: true },
    };
  }
  const { declaration: node } = cell;
  if (!ts.isVariableDeclaration(node) || !ts.isVariableStatement(node.parent.parent)) return value;
  return defineConstant(cx, cell, cell.name, asWritten(cx, cell) ?? value, node);
}

function defineStatic(
  cx: Context,
  type: string,
  name: string,
  initialiser: string | string[],
  node: ts.Node,
): void {
  const head = `static ${declaration(type, name)}`;
  const isZero = [initialiser].flat().every((text) => /^(\.\w+ = )?(0|false|NULL)$/.test(text));
  const isFlat =
    typeof initialiser === 'string' || initialiser.every((text) => !/^[.{]/.test(text));
  const texts = isZero
    ? [`${head};`]
    : isFlat
      ? [`${head} = ${typeof initialiser === 'string' ? initialiser : braces(initialiser)};`]
      : [`${head} = {`, ...initialiser.map((text) => `\t${text},`), '};'];
  const at = cx.program.sources.locate(node);
  cx.file.define({
    section: 'variables',
    name,
    comments: commentsOfDeclaration(node),
    lines: texts.map((text) => ({ text, at })),
    forward: `${head};`,
  });
}

function placeOfCell(cx: Context, cell: Cell): Place {
  const slot = cx.inference.slotAt(cx.global(cell));
  const node = cell.declaration;
  const define = (name: string): void => {
    const isTyped =
      ts.isVariableDeclaration(node) && !checkerAllows(cx, node.name, ts.TypeFlags.Undefined);
    slot.startsUnset = cell.value === undefined;
    const first = slot.startsUnset && isTyped ? undefined : cx.realise(valueOf(cell.value), node);
    const written =
      first && ts.isVariableDeclaration(node) && node.initializer && bare(node.initializer);
    const source =
      written && ts.isIdentifier(written)
        ? cx.program.topLevel.scopeOfFile(node).find(written.text)
        : undefined;
    const isNamed =
      source?.isConstant &&
      source.value === cell.value &&
      ts.isSourceFile(node.parent.parent.parent);
    const value = isNamed ? cx.realise(constantOfCell(cx, source), node) : first;
    const text = value ? accept(cx, slot, value, node).code.text : '0';
    if (slot.root.type.shape) slot.root.type.shape.root.hint ??= cell.name;
    defineStatic(cx, spellSlot(cx, slot), name, text, node);
  };
  const name = cx.pass.named(slot, () => cx.file.names.claim(snakeCase(cell.name)), define);
  return variable(name, slot, MEMORY);
}

/** A variable that no function writes to is a constant. */
export function referToCell(
  cx: Context,
  cell: Cell,
  isWritten: boolean,
  node: ts.Node,
): Value | Place {
  if (isWritten && cell.isConstant)
    refuse(node, `${quote(node)} is a constant`, 'Declare it with `let`.');
  if (isWritten) cx.inference.learn(cx.program.stored, cell);
  return cx.program.stored.has(cell) ? placeOfCell(cx, cell) : constantOfCell(cx, cell);
}

function isWrittenAt(value: unknown, owner: object, key: string): boolean {
  const within = origins.get(value as object)?.within;
  return within?.owner === owner && within.key === key;
}

/** The literal that holds an object by value, if one does. */
function containerOf(object: object): { owner: Owner; key: string } | undefined {
  const { owner, key = '' } = origins.get(object)?.within ?? {};
  const isStill = (owner as Owner | undefined)?.[key] === object && isData(object);
  const isUniform =
    !Array.isArray(owner) ||
    (isData(owner) && owner.every((item, index) => isWrittenAt(item, owner, String(index))));
  return isStill && isUniform ? { owner: owner as Owner, key } : undefined;
}

export function isStored(cx: Context, object: object): boolean {
  const container = containerOf(object);
  return container ? isStored(cx, container.owner) : cx.program.stored.has(object);
}

export function shapeOfObject(cx: Context, object: object, node: ts.Node): Shape {
  const shape = cx.inference.shapeAt(cx.global(object));
  const origin = origins.get(object);
  if (Array.isArray(object)) cx.inference.makeArray(shape, object.length, node);
  else if (origin) describeAt(cx, shape, origin.node);
  if (hasHoles(object)) cx.inference.learn(shape.root.traits, 'sparse');
  shape.root.hint ??= origin?.name ?? origins.get(containerOf(object)?.owner ?? object)?.name;
  return shape.root;
}

/** The fields that functions may give an object of the top level, which it lacks at first. */
export function addedFields(cx: Context, object: object, node: ts.Node): string[] {
  if (!isStored(cx, object)) return [];
  const { fields, items } = shapeOfObject(cx, object, node);
  const keys = items
    ? Array.from({ length: items.length }, (_, index) => String(index))
    : [...fields.keys()];
  return keys.filter((key) => !(key in object));
}

function initialiserOf(cx: Context, slot: Slot, owner: Owner, key: string, node: ts.Node): string {
  const value = owner[key];
  if (isObject(value) && containerOf(value) && isWrittenAt(value, owner, key)) {
    embed(cx, slot, shapeOfObject(cx, value, node), node);
    return braces(initialisersOf(cx, value, node));
  }
  christen(value, `${origins.get(owner)?.name ?? 'item'}_${key}`);
  return accept(cx, slot, cx.realise(valueOf(value), node), node).code.text;
}

/** What is not data stays out of the struct, unless some code reaches for it through a pointer. */
function initialisersOf(cx: Context, object: Owner, node: ts.Node): string[] {
  const shape = shapeOfObject(cx, object, node);
  const { items } = shape;
  if (items) {
    // A long array mostly repeats one value.
    const byValue = new Map<unknown, string>();
    return Array.from(object as unknown as unknown[], (item, index) => {
      if (!byValue.has(item))
        byValue.set(item, initialiserOf(cx, items.slot, object, String(index), node));
      return byValue.get(item)!;
    });
  }
  const texts = new Map<string, string>();
  for (const [key, field] of Object.entries(Object.getOwnPropertyDescriptors(object))) {
    if (!shape.root.fields.has(key) && !('value' in field && isData(field.value))) continue;
    if (!('value' in field))
      refuse(
        node,
        `\`${key}\` is an accessor, reached through a pointer`,
        'Make it a plain field.',
      );
    texts.set(key, initialiserOf(cx, cx.inference.field(shape, key), object, key, node));
  }
  const method = [...shape.root.fields.keys()].find((key) => key in object && !texts.has(key));
  if (method)
    refuse(
      node,
      `\`${method}\` is a method or an accessor, reached through a pointer`,
      'Keep the object in a `const`, or use a plain function.',
    );
  noteMissingFields(cx, shape, (key) => texts.has(key), node);
  return fieldsInOrder(shape).flatMap((key) =>
    texts.has(key) ? `.${fieldName(shape, key)} = ${texts.get(key)}` : [],
  );
}

function expectStorable(value: unknown, node: ts.Node): asserts value is Owner {
  if (typeof value === 'number')
    refuse(
      node,
      `${quote(node)} is ${value}, and only integers under 2^53 are translated`,
      'Scale it to an integer.',
    );
  if (typeof value === 'string') refuse(node, 'a C string cannot hold a NUL', 'Leave it out.');
  const isArray = Array.isArray(value);
  if (isArray && value.length === 0)
    refuse(
      node,
      `${quote(node)} is an empty array, and a C array cannot grow`,
      'Give it its full length, and count what is in use.',
    );
  const prototype: unknown = isObject(value) && Object.getPrototypeOf(value);
  const isPlain =
    prototype === Object.prototype ||
    (isObject(value) && origins.has(prototype ? (prototype as object).constructor : value));
  if (
    !isObject(value) ||
    closures.has(value) ||
    typeof value === 'function' ||
    !(isArray || isPlain)
  )
    refuse(
      node,
      `${quote(node)} exists only at build time, and here it would be chosen or kept at run time`,
      'Call a function by its name, and choose with `if`. For a Map or a Set, use a fixed array.',
    );
}

/** The address of an object of the top level, which now needs storage. */
export function addressOfKnown(cx: Context, value: unknown, node: ts.Node): Computed {
  if (value instanceof Handle) return addressOfHandle(cx, value, node);
  expectStorable(value, node);
  const isArray = Array.isArray(value);
  const shape = shapeOfObject(cx, value, node);
  const container = containerOf(value);
  let code;
  if (container) {
    const { owner, key } = container;
    const base = addressOfKnown(cx, owner, node).code;
    const { items, fields } = shapeOfObject(cx, owner, node);
    if ((items?.slot ?? fields.get(key))?.root.isOverwritten) refuseAlias(node);
    code = Array.isArray(owner)
      ? element(base, atom(key))
      : member(base, fieldName(shapeOfObject(cx, owner, node), key));
  } else {
    cx.inference.learn(cx.program.stored, value);
    const { name: wanted = 'data', node: origin = node } = origins.get(value) ?? {};
    const define = (name: string): void => {
      if (shape.kernelType)
        return defineOperations(cx, known(value), shape.kernelType, name, origin);
      const initialisers = initialisersOf(cx, value, origin);
      defineStatic(cx, spellShape(cx, shape), name, initialisers, origin);
    };
    code = atom(cx.pass.named(value, () => cx.file.names.claim(snakeCase(wanted)), define));
  }
  return computed(isArray ? code : addressOf(code), pointer(shape.root), FIXED, { isArray });
}
