import type { Interpreter } from '../analysis/interpreter.ts';
import { type Run, callbackOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import {
  type Atom,
  type Value,
  isReference,
  isUnknown,
  just,
  locationKey,
} from '../analysis/values.ts';

function complaintAbout(atom: Atom): string | undefined {
  if (atom === undefined || atom === null) return 'nothing';
  if (typeof atom === 'boolean') return 'a boolean';
  if (typeof atom === 'number') return atom > 0 ? `a positive errno (${atom})` : undefined;
  if (isUnknown(atom)) return atom.min > 0 ? 'a positive errno' : undefined;
  return isReference(atom) ? 'a pointer' : 'a string';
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
    if (machine.isC && isUnknown(atom) && atom.origin === 'call')
      machine.journal.tainted = machine.logic.or(
        machine.journal.tainted,
        machine.within(machine.logic.without(guard, machine.unknowns.atMost(atom, 0))),
      );
    if (!complaint || run.role !== 'prePatch') continue;
    for (const exit of run.returns)
      machine.journal.fault({
        group: `status ${locationKey(exit.at)}`,
        rank: 'lock',
        guard: machine.logic.and(machine.within(guard), exit.guard),
        explain: () => ({
          kind: 'pre-patch-return',
          location: exit.at,
          subject: run.label,
          detail: `returns ${complaint}`,
          callback: callbackOf(run),
          notes: [],
        }),
      });
  }
  run.failed = machine.within(failed);
  return failed;
}
