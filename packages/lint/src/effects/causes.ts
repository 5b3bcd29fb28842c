// Works out, on the one path that is being explained, why the books do not balance.
import { type OnPath, type Run, type Step, deedOf, earlierDeed } from '../analysis/journal.ts';
import { NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { nameOf } from '../analysis/values.ts';
import {
  type Deed,
  type LeakCause,
  type Thing,
  type UnheldRelease,
  type Version,
  areOfOtherObjects,
  isUndoing,
  objectOf,
} from '../findings/finding.ts';
import type { Holding } from './path-ledger.ts';

export function causeOfLeak(
  machine: SymbolicMachine,
  holding: Holding,
  attempts: readonly Step[],
  onPath: OnPath,
  replacer: Version | undefined,
): LeakCause {
  const { run, leftRunningBy } = holding;
  if (leftRunningBy) return { type: 'left-running', release: deedOf(leftRunningBy) };
  if (onPath(run.failed))
    return { type: 'failure', exit: run.returns.find(({ guard }) => onPath(guard))?.at };
  if (replacer) {
    const release = attempts.find(
      (step) => step.run.actor.version === run.actor.version && isUndoing(step.run.actor),
    );
    return { type: 'replaced', by: replacer, release: release && deedOf(release) };
  }
  const write = holding.overwrites.find(({ guard }) => onPath(guard));
  if (!write) return missedRelease(machine, holding, attempts, onPath);
  const { repeats } = earlierDeed(holding, write.run);
  return { type: 'overwritten', variable: nameOf(write.place), write: deedOf(write), repeats };
}

/** The end of the callback that should release what a run took. */
function counterpartOf({ journal }: SymbolicMachine, { actor }: Run): Deed | undefined {
  const wanted =
    actor.role === 'postPatch' ? 'preUnpatch' : actor.role === 'init' ? 'exit' : 'postUnpatch';
  const run = journal.runs.find(
    (other) =>
      other.actor.role === wanted &&
      other.actor.version === actor.version &&
      objectOf(other.actor) === objectOf(actor),
  );
  const exit = run?.returns.at(-1);
  return exit && { actor: run!.actor, at: exit.at };
}

function missedRelease(
  machine: SymbolicMachine,
  { run, time }: Holding,
  attempts: readonly Step[],
  onPath: OnPath,
): LeakCause {
  // Unwinding on an error path is not what the author meant to balance it with.
  const meant = attempts.filter(
    (step) => machine.logic.without(step.guard, step.run.failed) !== NEVER,
  );
  const made = meant.filter(({ guard }) => onPath(guard));
  const attempt = made.at(-1) ?? meant.find((step) => step.run !== run) ?? meant[0];
  if (!attempt) return { type: 'never-released', counterpart: counterpartOf(machine, run) };
  const release = deedOf(attempt);
  const runsOf = ({ actor }: Run): Run[] =>
    machine.journal.runs.filter((other) => other.actor === actor && onPath(other.guard));
  const ranSince = runsOf(attempt.run).some(({ age }) => age >= run.age);
  if (!ranSince && meant.every((step) => areOfOtherObjects(step.run.actor, run.actor)))
    return { type: 'other-object', release };
  if (made.length === 0) return { type: ranSince ? 'not-reached' : 'skipped', release };
  if (attempt.time < time) return { type: 'taken-again', release };
  return { type: 'unbalanced', release, repeats: runsOf(run).length > 1 };
}

export function unheldRelease(
  thing: Thing,
  release: Step,
  holdings: readonly Holding[],
  onPath: OnPath,
): UnheldRelease {
  const [earlier] = holdings
    .flatMap(({ releases }) => releases)
    .filter((step) => step.time < release.time && onPath(step.guard))
    .sort((a, b) => b.time - a.time);
  const source = holdings.find(({ run }) => run.actor.role !== 'setup');
  const isOnlyInOtherObject = holdings.every(({ run }) =>
    areOfOtherObjects(run.actor, release.run.actor),
  );
  return {
    type: 'not-held',
    ...deedOf(release),
    thing,
    again: earlier && earlierDeed(earlier, release.run),
    source: source && { ...deedOf(source), isOnlyInOtherObject },
  };
}
