import type { Expression, Property, Statement } from '../ir.ts';
import { binary, call, constant, declare, external, perform, read, sequence } from './build.ts';
import { unwrap } from './expressions.ts';
import { lowerClass, lowerFunction } from './functions.ts';
import { hasModifier, ts } from './parser.ts';
import { bind, keyOf } from './patterns.ts';
import {
  type Lowering,
  declaredBy,
  inScope,
  isAmbient,
  isVar,
  namesIn,
  unfollowed,
} from './scope.ts';

/** Lowers a list of statements into the current scope. Functions come first, as they are hoisted. */
export function lowerStatements(l: Lowering, nodes: readonly ts.Statement[]): Statement[] {
  l.scope.hoist(nodes);
  const functions = nodes
    .filter(ts.isFunctionDeclaration)
    .filter(({ body }) => body)
    .map((node) => {
      const name = node.name?.text ?? 'default';
      return declare(
        l.scope.declare(name),
        { kind: 'function', function: lowerFunction(l, node, name) },
        l.at(node),
      );
    });
  return [
    ...functions,
    ...nodes.flatMap((node) => (isAmbient(node) ? [] : lowerStatement(l, node))),
  ];
}

const lowerBody = (l: Lowering, node: ts.Statement): Statement[] =>
  inScope(l, () => l.statements(ts.isBlock(node) ? node.statements : [node]));

function lowerStatement(l: Lowering, node: ts.Statement, label?: string): Statement[] {
  if (ts.isExpressionStatement(node)) return [perform(l.expression(node.expression))];
  if (ts.isVariableStatement(node)) return lowerVariables(l, node.declarationList);
  if (ts.isReturnStatement(node))
    return [
      { kind: 'return', value: node.expression && l.expression(node.expression), at: l.at(node) },
    ];
  if (ts.isIfStatement(node)) {
    const test = l.expression(node.expression);
    const side = (body?: ts.Statement): Statement[] => (body ? lowerStatement(l, body) : []);
    return [
      {
        kind: 'if',
        test,
        consequent: side(node.thenStatement),
        alternate: side(node.elseStatement),
      },
    ];
  }
  if (ts.isBlock(node)) return [{ kind: 'block', body: lowerBody(l, node) }];
  if (ts.isIterationStatement(node, false))
    return [{ kind: 'block', body: inScope(l, () => lowerLoop(l, node, label)) }];
  if (ts.isLabeledStatement(node))
    return [
      {
        kind: 'block',
        label: node.label.text,
        body: lowerStatement(l, node.statement, node.label.text),
      },
    ];
  if (ts.isBreakOrContinueStatement(node))
    return [{ kind: ts.isBreakStatement(node) ? 'break' : 'continue', label: node.label?.text }];
  if (ts.isSwitchStatement(node)) return [lowerSwitch(l, node)];
  if (ts.isThrowStatement(node))
    return [{ kind: 'throw', value: l.expression(node.expression), at: l.at(node) }];
  if (ts.isTryStatement(node)) return [lowerTry(l, node)];
  if (ts.isWithStatement(node)) return [perform(unfollowed(l, node, '`with`'))];
  const value = declaredValue(l, node);
  return value ? [declare(l.scope.declare(declaredBy(node)[0]!), value, l.at(node))] : [];
}

function declaredValue(l: Lowering, node: ts.Statement): Expression | undefined {
  if (ts.isExportAssignment(node)) return l.expression(node.expression);
  if (ts.isClassDeclaration(node)) return lowerClass(l, node);
  if (ts.isEnumDeclaration(node)) return lowerEnum(l, node);
  return ts.isModuleDeclaration(node) ? lowerNamespace(l, node) : undefined;
}

function lowerVariables(l: Lowering, list: ts.VariableDeclarationList): Statement[] {
  if (list.flags & ts.NodeFlags.Using) return [perform(unfollowed(l, list, '`using`'))];
  return list.declarations.flatMap(({ name, initializer }) => {
    if (!initializer) return isVar(list) ? [] : bind(l, name, constant(undefined), true);
    const value = l.expression(initializer);
    if (
      value.kind === 'function' &&
      ts.isIdentifier(name) &&
      ts.isFunctionLike(unwrap(initializer))
    )
      value.function.name = name.text;
    return bind(l, name, value, !isVar(list));
  });
}

function lowerLoop(
  l: Lowering,
  node: ts.IterationStatement,
  label: string | undefined,
): Statement[] {
  const at = l.at(node);
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    const source = l.expression(node.expression);
    const collection = ts.isForInStatement(node)
      ? call(external('Object.keys'), [source], at)
      : source;
    const variable = { name: '' };
    const { initializer } = node;
    const binding = ts.isVariableDeclarationList(initializer)
      ? bind(l, initializer.declarations[0]!.name, read(variable), !isVar(initializer))
      : bind(l, initializer, read(variable), false);
    return [
      {
        kind: 'each',
        variable,
        collection,
        body: [...binding, ...lowerBody(l, node.statement)],
        label,
        at,
      },
    ];
  }
  if (!ts.isForStatement(node)) {
    const test = l.expression((node as ts.WhileStatement | ts.DoStatement).expression);
    return [
      {
        kind: 'loop',
        test,
        body: lowerBody(l, node.statement),
        bodyFirst: ts.isDoStatement(node),
        label,
        at,
      },
    ];
  }
  const { initializer, condition, incrementor } = node;
  const list = initializer && ts.isVariableDeclarationList(initializer) ? initializer : undefined;
  const start = list
    ? lowerVariables(l, list)
    : initializer
      ? [perform(l.expression(initializer as ts.Expression))]
      : [];
  const capturesVariables =
    list && !isVar(list) && /=>|\)\s*(:[^;]*)?\{/.test(node.statement.getText(l.source));
  const perRound = capturesVariables
    ? list.declarations.flatMap(({ name }) => namesIn(name)).map((name) => l.scope.declare(name))
    : undefined;
  const [test, update] = [condition, incrementor].map((part) => part && l.expression(part));
  return [
    ...start,
    { kind: 'loop', test, update, body: lowerBody(l, node.statement), perRound, label, at },
  ];
}

function lowerSwitch(l: Lowering, node: ts.SwitchStatement): Statement {
  const value = l.expression(node.expression);
  const { clauses } = node.caseBlock;
  return inScope(l, (scope) => {
    scope.hoist(clauses.flatMap(({ statements }) => statements));
    const cases = clauses.map((clause) => ({
      test: ts.isCaseClause(clause) ? l.expression(clause.expression) : undefined,
      body: lowerStatements(l, clause.statements),
    }));
    return { kind: 'switch', value, cases };
  });
}

function lowerTry(
  l: Lowering,
  { tryBlock, catchClause, finallyBlock }: ts.TryStatement,
): Statement {
  const handler =
    catchClause &&
    inScope(l, () => {
      const variable = { name: '' };
      const name = catchClause.variableDeclaration?.name;
      return {
        variable,
        body: [
          ...(name ? bind(l, name, read(variable), true) : []),
          ...lowerBody(l, catchClause.block),
        ],
      };
    });
  return {
    kind: 'try',
    body: lowerBody(l, tryBlock),
    handler,
    finalizer: finallyBlock && lowerBody(l, finallyBlock),
  };
}

function lowerEnum(l: Lowering, node: ts.EnumDeclaration): Expression {
  return inScope(l, (scope) => {
    const statements: Statement[] = [];
    let next = constant(0);
    const properties = node.members.map(({ name, initializer }): Property => {
      const at = l.at(name);
      const value = initializer ? l.expression(initializer) : next;
      const variable = scope.declare(name.getText(l.source));
      statements.push(declare(variable, value, at));
      next = binary('+', read(variable), constant(1));
      return { key: keyOf(l, name), value: read(variable), at };
    });
    return sequence(statements, { kind: 'object', properties, at: l.at(node) });
  });
}

function lowerNamespace(l: Lowering, node: ts.ModuleDeclaration): Expression {
  const { body } = node;
  if (!body || !ts.isModuleBlock(body)) return unfollowed(l, node, 'a dotted namespace');
  return inScope(l, (scope) => {
    const statements = lowerStatements(l, body.statements);
    const names = body.statements
      .filter((inner) => hasModifier(inner, ts.SyntaxKind.ExportKeyword))
      .flatMap(declaredBy);
    return sequence(
      statements,
      liveObject(
        names.map((name) => [name, scope.resolve(name)]),
        l.at(node),
      ),
    );
  });
}

/** An object whose fields follow variables, as a namespace's do. */
export function liveObject(
  entries: readonly [string, Expression][],
  at: Property['at'],
): Expression {
  const properties = entries.map(([name, value]): Property => ({
    key: constant(name),
    value: {
      kind: 'function',
      function: { name: '', at, parameters: [], body: [{ kind: 'return', value, at }] },
    },
    accessor: 'get',
    at,
  }));
  return { kind: 'object', properties, at };
}
