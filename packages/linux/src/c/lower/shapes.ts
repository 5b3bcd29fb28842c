// What the checker knows of an object: its type's name, and the fields that the author declared.

import { ts } from '../source/syntax.ts';
import {
  BOOLEAN,
  NOTHING,
  STRING,
  type Shape,
  type Site,
  type Slot,
  type Type,
  integer,
  pointer,
} from '../types/inference.ts';
import { exactly } from '../types/range.ts';
import type { Context } from './context.ts';

const { TypeFlags: Flags } = ts;
const MAX_DEPTH = 4;

const alternativesOf = (type: ts.Type): ts.Type[] => (type.isUnion() ? type.types : [type]);
const isAbsence = ({ flags }: ts.Type): boolean => Boolean(flags & (Flags.Null | Flags.Undefined));

/** The author's own part of a type such as `Allocation<Stats> | null`. */
function authorsType(cx: Context, type: ts.Type): ts.Type | undefined {
  const alternatives = alternativesOf(type).filter((each) => !isAbsence(each));
  if (alternatives.length !== 1) return undefined;
  const [only] = alternatives as [ts.Type];
  return (only.isIntersection() ? only.types : [only]).find(({ symbol }) => {
    const [declaration] = symbol?.declarations ?? [];
    return declaration && cx.program.sources.pathOf(declaration) !== undefined;
  });
}

/** Gives a slot the kind that its declared type has, before anything is stored in it. */
export function describeSlot(
  cx: Context,
  slot: Slot,
  declared: ts.Type,
  site: Site,
  node: ts.Node,
  depth: number = 0,
): void {
  const alternatives = alternativesOf(declared);
  const values = alternatives.filter((each) => !isAbsence(each));
  const all = (flags: ts.TypeFlags): boolean =>
    values.length > 0 && values.every((each) => each.flags & flags);
  const mayBeNull = alternatives.some(({ flags }) => flags & Flags.Null);
  const mayBeUndefined = alternatives.some(({ flags }) => flags & Flags.Undefined);
  let type: Type = NOTHING;
  if (all(Flags.NumberLike)) type = integer(exactly(0));
  else if (all(Flags.BooleanLike)) type = BOOLEAN;
  else if (all(Flags.StringLike)) type = STRING;
  else if (all(Flags.Object | Flags.Intersection | Flags.NonPrimitive)) {
    const shape = cx.inference.shapeAt(site);
    type = pointer(shape);
    const mayBeLiteral =
      values.every(({ flags }) => flags & Flags.Object) && !mayBeNull && !mayBeUndefined;
    const isOwn = authorsType(cx, declared) ?? cx.program.sources.checker.isArrayLikeType(declared);
    if (!mayBeLiteral || !isOwn) cx.inference.hold(slot.root, 'pointer', node);
    if (depth < MAX_DEPTH) describeShape(cx, shape, declared, node, depth + 1);
  }
  if (type !== NOTHING) cx.inference.store(slot, { ...type, mayBeNull, mayBeUndefined }, node);
}

/** Only a shape that other versions share gets all its declared fields: they must agree on them. */
function describeShape(
  cx: Context,
  { root: shape }: Shape,
  declared: ts.Type | undefined,
  node: ts.Node,
  depth: number = 0,
): void {
  const own = declared && authorsType(cx, declared);
  if (!own || shape.kernelType || shape.items) return;
  const { checker } = cx.program.sources;
  const name = own.aliasSymbol?.name ?? own.symbol.name;
  if (!name.startsWith('__')) shape.typeName ??= name;
  shape.declaration ??= own.symbol.declarations![0];
  const properties = checker.getPropertiesOfType(own);
  shape.order ??= properties.map((property) => property.name);
  if (!shape.traits.has('shared')) return;
  for (const property of properties) {
    const slot = cx.inference.field(shape, property.name);
    describeSlot(
      cx,
      slot,
      checker.getTypeOfSymbol(property),
      cx.global(slot, 'declared'),
      node,
      depth,
    );
  }
}

export function describeAt(cx: Context, shape: Shape, node: ts.Node): void {
  const { checker } = cx.program.sources;
  if (ts.isObjectLiteralExpression(node))
    describeShape(cx, shape, checker.getContextualType(node), node);
  if (ts.isExpression(node)) describeShape(cx, shape, checker.getTypeAtLocation(node), node);
  else if (ts.isClassLike(node)) shape.root.typeName ??= node.name?.text;
}
