import type { Expression, Statement } from '../ir.ts';
import { UNDEFINED, call, external, member, perform, read } from './build.ts';
import { lowerClass } from './classes.ts';
import { disposing, registerForDisposal } from './disposal.ts';
import { lowerFunction } from './functions.ts';
import { type Lowering, unfollowed } from './lowering.ts';
import { lowerEnum, lowerNamespace } from './namespaces.ts';
import { bind, define, variablesOf } from './patterns.ts';
import { isDeclare, isVar, ts, unwrap } from './syntax.ts';

/** Lowers a list of statements into the current scope. Functions come first, as they are hoisted. */
export function lowerStatements(lowering: Lowering, nodes: readonly ts.Statement[]): Statement[] {
  const isTopLevel = nodes === lowering.source.statements;
  return disposing(lowering, isTopLevel, () => [
    ...hoistFunctions(lowering, nodes),
    ...lowerInOrder(lowering, nodes),
  ]);
}

const hoistFunctions = (lowering: Lowering, nodes: readonly ts.Statement[]): Statement[] =>
  nodes
    .filter(ts.isFunctionDeclaration)
    .filter(({ body }) => body)
    .map((node) =>
      define(lowering, node, {
        kind: 'function',
        function: lowerFunction(lowering, node, node.name?.text ?? 'default'),
      }),
    );

const lowerInOrder = (lowering: Lowering, nodes: readonly ts.Statement[]): Statement[] =>
  nodes.flatMap((node) => (isDeclare(node) ? [] : lowerStatement(lowering, node)));

const lowerBody = (lowering: Lowering, node: ts.Statement): Statement[] =>
  lowering.statements(ts.isBlock(node) ? node.statements : [node]);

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
    return [
      { kind: 'block', body: disposing(lowering, false, () => lowerLoop(lowering, node, label)) },
    ];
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
  if (ts.isSwitchStatement(node))
    return [{ kind: 'block', body: disposing(lowering, false, () => lowerSwitch(lowering, node)) }];
  if (ts.isThrowStatement(node))
    return [{ kind: 'throw', value: lowering.expression(node.expression), at: lowering.at(node) }];
  if (ts.isTryStatement(node)) return [lowerTry(lowering, node)];
  if (ts.isWithStatement(node)) return [perform(unfollowed(lowering, node, '`with`'))];
  return lowerDeclaration(lowering, node);
}

function lowerDeclaration(lowering: Lowering, node: ts.Statement): Statement[] {
  if (ts.isExportAssignment(node))
    return [define(lowering, node, lowering.expression(node.expression))];
  if (ts.isClassDeclaration(node)) return lowerClass(lowering, node);
  if (ts.isEnumDeclaration(node)) return lowerEnum(lowering, node);
  if (ts.isModuleDeclaration(node)) return lowerNamespace(lowering, node);
  if (!ts.isImportEqualsDeclaration(node) || node.isTypeOnly) return [];
  const entity = (name: ts.EntityName): Expression =>
    ts.isIdentifier(name)
      ? lowering.expression(name)
      : member(entity(name.left), name.right.text, lowering.at(name));
  const { moduleReference: reference } = node;
  const value = ts.isExternalModuleReference(reference)
    ? lowering.names.require(reference.expression as ts.StringLiteral)
    : entity(reference);
  return [define(lowering, node, value)];
}

function bindDeclaration(
  lowering: Lowering,
  { name, parent }: ts.VariableDeclaration,
  value: Expression,
): Statement[] {
  const list = parent as ts.VariableDeclarationList;
  const statements = bind(lowering, name, value, !isVar(list));
  return list.flags & ts.NodeFlags.Using && ts.isIdentifier(name)
    ? [...statements, registerForDisposal(lowering, name)]
    : statements;
}

function lowerVariables(lowering: Lowering, list: ts.VariableDeclarationList): Statement[] {
  return list.declarations.flatMap((declaration) => {
    const { name, initializer } = declaration;
    if (!initializer) return isVar(list) ? [] : bind(lowering, name, UNDEFINED, true);
    const value = lowering.expression(initializer);
    if (
      value.kind === 'function' &&
      ts.isIdentifier(name) &&
      ts.isFunctionLike(unwrap(initializer))
    )
      value.function.name = name.text;
    return bindDeclaration(lowering, declaration, value);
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
    const body = disposing(lowering, false, () => [
      ...(ts.isVariableDeclarationList(initializer)
        ? bindDeclaration(lowering, initializer.declarations[0]!, read(variable))
        : bind(lowering, initializer, read(variable), false)),
      ...lowerBody(lowering, node.statement),
    ]);
    return [{ kind: 'each', variable, collection, body, label, at }];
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
  const perRound = capturesVariables ? variablesOf(lowering, list) : undefined;
  const [test, update] = [condition, incrementor].map((part) => part && lowering.expression(part));
  return [
    ...start,
    { kind: 'loop', test, update, body: lowerBody(lowering, node.statement), perRound, label, at },
  ];
}

function lowerSwitch(lowering: Lowering, node: ts.SwitchStatement): Statement[] {
  const value = lowering.expression(node.expression);
  const cases = node.caseBlock.clauses.map((clause) => ({
    test: ts.isCaseClause(clause) ? lowering.expression(clause.expression) : undefined,
    body: [
      ...hoistFunctions(lowering, clause.statements),
      ...lowerInOrder(lowering, clause.statements),
    ],
  }));
  return [{ kind: 'switch', value, cases }];
}

function lowerTry(
  lowering: Lowering,
  { tryBlock, catchClause, finallyBlock }: ts.TryStatement,
): Statement {
  const variable = { name: '' };
  const name = catchClause?.variableDeclaration?.name;
  const handler = catchClause && {
    variable,
    body: [
      ...(name ? bind(lowering, name, read(variable), true) : []),
      ...lowerBody(lowering, catchClause.block),
    ],
  };
  return {
    kind: 'try',
    body: lowerBody(lowering, tryBlock),
    handler,
    finalizer: finallyBlock && lowerBody(lowering, finallyBlock),
  };
}
