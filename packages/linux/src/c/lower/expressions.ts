import { applyUnary, literalOf } from '../build-time/expressions.ts';
import { isLogical } from '../build-time/operators.ts';
import { isObject } from '../build-time/values.ts';
import { refuse } from '../refusal.ts';
import {
  type FunctionNode,
  Kind,
  type Step,
  bare,
  isAssignment,
  isMember,
  isStep,
  operatorOf,
  quote,
  ts,
} from '../source/syntax.ts';
import { mayBeAbsent } from '../types/inference.ts';
import { negate } from './arithmetic.ts';
import { assign, step } from './assignments.ts';
import { invert } from './bits.ts';
import { callExpression, construct, spreadOut } from './calls.ts';
import { branch, choose, isPresent, logical, whenPresent } from './choice.ts';
import type { Context } from './context.ts';
import { asInteger, negation, strict, truthOf } from './conversions.ts';
import { onStack } from './literals.ts';
import { loaded, memberOf } from './members.ts';
import { applyOperator, bitsOperand, join } from './operators.ts';
import { discard, inOrder, repeatable, settle, valuesOf } from './order.ts';
import { constantKey, isName, openLink, refer } from './references.ts';
import { addedFields, addressOfKnown } from './statics.ts';
import {
  type Computed,
  type InnerFunction,
  type Key,
  UNDEFINED,
  type Value,
  constantOf,
  numeral,
  truthValue,
  valueOf,
} from './values.ts';

const BITWISE = new Set(['&', '|', '^', '<<', '>>', '>>>']);
const TYPE_NAMES: Readonly<Record<string, string>> = {
  integer: 'number',
  boolean: 'boolean',
  string: 'string',
  gfp: 'string',
  pointer: 'object',
};

export const innerFunction = (cx: Context, node: FunctionNode): InnerFunction => ({
  kind: 'function',
  node,
  scope: cx.scope,
  site: cx.site.at(node),
});

function keyOf(cx: Context, name: ts.PropertyName): Key {
  const key = ts.isComputedPropertyName(name) ? constantKey(cx.value(name.expression)) : name.text;
  return key ?? refuse(name, `${quote(name)} names a field at run time`, 'Use a fixed name.');
}

function keysOf(cx: Context, owner: Value, node: ts.Node): Key[] {
  if (owner.kind === 'literal') return [...owner.entries.keys()];
  if (owner.kind === 'scattered') return [...owner.members.keys()];
  if (
    owner.kind === 'known' &&
    isObject(owner.value) &&
    addedFields(cx, owner.value, node).length === 0
  )
    return Object.keys(owner.value);
  return refuse(node, `${quote(node)} copies fields that are not known here`, 'Name each field.');
}

function objectLiteral(cx: Context, node: ts.ObjectLiteralExpression): Value {
  const keys: Key[][] = [];
  const parts = node.properties.map((member, index) => (): Value => {
    if (ts.isSpreadAssignment(member)) {
      const owner = settle(cx, cx.value(member.expression));
      keys[index] = keysOf(cx, owner, member);
      const entries = new Map(
        keys[index].map((key) => [key, loaded(cx, memberOf(cx, owner, key, member), member)]),
      );
      if ([...entries.values()].some((each) => each.kind === 'computed' && each.isArray))
        refuse(member, `${quote(member)} would share an array`, 'Name each field.');
      return { kind: 'literal', entries, isArray: false, node, site: cx.site };
    }
    if (ts.isAccessor(member))
      refuse(member, 'an accessor is translated only at the top level', 'Use a method.');
    keys[index] = [keyOf(cx, member.name)];
    if (ts.isMethodDeclaration(member)) return innerFunction(cx, member);
    return cx.value(ts.isPropertyAssignment(member) ? member.initializer : member.name);
  });
  const entries = new Map<Key, Value>();
  for (const [index, value] of inOrder(cx, parts).entries()) {
    const isSpread = ts.isSpreadAssignment(node.properties[index]!) && value.kind === 'literal';
    for (const key of keys[index]!) {
      if (entries.has(key)) discard(cx, entries.get(key)!);
      entries.set(key, isSpread ? value.entries.get(key)! : value);
    }
  }
  return { kind: 'literal', entries, isArray: false, node, site: cx.site.at(node) };
}

function arrayLiteral(cx: Context, node: ts.ArrayLiteralExpression): Value {
  const entries = new Map(
    spreadOut(cx, node.elements).map((value, index) => [String(index), value]),
  );
  const isSparse = node.elements.some(ts.isOmittedExpression);
  return { kind: 'literal', entries, isArray: true, isSparse, node, site: cx.site.at(node) };
}

function unary(cx: Context, node: ts.PrefixUnaryExpression): Value {
  const { operator, operand } = node;
  if (operator === Kind.ExclamationToken) return strict(negation(condition(cx, operand)));
  const given = operator === Kind.TildeToken ? bitsOperand(cx, operand) : cx.value(operand);
  const constant = constantOf(given);
  const folded =
    constant && !isObject(constant.value) && valueOf(applyUnary(operator, constant.value));
  if (folded && (given.kind !== 'computed' || given.type.kind !== 'integer')) return folded;
  const value = asInteger(cx, given, operand);
  const result =
    operator === Kind.PlusToken
      ? value
      : operator === Kind.MinusToken
        ? negate(value)
        : invert(value);
  return folded ? { ...result, constant: constantOf(folded) } : result;
}

function binary(cx: Context, node: ts.BinaryExpression): Value {
  const operator = operatorOf(node);
  if (isAssignment(node)) return assign(cx, node, true);
  if (isLogical(operator))
    return logical(cx, cx.value(node.left), operator, () => cx.value(node.right), node);
  if (operator === ',') {
    perform(cx, node.left);
    return cx.value(node.right);
  }
  const operand = (each: ts.Expression) => (): Value =>
    BITWISE.has(operator) ? bitsOperand(cx, each) : cx.value(each);
  const [left, right] = inOrder(cx, [operand(node.left), operand(node.right)]) as [Value, Value];
  return applyOperator(
    cx,
    { value: left, node: node.left },
    operator,
    { value: right, node: node.right },
    node,
  );
}

function template(cx: Context, node: ts.TemplateExpression): Value {
  const values = valuesOf(
    cx,
    node.templateSpans.map((span) => span.expression),
  );
  return join(cx, [
    { value: valueOf(node.head.text), node },
    ...node.templateSpans.flatMap((span, index) => [
      { value: values[index]!, node: span.expression },
      { value: valueOf(span.literal.text), node },
    ]),
  ]);
}

function typeOf(cx: Context, node: ts.TypeOfExpression): Value {
  const value = cx.value(node.expression);
  const constant = constantOf(value);
  if (constant) return valueOf(typeof constant.value);
  if (value.kind !== 'computed' || mayBeAbsent(value.type) || value.type.kind === 'nothing')
    refuse(
      node,
      `${quote(node)} is not known at build time`,
      'Compare the value with null or undefined.',
    );
  discard(cx, value);
  return valueOf(TYPE_NAMES[value.type.kind]);
}

/** Evaluates the left of a `?.`, and gives the context in which the rest of the chain goes on. */
function openChain(cx: Context, link: ts.Expression): { test: Computed; onward: () => Context } {
  const base = repeatable(cx, cx.value(link));
  const onward = (): Context =>
    cx.with({ evaluated: new Map(cx.evaluated).set(link, whenPresent(cx, base)) });
  return { test: isPresent(cx, base, link), onward };
}

export function expression(cx: Context, wrapped: ts.Expression): Value {
  const earlier = cx.evaluated.get(wrapped);
  if (earlier) return earlier;
  const node = bare(wrapped);
  const link = openLink(cx, node);
  if (link) {
    const { test, onward } = openChain(cx, link);
    return choose(
      cx,
      test,
      () => onward().value(node),
      () => UNDEFINED,
      node,
    );
  }
  const literal = literalOf(node);
  if (literal) {
    const isHexadecimal = Number.isSafeInteger(literal.value) && /^0[xb]/i.test(node.getText());
    return isHexadecimal ? numeral(literal.value as number, true) : valueOf(literal.value);
  }
  if (isName(node) || isMember(node)) return loaded(cx, refer(cx, node), node);
  if (ts.isCallExpression(node)) return callExpression(cx, node);
  if (ts.isBinaryExpression(node)) return binary(cx, node);
  if (isStep(node)) return step(cx, node as Step, true);
  if (ts.isPrefixUnaryExpression(node)) return unary(cx, node);
  if (ts.isConditionalExpression(node))
    return choose(
      cx,
      condition(cx, node.condition),
      () => cx.value(node.whenTrue),
      () => cx.value(node.whenFalse),
      node,
    );
  if (ts.isObjectLiteralExpression(node)) return objectLiteral(cx, node);
  if (ts.isArrayLiteralExpression(node)) return arrayLiteral(cx, node);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) return innerFunction(cx, node);
  if (ts.isTemplateExpression(node)) return template(cx, node);
  if (ts.isNewExpression(node)) return construct(cx, node);
  if (ts.isTypeOfExpression(node)) return typeOf(cx, node);
  if (ts.isVoidExpression(node)) {
    perform(cx, node.expression);
    return UNDEFINED;
  }
  return refuse(
    node,
    `${quote(node)} has no translation to C`,
    'Work it out at the top level, or write this function in C and take it with defineInC.',
  );
}

/** Only its truth matters, so the sides of `&&` and `||` may be of any types. */
export function condition(cx: Context, wrapped: ts.Expression): Computed {
  const node = bare(wrapped);
  if (ts.isPrefixUnaryExpression(node) && node.operator === Kind.ExclamationToken)
    return negation(condition(cx, node.operand));
  const operator = ts.isBinaryExpression(node) ? operatorOf(node) : '';
  if (!ts.isBinaryExpression(node) || (operator !== '&&' && operator !== '||'))
    return truthOf(cx, cx.value(wrapped));
  const [right, constant] = [
    (): Value => condition(cx, node.right),
    (): Value => truthValue(operator === '||'),
  ];
  const [yes, no] = operator === '&&' ? [right, constant] : [constant, right];
  return choose(cx, condition(cx, node.left), yes, no, node) as Computed;
}

export function perform(cx: Context, wrapped: ts.Expression): void {
  const node = bare(wrapped);
  const link = openLink(cx, node);
  if (link) {
    const { test, onward } = openChain(cx, link);
    return branch(cx, test, () => perform(onward(), node));
  }
  if (isStep(node)) return void step(cx, node as Step, false);
  if (ts.isConditionalExpression(node))
    return branch(
      cx,
      condition(cx, node.condition),
      () => perform(cx, node.whenTrue),
      () => perform(cx, node.whenFalse),
    );
  if (!ts.isBinaryExpression(node)) return discard(cx, cx.value(node));
  const operator = operatorOf(node);
  if (isAssignment(node)) return void assign(cx, node, false);
  if (operator === ',') return [node.left, node.right].forEach((each) => perform(cx, each));
  if (!isLogical(operator)) return discard(cx, cx.value(node));
  const test =
    operator === '??' ? isPresent(cx, cx.value(node.left), node) : condition(cx, node.left);
  branch(cx, operator === '&&' ? test : negation(test), () => perform(cx, node.right));
}

export function realise(cx: Context, value: Value, node: ts.Node): Computed {
  switch (value.kind) {
    case 'computed':
      return value;
    case 'known':
      return addressOfKnown(cx, value.value, node);
    case 'literal':
      return onStack(cx, value, value.isArray ? 'items' : 'data');
    case 'joined':
      return refuse(
        node,
        'text is put together at run time, and C has nowhere to keep it',
        'Give it straight to pr_info or seq_printf.',
      );
    case 'devices':
      return refuse(
        node,
        'the list of devices can only be walked',
        'Write `for (const device of for_each_netdev())`.',
      );
    default:
      return refuse(
        node,
        `${quote(node)} is a function or has methods, and here it would be chosen or kept at run time`,
        'Keep it in a `const`, call it by its name, and choose with `if`.',
      );
  }
}
