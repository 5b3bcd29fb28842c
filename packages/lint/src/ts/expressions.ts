import type { BinaryOperator, Call, Expression, Property, Spread, UnaryOperator } from '../ir.ts';
import {
  UNDEFINED,
  assign,
  binary,
  call,
  conditional,
  constant,
  declare,
  external,
  isNullish,
  member,
  once,
  perform,
  read,
  sequence,
  wellKnownSymbol,
} from './build.ts';
import { lowerClassExpression } from './classes.ts';
import { lowerFunction, lowerMethod } from './functions.ts';
import { type Lowering, unfollowed } from './lowering.ts';
import { bind, define, keyOf, targetOf } from './patterns.ts';
import { ts, unwrap } from './syntax.ts';

const { SyntaxKind: Kind } = ts;

type Link = ts.PropertyAccessExpression | ts.ElementAccessExpression | ts.CallExpression;

const GLOBAL_CONSTANTS = new Map([
  ['undefined', undefined],
  ['NaN', NaN],
  ['Infinity', Infinity],
]);

const lowerGlobal = (name: string): Expression =>
  GLOBAL_CONSTANTS.has(name) ? constant(GLOBAL_CONSTANTS.get(name)) : external(name);

const isGlobal = (lowering: Lowering, node: ts.Expression, name: string): boolean =>
  ts.isIdentifier(node) && node.text === name && !lowering.names.lookUp(node);

const receiverOf = ({ around }: Lowering): Expression =>
  around.receiver ? read(around.receiver) : UNDEFINED;

export function lowerExpression(lowering: Lowering, wrapped: ts.Expression): Expression {
  const node = unwrap(wrapped);
  if (ts.isIdentifier(node)) return lowering.names.lookUp(node) ?? lowerGlobal(node.text);
  if (isLink(node)) return lowerChain(lowering, node, (value) => value);
  if (ts.isStringLiteralLike(node)) return constant(node.text);
  if (ts.isNumericLiteral(node) || ts.isBigIntLiteral(node))
    return constant(Number(node.text.replace('n', '')));
  if (ts.isBinaryExpression(node)) return lowerBinary(lowering, node);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node))
    return lowerUnary(lowering, node);
  if (ts.isObjectLiteralExpression(node))
    return {
      kind: 'object',
      properties: node.properties.map((property) => lowerProperty(lowering, property)),
      at: lowering.at(node),
    };
  if (ts.isArrayLiteralExpression(node))
    return { kind: 'array', elements: lowerList(lowering, node.elements), at: lowering.at(node) };
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node))
    return lowerClosure(lowering, node);
  if (ts.isConditionalExpression(node))
    return conditional(
      lowering.expression(node.condition),
      lowering.expression(node.whenTrue),
      lowering.expression(node.whenFalse),
    );
  if (ts.isTemplateExpression(node))
    return node.templateSpans.reduce(
      (text, span) =>
        binary(
          '+',
          binary('+', text, lowering.expression(span.expression)),
          constant(span.literal.text),
        ),
      constant(node.head.text),
    );
  if (ts.isNewExpression(node)) return lowerNew(lowering, node);
  if (ts.isClassExpression(node)) return lowerClassExpression(lowering, node);
  if (ts.isPrivateIdentifier(node)) return keyOf(lowering, node);
  if (ts.isTypeOfExpression(node))
    return { kind: 'unary', operator: 'typeof', operand: lowering.expression(node.expression) };
  if (ts.isVoidExpression(node))
    return sequence([perform(lowering.expression(node.expression))], UNDEFINED);
  if (ts.isDeleteExpression(node)) {
    const target = targetOf(lowering, node.expression);
    return target
      ? { kind: 'delete', target, at: lowering.at(node) }
      : unfollowed(lowering, node, 'this `delete`');
  }
  return lowerKeyword(lowering, node);
}

function lowerKeyword(lowering: Lowering, node: ts.Expression): Expression {
  switch (node.kind) {
    case Kind.TrueKeyword:
    case Kind.FalseKeyword:
      return constant(node.kind === Kind.TrueKeyword);
    case Kind.NullKeyword:
      return constant(null);
    case Kind.OmittedExpression:
      return UNDEFINED;
    case Kind.ThisKeyword:
      return receiverOf(lowering);
    case Kind.SuperKeyword:
      return lowering.around.inherited ?? unfollowed(lowering, node, '`super`');
    case Kind.RegularExpressionLiteral:
    case Kind.MetaProperty:
      return { kind: 'unknown', name: node.getText(lowering.source) };
    default:
      return unfollowed(
        lowering,
        node,
        `\`${node
          .getText(lowering.source)
          .split(/[\s(`]/)[0]
          ?.slice(0, 40)}\``,
      );
  }
}

const lowerList = (lowering: Lowering, nodes: readonly ts.Expression[]): Call['arguments'] =>
  nodes.map((node) =>
    ts.isSpreadElement(node)
      ? { kind: 'spread', value: lowering.expression(node.expression) }
      : lowering.expression(node),
  );

function lowerProperty(lowering: Lowering, node: ts.ObjectLiteralElementLike): Property | Spread {
  if (ts.isSpreadAssignment(node))
    return { kind: 'spread', value: lowering.expression(node.expression) };
  if (ts.isMethodDeclaration(node) || ts.isAccessor(node)) return lowerMethod(lowering, node);
  const value = lowering.expression(ts.isPropertyAssignment(node) ? node.initializer : node.name);
  return { key: keyOf(lowering, node.name), value, at: lowering.at(node) };
}

function lowerClosure(
  lowering: Lowering,
  node: ts.ArrowFunction | ts.FunctionExpression,
): Expression {
  if (!ts.isFunctionExpression(node) || !node.name)
    return { kind: 'function', function: lowerFunction(lowering, node, '') };
  const value = {
    kind: 'function' as const,
    function: lowerFunction(lowering, node, node.name.text),
  };
  return sequence([define(lowering, node, value)], lowering.names.placeOf(node));
}

function lowerNew(lowering: Lowering, node: ts.NewExpression): Expression {
  const at = lowering.at(node);
  const args = lowerList(lowering, node.arguments ?? []);
  return once(lowering.expression(node.expression), at, (type) => {
    if (type.kind === 'external') return call(type, args, at);
    const instance = { name: '' };
    const blank: Expression = {
      kind: 'object',
      properties: [{ kind: 'spread', value: member(type, 'prototype', at) }],
      at,
    };
    return sequence(
      [declare(instance, blank, at), perform(call(type, args, at, read(instance)))],
      read(instance),
    );
  });
}

const isLink = (node: ts.Node): node is Link =>
  ts.isPropertyAccessExpression(node) ||
  ts.isElementAccessExpression(node) ||
  ts.isCallExpression(node);

/** Lowers `a?.b.c()` from the inside out, so that `?.` can skip all of `rest`. */
function lowerChain(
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
    if (isGlobal(lowering, node.expression, 'Symbol') && node.name.text !== 'for')
      return rest(wellKnownSymbol(node.name.text));
    const exported = lowering.names.memberOfModule(node);
    if (exported) return rest(exported);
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

function lowerUnary(
  lowering: Lowering,
  node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression,
): Expression {
  const symbol = ts.tokenToString(node.operator)!;
  if (symbol.length === 1)
    return {
      kind: 'unary',
      operator: symbol as UnaryOperator,
      operand: lowering.expression(node.operand),
    };
  const target = targetOf(lowering, node.operand);
  if (!target) return unfollowed(lowering, node, 'this assignment');
  const postfix = ts.isPostfixUnaryExpression(node);
  return {
    kind: 'assign',
    target,
    value: constant(1),
    operator: symbol === '++' ? '+' : '-',
    postfix,
    at: lowering.at(node),
  };
}

function lowerBinary(lowering: Lowering, node: ts.BinaryExpression): Expression {
  const { kind } = node.operatorToken;
  const symbol = ts.tokenToString(kind)!;
  if (kind >= Kind.FirstAssignment && kind <= Kind.LastAssignment)
    return lowerAssignment(lowering, node, symbol.slice(0, -1));
  const [left, right] = [lowering.expression(node.left), lowering.expression(node.right)];
  if (symbol === '&&' || symbol === '||' || symbol === '??')
    return { kind: 'logical', operator: symbol, left, right };
  if (symbol === ',') return sequence([perform(left)], right);
  if (symbol === 'instanceof') return binary('in', right, left);
  const isNull = (side: Expression): boolean =>
    side.kind === 'constant' && (side.value ?? null) === null;
  if ((symbol === '==' || symbol === '!=') && (isNull(left) || isNull(right))) {
    const test = once(isNull(left) ? right : left, lowering.at(node), isNullish);
    return symbol === '==' ? test : { kind: 'unary', operator: '!', operand: test };
  }
  return binary(symbol as BinaryOperator, left, right);
}

function lowerAssignment(
  lowering: Lowering,
  node: ts.BinaryExpression,
  operator: string,
): Expression {
  const at = lowering.at(node.left);
  const left = unwrap(node.left);
  const value = lowering.expression(node.right);
  if (ts.isObjectLiteralExpression(left) || ts.isArrayLiteralExpression(left))
    return once(value, at, (saved) => sequence(bind(lowering, left, saved, false), saved));
  const target = targetOf(lowering, left);
  if (!target) return unfollowed(lowering, node, 'this assignment');
  if (operator === '&&' || operator === '||' || operator === '??')
    return { kind: 'logical', operator, left: target, right: assign(target, value, at) };
  return {
    kind: 'assign',
    target,
    value,
    operator: (operator || undefined) as BinaryOperator | undefined,
    at,
  };
}
