import { guards } from '@klpkit/kernel-api';
import type { Expression, Statement, SwitchCase, Variable } from '../../ir.ts';
import { cursorPositions, memberPosition } from '../dialect/scoped.ts';
import { child, type Syntax } from '../syntax/parser.ts';
import { BLOCK_MACRO, CASE_RANGE, CLEANUP, LOOP_MACRO } from '../syntax/simplify.ts';
import { callKernel, constant, read, run, unknown } from './build.ts';
import { enumerators, lengthOf, lowerStorage } from './declaration.ts';
import { argumentsOf, calleeName, ExpressionLowerer, unfollowed } from './expression.ts';
import type { Scope } from './scope.ts';
import { type Declared, declaredBy } from './shapes.ts';

/** Runs when the enclosing scope is left, however that happens. */
type Cleanup = { kind: 'cleanup'; finalizer: Statement[] };
type Lowered = Statement | Cleanup;

export const expressionsIn = (scope: Scope): ExpressionLowerer =>
  new ExpressionLowerer(scope, lowerBlock);

function protect(lowered: Lowered[]): Statement[] {
  const index = lowered.findIndex(({ kind }) => kind === 'cleanup');
  if (index < 0) return lowered as Statement[];
  const { finalizer } = lowered[index] as Cleanup;
  const body = protect(lowered.slice(index + 1));
  return [...(lowered.slice(0, index) as Statement[]), { kind: 'try', body, finalizer }];
}

export function lowerBlock(nodes: Syntax[], scope: Scope): Statement[] {
  return protect(nodes.flatMap((node) => lowerStatement(node, scope)));
}

function lowerBody(node: Syntax | undefined, scope: Scope): Statement[] {
  if (!node) return [];
  return lowerBlock(node.type === 'compound_statement' ? node.children : [node], scope.nested());
}

/** Shows the analysis which call's result goes unused, even behind a macro or a `WARN_ON`. */
function discard(expression: Expression): Statement[] {
  if (expression.kind === 'sequence')
    return [{ kind: 'block', body: [...expression.statements, ...discard(expression.value)] }];
  const isAssertion =
    expression.kind === 'call' &&
    expression.callee.kind === 'external' &&
    expression.callee.name.startsWith('WARN_ON');
  const [asserted] = isAssertion ? expression.arguments : [];
  if (asserted && asserted.kind !== 'spread') return discard(asserted);
  // Linux's own code drops the result of many registrations, which cannot fail in practice.
  return [run(expression.kind === 'call' ? { ...expression, isTrusted: true } : expression)];
}

function lowerStatement(node: Syntax, scope: Scope): Lowered[] {
  const { at } = node.token;
  const expressions = expressionsIn(scope);
  const [first] = node.children;
  switch (node.type) {
    case 'compound_statement':
      return [{ kind: 'block', body: lowerBody(node, scope) }];
    case 'expression_statement': {
      if (!first || first.type === 'identifier') return [];
      const callee = child(first, 'function');
      if (calleeName(callee) !== 'guard') return discard(expressions.value(first));
      return lowerGuard([...argumentsOf(callee!), ...argumentsOf(first)], scope);
    }
    case 'declaration':
      return lowerDeclaration(node, scope);
    case 'enum_specifier':
      for (const [name, value] of enumerators(child(node, 'body') ?? node, expressions))
        scope.bind(name, { value });
      return [];
    case 'struct_specifier':
    case 'union_specifier':
    case 'type_definition':
      return [];
    case 'if_statement': {
      const test = expressions.test(child(node, 'condition')!);
      const consequent = lowerBody(child(node, 'consequence'), scope);
      const alternate = lowerBody(child(node, 'alternative')?.children[0], scope);
      return [{ kind: 'if', test, consequent, alternate }];
    }
    case 'while_statement':
    case 'do_statement': {
      const condition = child(node, 'condition')!.children[0]!;
      if (calleeName(condition) === BLOCK_MACRO)
        return lowerBlockMacro(argumentsOf(condition)[0]!, child(node, 'body')!, scope);
      const body = lowerBody(child(node, 'body'), scope);
      const bodyFirst = node.type === 'do_statement';
      return [{ kind: 'loop', test: expressions.test(condition), body, bodyFirst, at }];
    }
    case 'for_statement':
      return [lowerFor(node, scope.nested())];
    case 'switch_statement':
      return [lowerSwitch(node, scope.nested())];
    case 'return_statement':
      return [{ kind: 'return', value: first && expressions.valueAs(first, scope.returns), at }];
    case 'break_statement':
      return [{ kind: 'break' }];
    case 'continue_statement':
      return [{ kind: 'continue' }];
    case 'goto_statement':
      return [{ kind: 'goto', label: first!.text }];
    case 'labeled_statement':
      return [
        { kind: 'label', label: first!.text },
        ...node.children.slice(1).flatMap((inner) => lowerStatement(inner, scope)),
      ];
    case 'attributed_statement':
      return lowerStatement(node.children.at(-1)!, scope);
    default:
      return [run(unfollowed(node, `this ${node.type.replaceAll('_', ' ')} is not understood`))];
  }
}

function lowerDeclaration(node: Syntax, scope: Scope): Lowered[] {
  const storage = node.children.find(({ type }) => type === 'storage_class_specifier')?.text;
  const type = child(node, 'type');
  if (type?.type === 'enum_specifier' && child(type, 'body')) lowerStatement(type, scope);
  if (storage === 'extern') return [];
  return declaredBy(node, scope.file).flatMap((declared) => {
    if (!declared.name || declared.shape.kind === 'function') return [];
    const expressions = expressionsIn(scope);
    const variable = scope.declare(
      declared.name.text,
      declared.shape,
      lengthOf(declared, expressions),
    );
    if (storage !== 'static') return lowerLocal(variable, declared, scope);
    variable.isConstant =
      declared.shape.kind !== 'scalar' &&
      node.children.some(({ type }) => type === 'type_qualifier');
    const { declaration, initialisers } = lowerStorage(variable, declared, expressions);
    scope.file.addStatic(declaration, initialisers);
    return [];
  });
}

function lowerLocal(variable: Variable, declared: Declared, scope: Scope): Lowered[] {
  const { name, shape, value } = declared;
  const { at } = name!.token;
  const expressions = expressionsIn(scope);
  if (value && calleeName(value) === CLEANUP) {
    const [release, takesAddress, initial] = argumentsOf(value);
    const byAddress = takesAddress!.text === '1';
    const argument: Expression = byAddress
      ? { kind: 'address', target: read(variable) }
      : read(variable);
    const call = run({
      kind: 'call',
      callee: expressions.value(release!),
      arguments: [argument],
      at,
    });
    const ifHeld: Statement = { kind: 'if', test: argument, consequent: [call], alternate: [] };
    const local = lowerLocal(variable, { ...declared, value: initial }, scope);
    return [...local, { kind: 'cleanup', finalizer: [ifHeld] }];
  }
  if (value && !/^(0|NULL)$/.test(value.text)) scope.assigned.add(variable);
  if (shape.kind === 'scalar' && value?.type !== 'initializer_list') {
    const initial = value
      ? expressions.valueAs(value, shape)
      : unknown(`${name!.text} before it is set`);
    return [{ kind: 'declare', variable, value: initial, at }];
  }
  const { declaration, initialisers } = lowerStorage(variable, declared, expressions);
  return [declaration, ...initialisers];
}

function lowerFor(node: Syntax, scope: Scope): Statement {
  const expressions = expressionsIn(scope);
  const [start, condition, step] = ['initializer', 'condition', 'update'].map((field) =>
    child(node, field),
  );
  let first: Lowered[] = [];
  if (start?.type === 'declaration') first = lowerDeclaration(start, scope);
  else if (start) first = [run(expressions.value(start))];
  const loop: Statement = {
    kind: 'loop',
    test: condition && expressions.test(condition),
    update: step && expressions.value(step),
    body: lowerBody(child(node, 'body'), scope),
    at: node.token.at,
  };
  return { kind: 'block', body: protect([...first, loop]) };
}

function lowerSwitch(node: Syntax, scope: Scope): Statement {
  const expressions = expressionsIn(scope);
  const variable = { name: 'the value switched on' };
  const value = read(variable);
  const subject = expressions.value(child(node, 'condition')!);
  const before: Statement[] = [{ kind: 'declare', variable, value: subject, at: node.token.at }];

  const testOf = (label: Syntax): Expression => {
    if (calleeName(label) !== CASE_RANGE) return expressions.value(label);
    const [low, high] = argumentsOf(label).map(expressions.value);
    const left: Expression = { kind: 'binary', operator: '>=', left: value, right: low! };
    const right: Expression = { kind: 'binary', operator: '<=', left: value, right: high! };
    const test: Expression = { kind: 'logical', operator: '&&', left, right };
    return { kind: 'conditional', test, consequent: value, alternate: low! };
  };
  const cases: SwitchCase[] = [];
  for (const part of child(node, 'body')!.children) {
    if (part.type !== 'case_statement') {
      (cases.at(-1)?.body ?? before).push(...lowerBlock([part], scope));
      continue;
    }
    const label = child(part, 'value');
    const statements = part.children.filter((inner) => inner !== label);
    cases.push({ test: label && testOf(label), body: lowerBlock(statements, scope) });
  }
  return { kind: 'block', body: [...before, { kind: 'switch', value, cases, comparison: '==' }] };
}

/** `guard(class)(lock)`: holds the lock to the end of the scope. */
function lowerGuard([lockClass, ...args]: Syntax[], scope: Scope): Lowered[] {
  const pair = guards.get(lockClass?.text ?? '');
  // A guard balances by construction, so an unknown one only hides that a lock is held.
  if (!pair) return [];
  const { at } = lockClass!.token;
  const locks = args
    .map(expressionsIn(scope).value)
    .map((value) => ({ variable: { name: 'the guard' }, value }));
  const handles = locks.map(({ variable }) => read(variable));
  return [
    ...locks.map((lock): Statement => ({ kind: 'declare', ...lock, at })),
    run(callKernel(pair[0], handles, at)),
    { kind: 'cleanup', finalizer: [run(callKernel(pair[1], handles, at))] },
  ];
}

/** A macro that heads a statement: `scoped_guard`, or a loop over something of the kernel's. */
function lowerBlockMacro(call: Syntax, body: Syntax, scope: Scope): Statement[] {
  const name = calleeName(call) ?? '';
  const args = argumentsOf(call);
  const { at } = call.token;
  if (name === 'scoped_guard') {
    const guarded = protect([...lowerGuard(args, scope), ...lowerBody(body, scope)]);
    // It is a loop that runs once, which is what `break` leaves.
    return [{ kind: 'loop', test: constant(0), body: guarded, bodyFirst: true, at }];
  }
  if (!LOOP_MACRO.test(name))
    return [run(unfollowed(call, `what the macro \`${name}\` does with its block is not known`))];

  const locals = args.map((arg) => {
    const local = arg.type === 'identifier' ? scope.local(arg.text)?.value : undefined;
    return local?.kind === 'variable' ? local.variable : undefined;
  });
  const positions = cursorPositions(
    name,
    locals.map((local) => local !== undefined && !scope.assigned.has(local)),
  );
  const cursors = positions.flatMap((position) => locals[position] ?? []);
  const others = args.filter((_, position) => !positions.includes(position));
  // The variants of a loop visit the same elements.
  const isList = /^(h?list|hash)_for_each/.test(name);
  const family = isList
    ? 'list_for_each'
    : name.replace(/_(safe|rcu|reverse|prev|bh|lockless)(?=_|$)/g, '');
  const collection = callKernel(family, others.slice(0, 1).map(expressionsIn(scope).value), at);

  const variable = { name: cursors[0]?.name ?? 'the element' };
  const member = isList ? args.at(memberPosition(name) ?? args.length) : undefined;
  const value = member
    ? callKernel('container_of', [read(variable), constant(member.token.text)], at)
    : read(variable);
  const start = cursors.map((cursor) => run({ kind: 'assign', target: read(cursor), value, at }));
  for (const cursor of cursors) scope.assigned.add(cursor);
  const statements = [...start, ...lowerBody(body, scope)];
  for (const cursor of cursors) scope.assigned.delete(cursor);
  return [{ kind: 'each', variable, collection, body: statements, at }];
}
