// Member access, calls and `new`.

import type { Call, Expression } from '../ir.ts';
import {
  PROTOTYPE,
  UNDEFINED,
  binary,
  call,
  conditional,
  constant,
  declare,
  isNullish,
  member,
  once,
  read,
  sequence,
  wellKnownSymbol,
} from './build.ts';
import { type Lowering, unfollowed } from './lowering.ts';
import { keyOf } from './patterns.ts';
import { ts, unwrap } from './syntax.ts';

const { SyntaxKind: Kind } = ts;

type Link = ts.PropertyAccessExpression | ts.ElementAccessExpression | ts.CallExpression;

const NUMERIC_TYPES = new Map<string, object>([
  ['Math', Math],
  ['Number', Number],
]);

export const isGlobal = (lowering: Lowering, node: ts.Expression, name: string): boolean =>
  ts.isIdentifier(node) && node.text === name && !lowering.names.lookUp(node);

export const receiverOf = ({ around }: Lowering): Expression =>
  around.receiver ? read(around.receiver) : UNDEFINED;

export const lowerList = (lowering: Lowering, nodes: readonly ts.Expression[]): Call['arguments'] =>
  nodes.map((node) =>
    ts.isSpreadElement(node)
      ? { kind: 'spread', value: lowering.expression(node.expression) }
      : lowering.expression(node),
  );

export function lowerNew(lowering: Lowering, node: ts.NewExpression): Expression {
  const at = lowering.at(node);
  const args = lowerList(lowering, node.arguments ?? []);
  return once(lowering.expression(node.expression), at, (type) => {
    if (type.kind === 'external') return call(type, args, at);
    const [instance, result] = [{ name: '' }, { name: '' }];
    const prototype = member(type, 'prototype', at);
    const blank: Expression = {
      kind: 'object',
      properties: [
        { kind: 'spread', value: prototype },
        { key: constant(PROTOTYPE), value: prototype, at },
      ],
      at,
    };
    const isObject = binary(
      '===',
      { kind: 'unary', operator: 'typeof', operand: read(result) },
      constant('object'),
    );
    return sequence(
      [declare(instance, blank, at), declare(result, call(type, args, at, read(instance)), at)],
      conditional(
        { kind: 'logical', operator: '&&', left: read(result), right: isObject },
        read(result),
        read(instance),
      ),
    );
  });
}

/** What `owner.name` is, where the source tells without running. */
function knownMember(
  lowering: Lowering,
  node: ts.PropertyAccessExpression,
): Expression | undefined {
  const {
    expression: owner,
    name: { text: name },
  } = node;
  if (!ts.isIdentifier(owner)) return undefined;
  if (isGlobal(lowering, owner, 'Symbol') && name !== 'for') return wellKnownSymbol(name);
  const type = NUMERIC_TYPES.get(owner.text);
  const value: unknown = type && isGlobal(lowering, owner, owner.text) && Reflect.get(type, name);
  return typeof value === 'number' ? constant(value) : lowering.names.memberOfModule(node);
}

/** A getter that `super.name` finds runs on `this`. */
function readInherited(lowering: Lowering, node: ts.PropertyAccessExpression): Expression {
  const at = lowering.at(node);
  return once(lowering.expression(node.expression), at, (inherited) =>
    once(member(inherited, `get ${node.name.text}`, at), at, (getter) =>
      conditional(
        getter,
        call(getter, [], at, receiverOf(lowering)),
        member(inherited, node.name.text, at),
      ),
    ),
  );
}

export const isLink = (node: ts.Node): node is Link =>
  ts.isPropertyAccessExpression(node) ||
  ts.isElementAccessExpression(node) ||
  ts.isCallExpression(node);

/** Lowers `a?.b.c()` from the inside out, so that `?.` can skip all of `rest`. */
export function lowerChain(
  lowering: Lowering,
  node: Link,
  rest: (value: Expression) => Expression,
): Expression {
  const at = lowering.at(ts.isCallExpression(node) ? calledName(node.expression) : node);
  if (ts.isCallExpression(node)) {
    const [specifier] = node.arguments;
    if (node.expression.kind === Kind.SuperKeyword)
      return rest(
        lowering.around.construct?.(lowerList(lowering, node.arguments), node) ??
          unfollowed(lowering, node, '`super`'),
      );
    if (
      isGlobal(lowering, node.expression, 'require') &&
      specifier &&
      ts.isStringLiteralLike(specifier)
    )
      return rest(lowering.names.require(specifier));
  } else if (ts.isPropertyAccessExpression(node)) {
    const known =
      node.expression.kind === Kind.SuperKeyword
        ? readInherited(lowering, node)
        : knownMember(lowering, node);
    if (known) return rest(known);
  }
  const extend = (object: Expression, receiver?: Expression): Expression => {
    if (ts.isCallExpression(node)) {
      const isSuper =
        isLink(node.expression) && node.expression.expression.kind === Kind.SuperKeyword;
      return rest(
        call(
          object,
          lowerList(lowering, node.arguments),
          at,
          isSuper ? receiverOf(lowering) : receiver,
        ),
      );
    }
    const key = ts.isPropertyAccessExpression(node)
      ? keyOf(lowering, node.name)
      : lowering.expression(node.argumentExpression);
    return rest(member(object, key, at));
  };
  const ifPresent = (value: Expression, receiver?: Expression): Expression =>
    once(value, at, (saved) => conditional(isNullish(saved), UNDEFINED, extend(saved, receiver)));
  const link = (object: Expression): Expression => {
    if (!node.questionDotToken) return extend(object);
    if (!ts.isCallExpression(node) || object.kind !== 'member') return ifPresent(object);
    return once(object.object, at, (receiver) =>
      ifPresent({ ...object, object: receiver }, receiver),
    );
  };
  const inner = unwrap(node.expression);
  return isLink(inner) && ts.isOptionalChain(node)
    ? lowerChain(lowering, inner, link)
    : link(lowering.expression(inner));
}

/** A call is placed at the name of its function. */
const calledName = (callee: ts.Expression): ts.Node =>
  ts.isPropertyAccessExpression(callee) ? callee.name : callee;

export function lowerDelete(lowering: Lowering, node: ts.DeleteExpression): Expression {
  const operand = unwrap(node.expression);
  const remove = (target: Expression): Expression =>
    target.kind === 'member'
      ? { kind: 'delete', target, at: lowering.at(node) }
      : unfollowed(lowering, node, 'this `delete`');
  return isLink(operand) ? lowerChain(lowering, operand, remove) : remove(UNDEFINED);
}

export function lowerTaggedTemplate(
  lowering: Lowering,
  { tag, template }: ts.TaggedTemplateExpression,
): Expression {
  const at = lowering.at(calledName(tag));
  const spans = ts.isTemplateExpression(template) ? template.templateSpans : [];
  const head = ts.isTemplateExpression(template) ? template.head : template;
  const elements = [head, ...spans.map(({ literal }) => literal)].map(({ text }) => constant(text));
  const values = spans.map(({ expression }) => lowering.expression(expression));
  return call(lowering.expression(tag), [{ kind: 'array', elements, at }, ...values], at);
}
