import type { BinaryOperator, Expression, Property, Spread, Target, UnaryOperator } from '../ir.ts';
import {
  UNDEFINED,
  assign,
  binary,
  call,
  conditional,
  constant,
  external,
  isNullish,
  once,
  ownFieldsOf,
  perform,
  read,
  sequence,
} from './build.ts';
import {
  isGlobal,
  isLink,
  lowerChain,
  lowerDelete,
  lowerList,
  lowerNew,
  lowerTaggedTemplate,
  receiverOf,
} from './chains.ts';
import { lowerClassExpression } from './classes.ts';
import { lowerFunction, lowerMethod } from './functions.ts';
import { type Lowering, unfollowed } from './lowering.ts';
import { bind, define, keyOf, targetOf } from './patterns.ts';
import { ts, unwrap } from './syntax.ts';

const { SyntaxKind: Kind } = ts;

const GLOBAL_CONSTANTS = new Map([
  ['undefined', undefined],
  ['NaN', NaN],
  ['Infinity', Infinity],
]);

function lowerGlobal({ around }: Lowering, name: string): Expression {
  if (name === 'arguments' && around.arguments) return read(around.arguments);
  return GLOBAL_CONSTANTS.has(name) ? constant(GLOBAL_CONSTANTS.get(name)) : external(name);
}

export function lowerExpression(lowering: Lowering, wrapped: ts.Expression): Expression {
  const node = unwrap(wrapped);
  if (ts.isIdentifier(node)) return lowering.names.lookUp(node) ?? lowerGlobal(lowering, node.text);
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
  if (ts.isDeleteExpression(node)) return lowerDelete(lowering, node);
  if (ts.isTaggedTemplateExpression(node)) return lowerTaggedTemplate(lowering, node);
  if (ts.isYieldExpression(node)) return lowerYield(lowering, node);
  return lowerKeyword(lowering, node);
}

function lowerYield(lowering: Lowering, node: ts.YieldExpression): Expression {
  const { consumer } = lowering.around;
  if (!consumer) return unfollowed(lowering, node, 'this `yield`');
  const at = lowering.at(node);
  const value = node.expression ? lowering.expression(node.expression) : UNDEFINED;
  const hand = (element: Expression): Expression =>
    call(external('__yield'), [read(consumer), element], at);
  if (!node.asteriskToken) return hand(value);
  const variable = { name: '' };
  const body = [perform(hand(read(variable)))];
  // What the inner generator returns is not kept.
  const result = ts.isExpressionStatement(node.parent)
    ? UNDEFINED
    : unfollowed(lowering, node, 'the result of `yield*`');
  return sequence([{ kind: 'each', variable, collection: value, body, at }], result);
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
      return (
        lowering.around.inherited?.(receiverOf(lowering)) ?? unfollowed(lowering, node, '`super`')
      );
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

function lowerProperty(lowering: Lowering, node: ts.ObjectLiteralElementLike): Property | Spread {
  if (ts.isSpreadAssignment(node))
    return ownFieldsOf(lowering.expression(node.expression), lowering.at(node));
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
  if (symbol === 'instanceof')
    return isGlobal(lowering, node.right, 'Array')
      ? call(external('Array.isArray'), [left], lowering.at(node))
      : binary('in', right, left);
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
  if (operator === '&&' || operator === '||' || operator === '??') {
    const update = (place: Target): Expression => ({
      kind: 'logical',
      operator,
      left: place,
      right: assign(place, value, at),
    });
    return target.kind === 'member'
      ? once(target.object, at, (object) =>
          once(target.key, at, (key) => update({ ...target, object, key })),
        )
      : update(target);
  }
  return {
    kind: 'assign',
    target,
    value,
    operator: (operator || undefined) as BinaryOperator | undefined,
    at,
  };
}
