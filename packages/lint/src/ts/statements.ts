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
export function lowerStatements(lowering: Lowering, nodes: readonly ts.Statement[]): Statement[] {
  lowering.scope.hoist(nodes);
  const functions = nodes
    .filter(ts.isFunctionDeclaration)
    .filter(({ body }) => body)
    .map((node) => {
      const name = node.name?.text ?? 'default';
      return declare(
        lowering.scope.declare(name),
        { kind: 'function', function: lowerFunction(lowering, node, name) },
        lowering.at(node),
      );
    });
  return [
    ...functions,
    ...nodes.flatMap((node) => (isAmbient(node) ? [] : lowerStatement(lowering, node))),
  ];
}

const lowerBody = (lowering: Lowering, node: ts.Statement): Statement[] =>
  inScope(lowering, () => lowering.statements(ts.isBlock(node) ? node.statements : [node]));

function lowerStatement(lowering: Lowering, node: ts.Statement, label?: string): Statement[] {
  if (ts.isExpressionStatement(node)) return [perform(lowering.expression(node.expression))];
  if (ts.isVariableStatement(node)) return lowerVariables(lowering, node.declarationList);
  if (ts.isReturnStatement(node))
    return [
      {
        kind: 'return',
        value: node.expression && lowering.expression(node.expression),
        at: lowering.at(node),
      },
    ];
  if (ts.isIfStatement(node)) {
    const test = lowering.expression(node.expression);
    const side = (body?: ts.Statement): Statement[] => (body ? lowerStatement(lowering, body) : []);
    return [
      {
        kind: 'if',
        test,
        consequent: side(node.thenStatement),
        alternate: side(node.elseStatement),
      },
    ];
  }
  if (ts.isBlock(node)) return [{ kind: 'block', body: lowerBody(lowering, node) }];
  if (ts.isIterationStatement(node, false))
    return [{ kind: 'block', body: inScope(lowering, () => lowerLoop(lowering, node, label)) }];
  if (ts.isLabeledStatement(node))
    return [
      {
        kind: 'block',
        label: node.label.text,
        body: lowerStatement(lowering, node.statement, node.label.text),
      },
    ];
  if (ts.isBreakOrContinueStatement(node))
    return [{ kind: ts.isBreakStatement(node) ? 'break' : 'continue', label: node.label?.text }];
  if (ts.isSwitchStatement(node)) return [lowerSwitch(lowering, node)];
  if (ts.isThrowStatement(node))
    return [{ kind: 'throw', value: lowering.expression(node.expression), at: lowering.at(node) }];
  if (ts.isTryStatement(node)) return [lowerTry(lowering, node)];
  if (ts.isWithStatement(node)) return [perform(unfollowed(lowering, node, '`with`'))];
  const value = declaredValue(lowering, node);
  return value
    ? [declare(lowering.scope.declare(declaredBy(node)[0]!), value, lowering.at(node))]
    : [];
}

function declaredValue(lowering: Lowering, node: ts.Statement): Expression | undefined {
  if (ts.isExportAssignment(node)) return lowering.expression(node.expression);
  if (ts.isClassDeclaration(node)) return lowerClass(lowering, node);
  if (ts.isEnumDeclaration(node)) return lowerEnum(lowering, node);
  return ts.isModuleDeclaration(node) ? lowerNamespace(lowering, node) : undefined;
}

function lowerVariables(lowering: Lowering, list: ts.VariableDeclarationList): Statement[] {
  if (list.flags & ts.NodeFlags.Using) return [perform(unfollowed(lowering, list, '`using`'))];
  return list.declarations.flatMap(({ name, initializer }) => {
    if (!initializer) return isVar(list) ? [] : bind(lowering, name, constant(undefined), true);
    const value = lowering.expression(initializer);
    if (
      value.kind === 'function' &&
      ts.isIdentifier(name) &&
      ts.isFunctionLike(unwrap(initializer))
    )
      value.function.name = name.text;
    return bind(lowering, name, value, !isVar(list));
  });
}

function lowerLoop(
  lowering: Lowering,
  node: ts.IterationStatement,
  label: string | undefined,
): Statement[] {
  const at = lowering.at(node);
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    const source = lowering.expression(node.expression);
    const collection = ts.isForInStatement(node)
      ? call(external('Object.keys'), [source], at)
      : source;
    const variable = { name: '' };
    const { initializer } = node;
    const binding = ts.isVariableDeclarationList(initializer)
      ? bind(lowering, initializer.declarations[0]!.name, read(variable), !isVar(initializer))
      : bind(lowering, initializer, read(variable), false);
    return [
      {
        kind: 'each',
        variable,
        collection,
        body: [...binding, ...lowerBody(lowering, node.statement)],
        label,
        at,
      },
    ];
  }
  if (!ts.isForStatement(node)) {
    const test = lowering.expression((node as ts.WhileStatement | ts.DoStatement).expression);
    return [
      {
        kind: 'loop',
        test,
        body: lowerBody(lowering, node.statement),
        bodyFirst: ts.isDoStatement(node),
        label,
        at,
      },
    ];
  }
  const { initializer, condition, incrementor } = node;
  const list = initializer && ts.isVariableDeclarationList(initializer) ? initializer : undefined;
  const start = list
    ? lowerVariables(lowering, list)
    : initializer
      ? [perform(lowering.expression(initializer as ts.Expression))]
      : [];
  const capturesVariables =
    list && !isVar(list) && /=>|\)\s*(:[^;]*)?\{/.test(node.statement.getText(lowering.source));
  const perRound = capturesVariables
    ? list.declarations
        .flatMap(({ name }) => namesIn(name))
        .map((name) => lowering.scope.declare(name))
    : undefined;
  const [test, update] = [condition, incrementor].map((part) => part && lowering.expression(part));
  return [
    ...start,
    { kind: 'loop', test, update, body: lowerBody(lowering, node.statement), perRound, label, at },
  ];
}

function lowerSwitch(lowering: Lowering, node: ts.SwitchStatement): Statement {
  const value = lowering.expression(node.expression);
  const { clauses } = node.caseBlock;
  return inScope(lowering, (scope) => {
    scope.hoist(clauses.flatMap(({ statements }) => statements));
    const cases = clauses.map((clause) => ({
      test: ts.isCaseClause(clause) ? lowering.expression(clause.expression) : undefined,
      body: lowerStatements(lowering, clause.statements),
    }));
    return { kind: 'switch', value, cases };
  });
}

function lowerTry(
  lowering: Lowering,
  { tryBlock, catchClause, finallyBlock }: ts.TryStatement,
): Statement {
  const handler =
    catchClause &&
    inScope(lowering, () => {
      const variable = { name: '' };
      const name = catchClause.variableDeclaration?.name;
      return {
        variable,
        body: [
          ...(name ? bind(lowering, name, read(variable), true) : []),
          ...lowerBody(lowering, catchClause.block),
        ],
      };
    });
  return {
    kind: 'try',
    body: lowerBody(lowering, tryBlock),
    handler,
    finalizer: finallyBlock && lowerBody(lowering, finallyBlock),
  };
}

function lowerEnum(lowering: Lowering, node: ts.EnumDeclaration): Expression {
  return inScope(lowering, (scope) => {
    const statements: Statement[] = [];
    let next = constant(0);
    const properties = node.members.map(({ name, initializer }): Property => {
      const at = lowering.at(name);
      const value = initializer ? lowering.expression(initializer) : next;
      const variable = scope.declare(name.getText(lowering.source));
      statements.push(declare(variable, value, at));
      next = binary('+', read(variable), constant(1));
      return { key: keyOf(lowering, name), value: read(variable), at };
    });
    return sequence(statements, { kind: 'object', properties, at: lowering.at(node) });
  });
}

function lowerNamespace(lowering: Lowering, node: ts.ModuleDeclaration): Expression {
  const { body } = node;
  if (!body || !ts.isModuleBlock(body)) return unfollowed(lowering, node, 'a dotted namespace');
  return inScope(lowering, (scope) => {
    const statements = lowerStatements(lowering, body.statements);
    const names = body.statements
      .filter((inner) => hasModifier(inner, ts.SyntaxKind.ExportKeyword))
      .flatMap(declaredBy);
    return sequence(
      statements,
      liveObject(
        names.map((name) => [name, scope.resolve(name)]),
        lowering.at(node),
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
