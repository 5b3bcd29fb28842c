import type { Statement } from '../ir.ts';
import {
  type Evaluator,
  type Jump,
  aimedAt,
  carriedValue,
  childScope,
  resume,
  takeJumps,
} from './frame.ts';
import { NEVER } from './logic.ts';
import { runLoop } from './loops.ts';
import { NOTHING, type Scope, isUnknown } from './values.ts';

type Of<Kind> = Extract<Statement, { kind: Kind }>;

const MAX_BACKWARD_JUMPS = 10;

const awaitsLabel = ({ frame }: Evaluator): boolean =>
  frame.jumps.some(({ kind }) => kind === 'goto');

export function runStatements(e: Evaluator, statements: readonly Statement[], scope: Scope): void {
  const { m, frame } = e;
  runFrom(e, statements, 0, scope);
  // A goto that still waits for a label of this list jumps backwards, which makes a loop.
  for (let round = 0; awaitsLabel(e); round++) {
    const start = statements.findIndex((statement) => frame.jumps.some(goesTo(statement)));
    if (start < 0) return;
    if (round >= MAX_BACKWARD_JUMPS) {
      takeJumps(frame, goesTo(statements[start]!));
      continue;
    }
    const finished = m.path;
    m.path = NEVER;
    runFrom(e, statements, start, scope);
    m.path = m.logic.or(m.path, finished);
  }
}

const goesTo =
  (statement: Statement) =>
  (jump: Jump): boolean =>
    statement.kind === 'label' && jump.kind === 'goto' && jump.label === statement.label;

function runFrom(
  e: Evaluator,
  statements: readonly Statement[],
  start: number,
  scope: Scope,
): void {
  for (let index = start; index < statements.length; index++) {
    if (e.m.path !== NEVER) runStatement(e, statements[index]!, scope);
    else if (awaitsLabel(e)) seekLabel(e, statements[index]!, scope);
    else return;
  }
}

/** Passes over a statement that no path reaches, unless a goto leads into it. */
function seekLabel(e: Evaluator, statement: Statement, scope: Scope): void {
  if (['label', 'block', 'if', 'switch', 'try'].includes(statement.kind))
    runStatement(e, statement, scope);
}

function jump({ m, frame }: Evaluator, what: Omit<Jump, 'guard'>): void {
  if (m.path !== NEVER) frame.jumps.push({ ...what, guard: m.path });
  m.path = NEVER;
}

function runStatement(e: Evaluator, statement: Statement, scope: Scope): void {
  e.m.spend();
  switch (statement.kind) {
    case 'expression':
      return e.discard(statement.expression, scope);
    case 'declare':
      return declare(e, statement, scope);
    case 'block': {
      const { body, label } = statement;
      runStatements(e, body, childScope(scope));
      return label ? resume(e, (to) => to.kind === 'break' && to.label === label) : undefined;
    }
    case 'if':
      return runIf(e, statement, scope);
    case 'loop':
      return runLoop(e, statement, scope, (round) =>
        runStatements(e, statement.body, childScope(round)),
      );
    case 'each':
      return runEach(e, statement, scope);
    case 'switch':
      return runSwitch(e, statement, childScope(scope));
    case 'label':
      return resume(e, goesTo(statement));
    case 'break':
    case 'continue':
    case 'goto':
      return jump(e, { kind: statement.kind, label: statement.label });
    case 'return':
    case 'throw': {
      const value = statement.value ? e.evaluate(statement.value, scope) : NOTHING;
      return jump(e, { kind: statement.kind, value, at: statement.at });
    }
    case 'try':
      return runTry(e, statement, scope);
  }
}

function declare(e: Evaluator, { variable, value, at }: Of<'declare'>, scope: Scope): void {
  // After a backward goto, other paths still need the variable that is there.
  const place = scope.variables.get(variable) ?? e.memory.place(variable.name);
  scope.variables.set(variable, place);
  if (value) e.store(place, value, scope, at);
  else if (e.m.isC) place.unset = 'unknown';
}

function runIf(e: Evaluator, { test, consequent, alternate }: Of<'if'>, scope: Scope): void {
  const { m } = e;
  const taken = m.path === NEVER ? NEVER : e.test(test, scope);
  if (!awaitsLabel(e)) {
    m.branch(
      taken,
      () => runStatements(e, consequent, scope),
      () => runStatements(e, alternate, scope),
    );
    return;
  }
  // A label on either side may take up paths that never met the test.
  const skipped = m.logic.without(m.path, taken);
  m.path = m.within(taken);
  runStatements(e, consequent, scope);
  const afterConsequent = m.path;
  m.path = skipped;
  runStatements(e, alternate, scope);
  m.path = m.logic.or(m.path, afterConsequent);
}

function runEach(e: Evaluator, each: Of<'each'>, outer: Scope): void {
  e.iterate(e.evaluate(each.collection, outer), each.at, (element) => {
    const scope = childScope(outer);
    // Messages call the elements of a kernel list by the loop's cursor.
    for (const { atom } of e.m.isC ? element : [])
      if (isUnknown(atom) && atom.source) atom.name = each.variable.name;
    scope.variables.set(each.variable, e.memory.place(each.variable.name, element));
    runStatements(e, each.body, scope);
    resume(e, aimedAt('continue', each.label));
  });
  resume(e, aimedAt('break', each.label));
}

function runSwitch(e: Evaluator, { value, cases }: Of<'switch'>, scope: Scope): void {
  const { m } = e;
  const subject = m.path === NEVER ? NOTHING : e.evaluate(value, scope);
  const entries = cases.map(({ test }) => {
    if (!test || m.path === NEVER) return NEVER;
    const matches = m.within(
      e.operators.compare(m.isC ? '==' : '===', subject, e.evaluate(test, scope)),
    );
    m.path = m.logic.without(m.path, matches);
    return matches;
  });
  const unmatched = m.path;
  m.path = NEVER;
  cases.forEach(({ test, body }, index) => {
    m.path = m.logic.or(m.path, test ? entries[index]! : unmatched);
    runStatements(e, body, scope);
  });
  if (cases.every(({ test }) => test)) m.path = m.logic.or(m.path, unmatched);
  resume(e, aimedAt('break', undefined));
}

function runTry(e: Evaluator, { body, handler, finalizer }: Of<'try'>, outer: Scope): void {
  const { m, frame } = e;
  const earlier = new Set(frame.jumps);
  runStatements(e, body, childScope(outer));
  const thrown = handler
    ? takeJumps(frame, (jump) => jump.kind === 'throw' && !earlier.has(jump))
    : [];
  if (handler && thrown.length > 0) {
    const completed = m.path;
    m.path = m.logic.any(thrown.map(({ guard }) => guard));
    const scope = childScope(outer);
    scope.variables.set(
      handler.variable,
      e.memory.place(handler.variable.name, carriedValue(m, thrown)),
    );
    runStatements(e, handler.body, scope);
    m.path = m.logic.or(m.path, completed);
  }
  if (!finalizer) return;
  const completed = m.path;
  const leaving = takeJumps(frame, (jump) => !earlier.has(jump));
  m.path = m.logic.any([completed, ...leaving.map(({ guard }) => guard)]);
  runStatements(e, finalizer, childScope(outer));
  for (const jump of leaving) {
    const guard = m.within(jump.guard);
    if (guard !== NEVER) frame.jumps.push({ ...jump, guard });
  }
  m.path = m.within(completed);
}
