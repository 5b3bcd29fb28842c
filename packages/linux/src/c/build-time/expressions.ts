import { refuse } from '../refusal.ts';
import {
  Kind,
  type Member,
  type Step,
  bare,
  isAssignment,
  isLiteralData,
  isMember,
  isStep,
  operatorOf,
  quote,
  ts,
} from '../source/syntax.ts';
import { type Evaluator, expectPlain, keyOf, toKey, unsupported } from './evaluator.ts';
import { defineMethod, makeClass, makeFunction } from './functions.ts';
import { GLOBALS, ordinaryKey, ownedByPatch } from './confinement.ts';
import { isLogical, operate, shortCircuits } from './operators.ts';
import type { Scope } from './scope.ts';
import { Jiffies, KernelCall, christen, isObject, origins } from './values.ts';

interface Reference {
  owner?: unknown;
  get(): unknown;
  set(value: unknown): void;
}

const KEYWORDS = new Map<ts.SyntaxKind, unknown>([
  [Kind.TrueKeyword, true],
  [Kind.FalseKeyword, false],
  [Kind.NullKeyword, null],
]);

export function literalOf(node: ts.Expression): { value: unknown } | undefined {
  if (ts.isNumericLiteral(node)) return { value: Number(node.text) };
  if (ts.isStringLiteralLike(node)) return { value: node.text };
  return KEYWORDS.has(node.kind) ? { value: KEYWORDS.get(node.kind) } : undefined;
}

export function globalNamed(node: ts.Node, name: string): unknown {
  if (GLOBALS.has(name)) return GLOBALS.get(name);
  return refuse(
    node,
    `\`${name}\` is not defined here, and the kernel has no such thing`,
    'Declare it before this runs, or import it.',
  );
}

function referToName(node: ts.Node, name: string, scope: Scope): Reference {
  const cell = scope.find(name);
  return {
    get: () => (cell ? cell.value : globalNamed(node, name)),
    set(value) {
      if (!cell || cell.isConstant) throw new TypeError(`\`${name}\` cannot be assigned to`);
      christen((cell.value = value), name);
    },
  };
}

/** Undefined when a `?.` on the way met null. */
function referToMember(evaluator: Evaluator, node: Member, scope: Scope): Reference | undefined {
  const base = follow(evaluator, node.expression, scope);
  const found = base?.get();
  if (!base || (node.questionDotToken && !shortCircuits('??', found))) return undefined;
  const owner = expectPlain(found, node);
  const key = ts.isPropertyAccessExpression(node)
    ? node.name.text
    : toKey(evaluator.evaluate(node.argumentExpression, scope));
  return {
    owner,
    get: () => owner[ordinaryKey(key)],
    set: (value) => christen((ownedByPatch(owner)[ordinaryKey(key)] = value), String(key)),
  };
}

function follow(evaluator: Evaluator, wrapped: ts.Expression, scope: Scope): Reference | undefined {
  const node = bare(wrapped);
  if (ts.isIdentifier(node)) return referToName(node, node.text, scope);
  if (isMember(node)) return referToMember(evaluator, node, scope);
  const result = ts.isCallExpression(node)
    ? call(evaluator, node, scope)
    : { value: evaluator.evaluate(node, scope) };
  return result && { get: () => result.value, set: () => unsupported(node) };
}

function listOf(evaluator: Evaluator, nodes: readonly ts.Expression[], scope: Scope): unknown[] {
  return nodes.flatMap((node) =>
    ts.isSpreadElement(node)
      ? [...(evaluator.evaluate(node.expression, scope) as Iterable<unknown>)]
      : [evaluator.evaluate(node, scope)],
  );
}

function call(
  evaluator: Evaluator,
  node: ts.CallExpression,
  scope: Scope,
): { value: unknown } | undefined {
  const reference = follow(evaluator, node.expression, scope);
  const callee = reference?.get();
  if (!reference || (node.questionDotToken && !shortCircuits('??', callee))) return undefined;
  const args = listOf(evaluator, node.arguments, scope);
  if (callee instanceof KernelCall) return { value: evaluator.sdk.call(callee, args, node) };
  if (typeof expectPlain(callee, node) !== 'function')
    throw new TypeError(`${quote(node.expression)} cannot be called at build time`);
  return { value: Reflect.apply(callee as () => unknown, reference.owner, args) };
}

function nest(owner: object, key: string, node: ts.Expression, value: unknown): void {
  if (isLiteralData(node) && isObject(value)) origins.get(value)!.within = { owner, key };
}

function objectOf(evaluator: Evaluator, node: ts.ObjectLiteralExpression, scope: Scope): object {
  const made: Record<PropertyKey, unknown> = {};
  origins.set(made, { node });
  for (const member of node.properties) {
    if (ts.isSpreadAssignment(member))
      Object.assign(made, expectPlain(evaluator.evaluate(member.expression, scope), member));
    else if (ts.isMethodDeclaration(member) || ts.isAccessor(member))
      defineMethod(evaluator, made, member, scope);
    else {
      const key = keyOf(evaluator, member.name, scope);
      const source = ts.isPropertyAssignment(member) ? member.initializer : member.name;
      christen((made[key] = evaluator.evaluate(source, scope)), String(key));
      nest(made, String(key), source, made[key]);
    }
  }
  return made;
}

function arrayOf(evaluator: Evaluator, node: ts.ArrayLiteralExpression, scope: Scope): unknown[] {
  const made: unknown[] = [];
  for (const element of node.elements) {
    if (ts.isOmittedExpression(element)) made.length++;
    else for (const item of listOf(evaluator, [element], scope)) made.push(item);
  }
  origins.set(made, { node });
  if (!node.elements.some(ts.isSpreadElement))
    for (const [index, element] of node.elements.entries())
      nest(made, String(index), element, made[index]);
  return made;
}

function binary(evaluator: Evaluator, node: ts.BinaryExpression, scope: Scope): unknown {
  const assigns = isAssignment(node);
  const operator = assigns ? operatorOf(node).slice(0, -1) : operatorOf(node);
  const target = follow(evaluator, node.left, scope);
  const left = operator ? target?.get() : undefined;
  if (isLogical(operator) && shortCircuits(operator, left)) return left;
  const right = evaluator.evaluate(node.right, scope);
  const value = operator && !isLogical(operator) ? operate(operator, left, right) : right;
  if (assigns) target?.set(value);
  return value;
}

function step(evaluator: Evaluator, node: Step, scope: Scope): number {
  const target = follow(evaluator, node.operand, scope)!;
  const before = Number(target.get());
  const after = before + (node.operator === Kind.PlusPlusToken ? 1 : -1);
  target.set(after);
  return ts.isPrefixUnaryExpression(node) ? after : before;
}

export function applyUnary(operator: ts.PrefixUnaryOperator, value: unknown): unknown {
  if (operator === Kind.ExclamationToken) return !value;
  if (operator === Kind.TildeToken) return ~Number(value);
  return operate('*', value, operator === Kind.MinusToken ? -1 : 1);
}

function typeOf(value: unknown): string {
  if (value instanceof Jiffies) return 'number';
  return value instanceof KernelCall ? 'function' : typeof value;
}

export function evaluateExpression(
  evaluator: Evaluator,
  wrapped: ts.Expression,
  scope: Scope,
): unknown {
  const node = bare(wrapped);
  const value = (inner: ts.Expression): unknown => evaluator.evaluate(inner, scope);
  const literal = literalOf(node);
  if (literal) return literal.value;
  if (node.kind === Kind.ThisKeyword) return scope.find('this')?.value;
  if (ts.isIdentifier(node) || isMember(node) || ts.isCallExpression(node))
    return follow(evaluator, node, scope)?.get();
  if (ts.isObjectLiteralExpression(node)) return objectOf(evaluator, node, scope);
  if (ts.isArrayLiteralExpression(node)) return arrayOf(evaluator, node, scope);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node))
    return makeFunction(evaluator, node, scope);
  if (ts.isClassExpression(node)) return makeClass(evaluator, node, scope);
  if (ts.isBinaryExpression(node)) return binary(evaluator, node, scope);
  if (isStep(node)) return step(evaluator, node as Step, scope);
  if (ts.isPrefixUnaryExpression(node)) return applyUnary(node.operator, value(node.operand));
  if (ts.isConditionalExpression(node))
    return value(value(node.condition) ? node.whenTrue : node.whenFalse);
  if (ts.isTypeOfExpression(node)) return typeOf(value(node.expression));
  if (ts.isVoidExpression(node)) return void value(node.expression);
  if (ts.isTemplateExpression(node))
    return node.templateSpans.reduce(
      (text, span) => text + String(value(span.expression)) + span.literal.text,
      node.head.text,
    );
  if (ts.isRegularExpressionLiteral(node)) {
    const end = node.text.lastIndexOf('/');
    return new RegExp(node.text.slice(1, end), node.text.slice(end + 1));
  }
  if (ts.isNewExpression(node))
    return Reflect.construct(
      value(node.expression) as () => unknown,
      listOf(evaluator, node.arguments ?? [], scope),
    );
  return unsupported(node);
}
