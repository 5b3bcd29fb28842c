import { messageOf } from '@klpkit/input';
import { refuse } from '../refusal.ts';
import { isOnlyTypes, keywordOf, ts } from '../source/syntax.ts';
import { type Evaluator, type Exit, declare, keyOf, unsupported } from './evaluator.ts';
import { makeClass, makeFunction } from './functions.ts';
import { Cell, Scope } from './scope.ts';
import { origins } from './values.ts';

export const nameOf = (node: ts.DeclarationStatement): string => node.name?.text ?? 'default';

function define(scope: Scope, node: ts.DeclarationStatement, value: unknown): void {
  scope.bindings.set(nameOf(node), new Cell(nameOf(node), node, true, value));
}

function declareAll(evaluator: Evaluator, list: ts.VariableDeclarationList, scope: Scope): void {
  const keyword = keywordOf(list);
  if (keyword === 'using') unsupported(list);
  for (const declaration of list.declarations)
    declare(evaluator, declaration, undefined, scope, keyword === 'const');
}

function enumOf(evaluator: Evaluator, node: ts.EnumDeclaration, outer: Scope): object {
  const members: Record<PropertyKey, unknown> = {};
  const scope = new Scope(outer);
  origins.set(members, { node, name: node.name.text });
  define(scope, node, members);
  let value: unknown = -1;
  for (const member of node.members) {
    const name = String(keyOf(evaluator, member.name, scope));
    value = member.initializer ? evaluator.evaluate(member.initializer, scope) : Number(value) + 1;
    members[name] = value;
    if (typeof value === 'number') members[value] = name;
    scope.bindings.set(name, new Cell(name, member, true, value));
  }
  return members;
}

/** The scope of each round of a loop. */
function* roundsOf(
  evaluator: Evaluator,
  node: ts.IterationStatement,
  outer: Scope,
): Iterable<Scope> {
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    const { initializer } = node;
    if (!ts.isVariableDeclarationList(initializer)) unsupported(initializer);
    const all = evaluator.evaluate(node.expression, outer) as Iterable<unknown>;
    for (const item of ts.isForOfStatement(node) ? all : Object.keys(all)) {
      const scope = new Scope(outer);
      declare(
        evaluator,
        initializer.declarations[0]!,
        item,
        scope,
        keywordOf(initializer) !== 'let',
      );
      yield scope;
    }
  } else if (ts.isForStatement(node)) {
    let scope = new Scope(outer);
    const { initializer, condition, incrementor } = node;
    if (initializer && ts.isVariableDeclarationList(initializer))
      declareAll(evaluator, initializer, scope);
    else if (initializer) evaluator.evaluate(initializer, scope);
    while (!condition || evaluator.evaluate(condition, scope)) {
      yield scope;
      const cells = [...scope.bindings.values()];
      scope = new Scope(outer);
      for (const { name, declaration, isConstant, value } of cells)
        scope.bindings.set(name, new Cell(name, declaration, isConstant, value));
      if (incrementor) evaluator.evaluate(incrementor, scope);
    }
  } else {
    if (ts.isDoStatement(node)) yield outer;
    while (evaluator.evaluate((node as ts.WhileStatement).expression, outer)) yield outer;
  }
}

function loop(evaluator: Evaluator, node: ts.IterationStatement, outer: Scope): Exit | undefined {
  const label = ts.isLabeledStatement(node.parent) ? node.parent.label.text : undefined;
  for (const scope of roundsOf(evaluator, node, outer)) {
    const exit = evaluator.run([node.statement], scope);
    if (!exit) continue;
    if (exit.kind === 'return' || (exit.label && exit.label !== label)) return exit;
    if (exit.kind === 'break') break;
  }
  return undefined;
}

const stopBreak = (exit: Exit | undefined, label?: string): Exit | undefined =>
  exit?.kind === 'break' && exit.label === label ? undefined : exit;

function choose(evaluator: Evaluator, node: ts.SwitchStatement, scope: Scope): Exit | undefined {
  const value = evaluator.evaluate(node.expression, scope);
  const { clauses } = node.caseBlock;
  const match = clauses.findIndex(
    (clause) => ts.isCaseClause(clause) && evaluator.evaluate(clause.expression, scope) === value,
  );
  const first = match < 0 ? clauses.findIndex(ts.isDefaultClause) : match;
  const statements = first < 0 ? [] : clauses.slice(first).flatMap((clause) => clause.statements);
  return stopBreak(evaluator.run(statements, new Scope(scope)));
}

export function hoist(
  evaluator: Evaluator,
  statements: readonly ts.Statement[],
  scope: Scope,
): void {
  for (const node of statements)
    if (ts.isFunctionDeclaration(node) && node.body)
      define(scope, node, makeFunction(evaluator, node, scope));
}

/** Runs a statement that always reaches its end. False for any other. */
function executePlain(evaluator: Evaluator, node: ts.Statement, scope: Scope): boolean {
  if (isOnlyTypes(node) || ts.isFunctionDeclaration(node)) return true;
  if (ts.isVariableStatement(node)) declareAll(evaluator, node.declarationList, scope);
  else if (ts.isExpressionStatement(node)) evaluator.evaluate(node.expression, scope);
  else if (ts.isClassDeclaration(node)) define(scope, node, makeClass(evaluator, node, scope));
  else if (ts.isEnumDeclaration(node)) define(scope, node, enumOf(evaluator, node, scope));
  else return false;
  return true;
}

export function execute(evaluator: Evaluator, node: ts.Statement, scope: Scope): Exit | undefined {
  const value = (inner: ts.Expression): unknown => evaluator.evaluate(inner, scope);
  if (executePlain(evaluator, node, scope)) return undefined;
  if (ts.isBlock(node)) return evaluator.run(node.statements, new Scope(scope));
  if (ts.isIterationStatement(node, false)) return loop(evaluator, node, scope);
  if (ts.isSwitchStatement(node)) return choose(evaluator, node, scope);
  if (ts.isLabeledStatement(node))
    return stopBreak(evaluator.run([node.statement], scope), node.label.text);
  if (ts.isIfStatement(node)) {
    const branch = value(node.expression) ? node.thenStatement : node.elseStatement;
    return branch && evaluator.run([branch], scope);
  }
  if (ts.isReturnStatement(node))
    return { kind: 'return', value: node.expression && value(node.expression) };
  if (ts.isBreakOrContinueStatement(node))
    return { kind: ts.isBreakStatement(node) ? 'break' : 'continue', label: node.label?.text };
  if (ts.isThrowStatement(node))
    refuse(node, `the top level throws: ${messageOf(value(node.expression))}`, 'Mend its cause.');
  return unsupported(node);
}
