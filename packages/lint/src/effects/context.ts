import type { SourceLocation } from '@klpkit/sdk';
import { callbackOf } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import { type Atom, type Value, isPlace, isUnknown, locationKey } from '../analysis/values.ts';
import type { Holding, Ledger } from './ledger.ts';
import { callerNotes, note, subjectOf } from './wording.ts';

const ATOMIC_FLAGS = new Set<Atom>(['GFP_ATOMIC', 'GFP_NOWAIT']);

export const isOwn = (atom: Atom): boolean => isPlace(atom) && !atom.origin;

/** The paths on which an allocation with these arguments may sleep. */
export function allocationSleeps(machine: Machine, args: readonly Value[]): Guard {
  const anyIs = (values: readonly Value[], test: (atom: Atom) => boolean): Guard =>
    machine.logic.any(values.map((value) => machine.where(value, test)));
  if (machine.isC) return anyIs(args, (atom) => atom === 'GFP_KERNEL');
  const unknownFlags = args.length > 1 ? anyIs(args.slice(-1), isUnknown) : NEVER;
  return machine.logic.not(
    machine.logic.or(
      unknownFlags,
      anyIs(args, (atom) => ATOMIC_FLAGS.has(atom)),
    ),
  );
}

/** Copied kernel code follows the kernel's locking rules, which only its own locks can break here. */
const answersFor = (machine: Machine, lock: Holding): boolean =>
  !machine.inKernelCode || isOwn(lock.handle);

/** Reports a call that may sleep, on the paths where nothing may. */
export function checkSleep(
  machine: Machine,
  ledger: Ledger,
  name: string,
  at: SourceLocation,
  when: Guard = ALWAYS,
): void {
  const { run } = machine;
  const report = (guard: Guard, context: string, start: SourceLocation, doubt?: Guard): void =>
    machine.journal.fault({
      group: `sleep ${locationKey(at)}`,
      rank: 'lock',
      guard: machine.logic.and(machine.within(when), guard),
      doubt,
      explain: () => ({
        kind: 'sleep-in-atomic',
        location: at,
        subject: `\`${name}\``,
        detail: `may sleep, but ${run.label} calls it in atomic context, ${context}`,
        callback: callbackOf(run),
        notes: [note(start, 'atomic context starts here')],
      }),
    });
  if (machine.atomic) report(ALWAYS, `inside ${machine.atomic.name}`, machine.atomic.at);
  for (const lock of ledger.locks)
    if (lock.resource?.atomic && answersFor(machine, lock))
      report(lock.held, `under ${subjectOf(lock)}`, lock.at, lock.escaped);
  for (const holding of ledger.atomics)
    report(holding.held, `under ${subjectOf(holding)}`, holding.at, holding.escaped);
}

/** Reports the locks that the run which is ending still holds, and forgets them. */
export function checkLocksReleased(machine: Machine, ledger: Ledger): void {
  const { run } = machine;
  for (const lock of ledger.locks) {
    if (lock.run !== run || !answersFor(machine, lock)) continue;
    machine.journal.fault({
      group: lock.group,
      rank: 'lock',
      guard: stillHeld(machine, lock),
      doubt: lock.escaped,
      explain: (onPath) => {
        const exit = run.returns.find(({ guard }) => onPath(guard));
        return {
          kind: 'lock-held-on-return',
          location: lock.at,
          subject: subjectOf(lock),
          detail: `is still held when ${run.label} returns: a lock belongs to the task that took it, and what follows may run in another task or not at all`,
          callback: callbackOf(run),
          notes: [
            ...(exit ? [note(exit.at, 'returns here without unlocking')] : []),
            ...callerNotes(lock),
          ],
        };
      },
    });
  }
  for (const lock of ledger.locks) if (lock.run === run) lock.held = NEVER;
  ledger.locks = ledger.locks.filter((lock) => lock.run !== run);
}

/** The current paths that surely hold something. */
export function stillHeld(machine: Machine, holding: Holding): Guard {
  const held = machine.logic.without(machine.within(holding.held), holding.handedOver);
  if (holding.resource?.optional) return NEVER;
  const { result } = holding;
  if (held === NEVER || !isUnknown(result) || holding.resource?.failure) return held;
  // Nothing says how this acquire shows failure, so the result may have told the patch of one.
  return machine.logic.forAll(held, (choice) => {
    const subject = machine.unknowns.subjects.get(choice);
    return subject === result || subject?.bits?.of === result;
  });
}
