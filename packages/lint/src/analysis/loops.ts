import type { Statement } from '../ir.ts';
import { type Evaluator, aimedAt, childScope, resume } from './frame.ts';
import { ALWAYS, NEVER } from './logic.ts';
import { type Place, type Scope, type Value, only } from './values.ts';

type Loop = Extract<Statement, { kind: 'loop' }>;

/** Rounds followed when an unknown value decides whether there is another. */
export const MAX_OPEN_ROUNDS = 3;
/** The same, for a loop that only `break` or `return` can end. */
const MAX_UNTESTED_ROUNDS = 10;
const MAX_ROUNDS = 300;
const MAX_SETUP_ROUNDS = 100_000;

/**
 * Unrolls a loop. Paths that could go round without end are dropped once others have left: every
 * path that is kept is real, so this can hide a fault but never invent one.
 */
export function runLoop(
  interpreter: Evaluator,
  loop: Loop,
  outer: Scope,
  runBody: (scope: Scope) => void,
): void {
  const { machine, memory } = interpreter;
  const { logic } = machine;
  const isUntested = !loop.test || loop.test.kind === 'constant';
  const maxOpenRounds = isUntested ? MAX_UNTESTED_ROUNDS : MAX_OPEN_ROUNDS;
  const maxRounds = machine.run.actor.role === 'setup' ? MAX_SETUP_ROUNDS : MAX_ROUNDS;
  const start = { age: machine.tick(), changes: memory.changed.length, effects: machine.effects };
  let scope = outer;
  let done = NEVER;
  let openRounds = 0;
  let idleRounds = 0;
  let changes = start.changes;
  const lastValues = new Map<Place, Value>();

  for (let round = 0; machine.path !== NEVER; round++) {
    const { path } = machine;
    const { inputs } = logic;
    const stays =
      !loop.test || (loop.bodyFirst && round === 0) ? ALWAYS : interpreter.test(loop.test, scope);
    const leaving = logic.without(machine.path, stays);
    done = logic.or(done, leaving);
    machine.path = machine.within(stays);
    if (leaving !== NEVER && logic.inputs > inputs) openRounds++;
    // A round that leaves every variable as it found it can only be followed by the same again.
    let isIdle = round > 0;
    for (const place of changedSince(interpreter, changes, start.age)) {
      const value = memory.contents(place);
      isIdle &&=
        value.length === 1 &&
        lastValues.get(place)?.length === 1 &&
        only(lastValues.get(place)) === only(value);
      lastValues.set(place, value);
    }
    changes = memory.changed.length;
    idleRounds = isIdle ? idleRounds + 1 : 0;
    if (openRounds > maxOpenRounds || idleRounds > 1 || machine.path === NEVER) break;
    if (round === maxRounds) {
      // A retry loop has been left on many paths by now. A long count has not.
      if (leaving === NEVER) {
        if (machine.effects > start.effects)
          machine.giveUp(
            loop.at,
            `this loop takes or releases resources for over ${maxRounds} rounds`,
          );
        for (const place of changedSince(interpreter, start.changes, start.age))
          memory.write(place, machine.guess('a variable set by a long loop'), loop.at);
        done = logic.or(done, machine.path);
      }
      break;
    }

    runBody(scope);
    resume(interpreter, aimedAt('continue', loop.label));
    if (loop.perRound) scope = nextRoundScope(interpreter, loop, scope, outer, start.age);
    if (loop.update && machine.path !== NEVER) interpreter.discard(loop.update, scope);
    if (isUntested && machine.path !== path && logic.inputs > inputs) openRounds++;
  }
  machine.path = done;
  resume(interpreter, aimedAt('break', loop.label));
}

const changedSince = ({ memory }: Evaluator, index: number, age: number): Set<Place> =>
  new Set(memory.changed.slice(index).filter((place) => place.age <= age));

/** Copies the loop's variables, so that closures keep the values of their own round. */
function nextRoundScope(
  interpreter: Evaluator,
  loop: Loop,
  last: Scope,
  outer: Scope,
  age: number,
): Scope {
  const scope = childScope(outer);
  for (const variable of loop.perRound ?? []) {
    const place = last.variables.get(variable);
    if (place)
      scope.variables.set(variable, {
        ...interpreter.memory.place(variable.name, interpreter.memory.read(place)),
        age,
      });
  }
  return scope;
}
