import type { Interpreter } from '../analysis/interpreter.ts';
import type { Run } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import { type Atom, type Value, isReference, isUnknown, just } from '../analysis/values.ts';
import type { Fault } from '../findings/finding.ts';
import { locationKey } from '../location.ts';

function complaintAbout(atom: Atom): Extract<Fault, { type: 'status' }>['value'] | undefined {
  if (atom === undefined || atom === null) return 'nothing';
  if (typeof atom === 'boolean') return 'boolean';
  if (typeof atom === 'number') return atom > 0 ? atom : undefined;
  if (isUnknown(atom)) return atom.min > 0 ? 'positive' : undefined;
  return isReference(atom) ? 'pointer' : 'string';
}

/** Checks what a pre-patch or init returned, and works out the paths on which it failed. */
export function checkStatus({ machine, operators }: Interpreter, run: Run, result: Value): Guard {
  let failed = NEVER;
  for (const { guard, atom } of result) {
    const complaint = complaintAbout(atom);
    // Which boolean was meant for success is anyone's guess, and no further error should rest on it.
    const fails =
      typeof atom === 'boolean' ? machine.logic.choose('guess') : operators.truth(just(atom));
    failed = machine.logic.or(failed, machine.logic.and(guard, fails));
    // A kernel function whose result is passed on as a status is taken never to return above 0.
    if (isUnknown(atom) && atom.origin === 'call' && !complaint)
      machine.journal.exclude(
        machine.within(machine.logic.without(guard, machine.unknowns.atMost(atom, 0))),
      );
    if (!complaint || run.actor.role !== 'prePatch') continue;
    machine.journal.hasBadStatus ||= machine.within(guard) !== NEVER;
    for (const exit of run.returns)
      machine.journal.fault({
        group: `status ${locationKey(exit.at)}`,
        rank: 'lock',
        guard: machine.logic.and(machine.within(guard), exit.guard),
        explain: () => ({ type: 'status', actor: run.actor, at: exit.at, value: complaint }),
      });
  }
  run.failed = machine.within(failed);
  return failed;
}
