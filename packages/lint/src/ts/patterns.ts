import type { SourceLocation } from '@klpkit/sdk';
import type { Expression, Statement, Target, Variable } from '../ir.ts';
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
  ownFieldsOf,
  perform,
  read,
} from './build.ts';
import { type Lowering, unfollowed } from './lowering.ts';
import { isDeclare, isVar, ts } from './syntax.ts';

/** One part of a destructuring, in a declaration or an assignment. */
interface Part {
  /** An index, a key, or nothing for the rest. */
  key?: Expression;
  target: ts.BindingName | ts.Expression;
  fallback?: ts.Expression;
}

/** For a declaration that no namespace exports, such as a parameter. */
export const variableOf = (lowering: Lowering, declaration: ts.NamedDeclaration): Variable =>
  (lowering.names.placeOf(declaration) as Target & { kind: 'variable' }).variable;

/** Gives a declaration its first value. */
export function define(
  lowering: Lowering,
  declaration: ts.NamedDeclaration,
  value: Expression,
): Statement {
  const place = lowering.names.placeOf(declaration);
  const at = lowering.at(declaration.name ?? declaration);
  return place.kind === 'variable'
    ? declare(place.variable, value, at)
    : perform(assign(place, value, at));
}

/** The variables that a list declares, from however deep in its patterns. */
export function variablesOf(lowering: Lowering, list: ts.VariableDeclarationList): Variable[] {
  const visit = (node: ts.VariableDeclaration | ts.ArrayBindingElement): Variable[] => {
    if (ts.isOmittedExpression(node)) return [];
    if (!ts.isIdentifier(node.name)) return node.name.elements.flatMap(visit);
    const place = lowering.names.placeOf(node);
    return place.kind === 'variable' && lowering.names.firstOf(node) === node
      ? [place.variable]
      : [];
  };
  return list.declarations.flatMap(visit);
}

/** Declares the `var`s of a function, namespace or file, from however deep in it. */
export function declareVars(lowering: Lowering, body: ts.Node): Statement[] {
  if (!/\bvar\b/.test(lowering.source.text.slice(body.pos, body.end))) return [];
  const statements: Statement[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isFunctionLike(node) || ts.isModuleDeclaration(node) || isDeclare(node)) return;
    if (ts.isVariableDeclarationList(node) && isVar(node))
      for (const variable of variablesOf(lowering, node))
        statements.push(declare(variable, undefined, lowering.at(node)));
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(body, visit);
  return statements;
}

/** A subclass may have a private name that its base has too, so there it is kept apart. */
function privateKey(name: ts.PrivateIdentifier): string {
  const declares = ({ name: own }: ts.ClassElement): boolean =>
    own !== undefined && ts.isPrivateIdentifier(own) && own.text === name.text;
  const owner = ts.findAncestor(
    name,
    (node) => ts.isClassLike(node) && node.members.some(declares),
  );
  const { heritageClauses = [], name: className } = (owner ??
    {}) as Partial<ts.ClassLikeDeclaration>;
  return heritageClauses.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
    ? `${name.text} of ${className?.text ?? `the class at ${owner!.pos}`}`
    : name.text;
}

export function keyOf(lowering: Lowering, name: ts.PropertyName): Expression {
  if (ts.isComputedPropertyName(name)) return lowering.expression(name.expression);
  if (ts.isPrivateIdentifier(name)) return constant(privateKey(name));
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
    return [define(lowering, target.parent as ts.NamedDeclaration, value)];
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
  const copy: Expression = { kind: 'object', properties: [ownFieldsOf(whole, at)], at };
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
