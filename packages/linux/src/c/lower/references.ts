// What a name or a member stands for, before it is read or written.

import { globalNamed } from '../build-time/expressions.ts';
import { toKey } from '../build-time/evaluator.ts';
import { Cell } from '../build-time/scope.ts';
import { Kind, type Member, bare, isMember, operatorOf, ts } from '../source/syntax.ts';
import type { Context } from './context.ts';
import { declaredElement, elementIfThere, indexed, loaded, memberOf } from './members.ts';
import { inOrder } from './order.ts';
import { referToCell } from './statics.ts';
import { type Key, type Place, type Value, constantOf, valueOf } from './values.ts';

export const isName = (node: ts.Node): boolean =>
  ts.isIdentifier(node) || node.kind === Kind.ThisKeyword;

export function referToName(cx: Context, node: ts.Node, isWritten: boolean): Value | Place {
  const name = ts.isIdentifier(node) ? node.text : 'this';
  const binding = cx.scope.find(name);
  if (binding instanceof Cell) return referToCell(cx, binding, isWritten, node);
  return binding ?? valueOf(globalNamed(node, name));
}

export function constantKey(value: Value): Key | undefined {
  const constant = constantOf(value);
  return constant && toKey(constant.value);
}

function referToElement(
  cx: Context,
  node: ts.ElementAccessExpression,
  isWritten: boolean,
): Value | Place {
  let array: Place | undefined;
  const owning = (): Value => {
    const found = refer(cx, node.expression);
    if (found.kind !== 'place' || found.declared?.kind !== 'array')
      return loaded(cx, found, node.expression);
    array = found;
    return valueOf(undefined);
  };
  const [owner, index] = inOrder(cx, [owning, () => cx.value(node.argumentExpression)]) as [
    Value,
    Value,
  ];
  const declared = array && declaredElement(cx, array, index, node);
  if (declared) return declared;
  const key = constantKey(index);
  const isArray = owner.kind === 'computed' && owner.type.shape?.root.items !== undefined;
  const isNumber = typeof constantOf(index)?.value === 'number';
  const hasDefault =
    ts.isBinaryExpression(node.parent) &&
    operatorOf(node.parent) === '??' &&
    node.parent.left === node;
  if (key === undefined && hasDefault) return elementIfThere(cx, owner, index, node);
  if (key === undefined || (isArray && isNumber)) return indexed(cx, owner, index, node);
  return memberOf(cx, owner, key, node, isWritten);
}

function referToMember(cx: Context, node: Member, isWritten: boolean): Value | Place {
  if (ts.isElementAccessExpression(node)) return referToElement(cx, node, isWritten);
  return memberOf(cx, cx.value(node.expression), node.name.text, node, isWritten);
}

/** The first `?.` of a chain whose left side is yet to be tested. */
export function openLink(cx: Context, node: ts.Node): ts.Expression | undefined {
  if (!ts.isOptionalChain(node)) return undefined;
  const inner = openLink(cx, node.expression);
  const isOpen =
    'questionDotToken' in node && node.questionDotToken && !cx.evaluated.has(node.expression);
  return inner ?? (isOpen ? node.expression : undefined);
}

export function refer(
  cx: Context,
  wrapped: ts.Expression,
  isWritten: boolean = false,
): Value | Place {
  const node = bare(wrapped);
  if (cx.evaluated.has(wrapped) || openLink(cx, node)) return cx.value(wrapped);
  if (isName(node)) return referToName(cx, node, isWritten);
  return isMember(node) ? referToMember(cx, node, isWritten) : cx.value(node);
}
