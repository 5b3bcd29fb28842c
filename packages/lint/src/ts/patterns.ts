import type { SourceLocation } from '@klpkit/sdk';
import type { Expression, Statement, Target } from '../ir.ts';
import {
  UNDEFINED,
  assign,
  binary,
  call,
  conditional,
  constant,
  declare,
  member,
  once,
  perform,
  read,
} from './build.ts';
import { ts } from './parser.ts';
import { type Lowering, unfollowed } from './scope.ts';

/** One part of a destructuring, in a declaration or an assignment. */
interface Part {
  /** An index, a key, or nothing for the rest. */
  key?: Expression;
  target: ts.BindingName | ts.Expression;
  fallback?: ts.Expression;
}

export function keyOf(lowering: Lowering, name: ts.PropertyName): Expression {
  if (ts.isComputedPropertyName(name)) return lowering.expression(name.expression);
  return constant(ts.isNumericLiteral(name) ? Number(name.text) : name.text);
}

export function targetOf(lowering: Lowering, node: ts.Expression): Target | undefined {
  const target = lowering.expression(node);
  return target.kind === 'variable' || target.kind === 'member' || target.kind === 'external'
    ? target
    : undefined;
}

export const withDefault = (
  lowering: Lowering,
  value: Expression,
  fallback: ts.Expression | undefined,
): Expression =>
  fallback
    ? once(value, lowering.at(fallback), (saved) =>
        conditional(binary('===', saved, UNDEFINED), lowering.expression(fallback), saved),
      )
    : value;

/** Gives `value` to a name, a pattern or any other target: in new variables if `declares`. */
export function bind(
  lowering: Lowering,
  target: Part['target'],
  value: Expression,
  declares: boolean,
): Statement[] {
  const at = lowering.at(target);
  if (declares && ts.isIdentifier(target))
    return [declare(lowering.scope.declare(target.text), value, at)];
  const parts = partsOf(lowering, target);
  if (!parts) {
    const place = targetOf(lowering, target as ts.Expression);
    return [
      perform(place ? assign(place, value, at) : unfollowed(lowering, target, 'this assignment')),
    ];
  }
  const isArray = ts.isArrayBindingPattern(target) || ts.isArrayLiteralExpression(target);
  const whole = { name: '' };
  const statements = [
    declare(
      whole,
      isArray ? { kind: 'array', elements: [{ kind: 'spread', value }], at } : value,
      at,
    ),
  ];
  for (const [index, part] of parts.entries()) {
    if (!part) continue;
    const piece = part.key
      ? member(read(whole), part.key, at)
      : isArray
        ? call(member(read(whole), 'slice', at), [constant(index)], at)
        : restOfObject(read(whole), parts, at);
    statements.push(
      ...bind(lowering, part.target, withDefault(lowering, piece, part.fallback), declares),
    );
  }
  return statements;
}

function restOfObject(
  whole: Expression,
  parts: readonly (Part | undefined)[],
  at: SourceLocation,
): Expression {
  const rest = { name: '' };
  const removals = parts.flatMap((part) =>
    part?.key ? [perform({ kind: 'delete', target: member(read(rest), part.key, at), at })] : [],
  );
  const copy: Expression = { kind: 'object', properties: [{ kind: 'spread', value: whole }], at };
  return {
    kind: 'sequence',
    statements: [declare(rest, copy, at), ...removals],
    value: read(rest),
  };
}

function splitDefault(node: ts.Expression): Omit<Part, 'key'> {
  const hasDefault =
    ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  return hasDefault ? { target: node.left, fallback: node.right } : { target: node };
}

function partsOf(lowering: Lowering, pattern: Part['target']): (Part | undefined)[] | undefined {
  if (ts.isObjectBindingPattern(pattern) || ts.isArrayBindingPattern(pattern))
    return pattern.elements.map((element, index) => {
      if (!ts.isBindingElement(element)) return undefined;
      const { name, propertyName, dotDotDotToken, initializer } = element;
      const key = ts.isArrayBindingPattern(pattern)
        ? constant(index)
        : keyOf(lowering, propertyName ?? (name as ts.Identifier));
      return { key: dotDotDotToken ? undefined : key, target: name, fallback: initializer };
    });
  if (ts.isArrayLiteralExpression(pattern))
    return pattern.elements.map((element, index) => {
      if (ts.isOmittedExpression(element)) return undefined;
      return ts.isSpreadElement(element)
        ? { target: element.expression }
        : { key: constant(index), ...splitDefault(element) };
    });
  if (!ts.isObjectLiteralExpression(pattern)) return undefined;
  return pattern.properties.map((property) => {
    if (ts.isSpreadAssignment(property)) return { target: property.expression };
    const key = keyOf(lowering, property.name);
    if (ts.isShorthandPropertyAssignment(property))
      return { key, target: property.name, fallback: property.objectAssignmentInitializer };
    return ts.isPropertyAssignment(property)
      ? { key, ...splitDefault(property.initializer) }
      : undefined;
  });
}
