import type { Statement } from '../ir.ts';
import {
  type Evaluator,
  type Jump,
  aimedAt,
  carriedValue,
  childScope,
  resume,
  takeJumps,
  withOwnJumps,
} from './frame.ts';
import { NEVER } from './logic.ts';
import { runLoop } from './loops.ts';
import { NOTHING, type Scope } from './values.ts';

type Of<Kind> = Extract<Statement, { kind: Kind }>;

const MAX_BACKWARD_JUMPS = 10;

const awaitsLabel = ({ frame }: Evaluator): boolean =>
  frame.jumps.some(({ kind }) => kind === 'goto');

export function runStatements(
  interpreter: Evaluator,
  statements: readonly Statement[],
  scope: Scope,
): void {
  const { machine, frame } = interpreter;
  runFrom(interpreter, statements, 0, scope);
  // A goto that still waits for a label of this list jumps backwards, which makes a loop.
  for (let round = 0; awaitsLabel(interpreter); round++) {
    const start = statements.findIndex((statement) => frame.jumps.some(goesTo(statement)));
    if (start < 0) return;
    if (round >= MAX_BACKWARD_JUMPS) {
      takeJumps(frame, goesTo(statements[start]!));
      continue;
    }
    const finished = machine.path;
    machine.path = NEVER;
    runFrom(interpreter, statements, start, scope);
    machine.path = machine.logic.or(machine.path, finished);
  }
}

const goesTo =
  (statement: Statement) =>
  (jump: Jump): boolean =>
    statement.kind === 'label' && jump.kind === 'goto' && jump.label === statement.label;

function runFrom(
  interpreter: Evaluator,
  statements: readonly Statement[],
  start: number,
  scope: Scope,
): void {
  for (let index = start; index < statements.length; index++) {
    if (interpreter.machine.path !== NEVER) runStatement(interpreter, statements[index]!, scope);
    else if (awaitsLabel(interpreter)) seekLabel(interpreter, statements[index]!, scope);
    else return;
  }
}

/** Passes over a statement that no path reaches, unless a goto leads into it. */
function seekLabel(interpreter: Evaluator, statement: Statement, scope: Scope): void {
  if (['label', 'block', 'if', 'switch', 'try'].includes(statement.kind))
    runStatement(interpreter, statement, scope);
}

function jump(
  { machine, frame }: Evaluator,
  { kind, label, value, at }: Omit<Jump, 'guard'>,
): void {
  if (machine.path !== NEVER) frame.jumps.push({ kind, guard: machine.path, label, value, at });
  machine.path = NEVER;
}

function runStatement(interpreter: Evaluator, statement: Statement, scope: Scope): void {
  interpreter.machine.spend();
  switch (statement.kind) {
    case 'expression':
      return interpreter.discard(statement.expression, scope);
    case 'declare':
      return declare(interpreter, statement, scope);
    case 'block': {
      const { body, label } = statement;
      runStatements(interpreter, body, childScope(scope));
      return label
        ? resume(interpreter, (to) => to.kind === 'break' && to.label === label)
        : undefined;
    }
    case 'if':
      return runIf(interpreter, statement, scope);
    case 'loop':
      return withOwnJumps(interpreter, () =>
        runLoop(interpreter, statement, scope, (round) =>
          runStatements(interpreter, statement.body, childScope(round)),
        ),
      );
    case 'each':
      return withOwnJumps(interpreter, () => runEach(interpreter, statement, scope));
    case 'switch':
      return withOwnJumps(interpreter, () => runSwitch(interpreter, statement, childScope(scope)));
    case 'label':
      return resume(interpreter, goesTo(statement));
    case 'break':
    case 'continue':
    case 'goto':
      return jump(interpreter, { kind: statement.kind, label: statement.label });
    case 'return':
    case 'throw': {
      const value = statement.value ? interpreter.evaluate(statement.value, scope) : NOTHING;
      return jump(interpreter, { kind: statement.kind, value, at: statement.at });
    }
    case 'try':
      return runTry(interpreter, statement, scope);
  }
}

function declare(
  interpreter: Evaluator,
  { variable, value, at }: Of<'declare'>,
  scope: Scope,
): void {
  // After a backward goto, other paths still need the variable that is there.
  const place = scope.variables.get(variable) ?? interpreter.memory.place(variable.name);
  scope.variables.set(variable, place);
  place.isSlot = variable.isSlot;
  if (value) interpreter.store(place, value, scope, at);
}

function runIf(
  interpreter: Evaluator,
  { test, consequent, alternate }: Of<'if'>,
  scope: Scope,
): void {
  const { machine } = interpreter;
  const taken = machine.path === NEVER ? NEVER : interpreter.test(test, scope);
  if (!awaitsLabel(interpreter)) {
    machine.branch(
      taken,
      () => runStatements(interpreter, consequent, scope),
      () => runStatements(interpreter, alternate, scope),
    );
    return;
  }
  // A label on either side may take up paths that never met the test.
  const skipped = machine.logic.without(machine.path, taken);
  machine.path = machine.within(taken);
  runStatements(interpreter, consequent, scope);
  const afterConsequent = machine.path;
  machine.path = skipped;
  runStatements(interpreter, alternate, scope);
  machine.path = machine.logic.or(machine.path, afterConsequent);
}

function runEach(interpreter: Evaluator, each: Of<'each'>, outer: Scope): void {
  interpreter.iterate(
    interpreter.evaluate(each.collection, outer),
    each.at,
    (element) => {
      const scope = childScope(outer);

      scope.variables.set(each.variable, interpreter.memory.place(each.variable.name, element));
      runStatements(interpreter, each.body, scope);
      resume(interpreter, aimedAt('continue', each.label));
    },
    { nodes: each.body, scope: outer },
  );
  resume(interpreter, aimedAt('break', each.label));
}

function runSwitch(
  interpreter: Evaluator,
  { value, cases, comparison }: Of<'switch'>,
  scope: Scope,
): void {
  const { machine } = interpreter;
  const subject = machine.path === NEVER ? NOTHING : interpreter.evaluate(value, scope);
  const entries = cases.map(({ test }) => {
    if (!test || machine.path === NEVER) return NEVER;
    const matches = machine.within(
      interpreter.operators.compare(
        comparison ?? '===',
        subject,
        interpreter.evaluate(test, scope),
      ),
    );
    machine.path = machine.logic.without(machine.path, matches);
    return matches;
  });
  const unmatched = machine.path;
  machine.path = NEVER;
  cases.forEach(({ test, body }, index) => {
    machine.path = machine.logic.or(machine.path, test ? entries[index]! : unmatched);
    runStatements(interpreter, body, scope);
  });
  if (cases.every(({ test }) => test)) machine.path = machine.logic.or(machine.path, unmatched);
  resume(interpreter, aimedAt('break', undefined));
}

function runTry(
  interpreter: Evaluator,
  { body, handler, finalizer }: Of<'try'>,
  outer: Scope,
): void {
  const { machine, frame } = interpreter;
  const earlier = new Set(frame.jumps);
  runStatements(interpreter, body, childScope(outer));
  const thrown = handler
    ? takeJumps(frame, (jump) => jump.kind === 'throw' && !earlier.has(jump))
    : [];
  if (handler && thrown.length > 0) {
    const completed = machine.path;
    machine.path = machine.logic.any(thrown.map(({ guard }) => guard));
    const scope = childScope(outer);
    scope.variables.set(
      handler.variable,
      interpreter.memory.place(handler.variable.name, carriedValue(machine, thrown)),
    );
    runStatements(interpreter, handler.body, scope);
    machine.path = machine.logic.or(machine.path, completed);
  }
  if (!finalizer) return;
  const completed = machine.path;
  const leaving = takeJumps(frame, (jump) => !earlier.has(jump));
  machine.path = machine.logic.any([completed, ...leaving.map(({ guard }) => guard)]);
  runStatements(interpreter, finalizer, childScope(outer));
  for (const jump of leaving) {
    const guard = machine.within(jump.guard);
    if (guard !== NEVER) frame.jumps.push({ ...jump, guard });
  }
  machine.path = machine.within(completed);
}
