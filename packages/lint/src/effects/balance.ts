// What is left when the patch's module is gone.
import { type Occurrence, deedOf } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import type { Account } from './accounts.ts';
import { causeOfLeak, unheldRelease } from './causes.ts';
import { originOf } from './keys.ts';
import type { PatchModules } from './patch-modules.ts';
import { type Holding, type PathLedger, thingOf } from './path-ledger.ts';

/** What the patch found held must be held again. */
export function checkBorrowed(
  machine: SymbolicMachine,
  ledger: PathLedger,
  account: Account,
): void {
  const { logic, journal } = machine;
  const { borrowed, group, holdings, thing } = account;
  if (!borrowed) return;
  const retakes = holdings.slice(1);
  const isBracket =
    retakes.some(({ run }) => run.actor.role === 'postPatch') &&
    logic.without(borrowed.guard, borrowed.run.failed) !== NEVER;
  if (originOf(account.handle) !== 'kernel' && !isBracket) {
    journal.withdraw(group);
    for (const holding of retakes) holding.handedOver = ALWAYS;
    journal.fault({
      group,
      rank: 'release',
      guard: borrowed.guard,
      until: borrowed.time,
      explain: () => unheldRelease(thing, borrowed, retakes, () => false),
    });
    return;
  }
  // The first holding on each path stands for the one that was there before the patch.
  let earlier = NEVER;
  for (const holding of holdings) {
    holding.handedOver = logic.not(earlier);
    earlier = logic.or(earlier, holding.held);
  }
  const [retake] = retakes;
  journal.fault({
    group,
    rank: retake ? 'leak' : 'warning',
    guard: logic.without(machine.path, ledger.heldBy(holdings)),
    doubt: ledger.exposure(account.handle),
    explain: () => ({
      type: 'not-put-back',
      ...deedOf(borrowed),
      thing,
      retake: retake && deedOf(retake),
    }),
  });
}

/** Reports what is still held. Returns the paths on which no code is left to run. */
export function checkLeaks(
  machine: SymbolicMachine,
  ledger: PathLedger,
  modules: PatchModules,
  excused: (holding: Holding) => Guard,
): Guard {
  const { logic } = machine;
  const pending = logic.any(
    ledger.holdings.filter(isDeferred).map((holding) => ledger.stillHeld(holding)),
  );
  // What queued code would have released is part of that code's fault.
  const settled = pending === machine.path ? machine.path : logic.without(machine.path, pending);
  for (const holding of ledger.holdings) {
    const paths = logic.without(isDeferred(holding) ? ALWAYS : settled, excused(holding));
    checkLeak(machine, ledger, modules, holding, paths);
  }
  return settled;
}

export const isDeferred = ({ thing }: Holding): boolean => thing.nature === 'deferred';

export function checkLeak(
  machine: SymbolicMachine,
  ledger: PathLedger,
  modules: PatchModules,
  holding: Holding,
  paths: Guard,
): void {
  const { logic } = machine;
  const { group, run, within } = holding;
  const attempts = ledger.attemptsOn(group);
  // The events that a notifier gets come in pairs that the analysis does not model.
  if (run.actor.role === 'handler' && !run.caller && !isDeferred(holding) && attempts.length > 0)
    return;
  // What goes with something else that leaks is no second fault.
  const container = holding.beside ?? (within ? ledger.ownerOf(within) : undefined);
  const held = logic.without(
    logic.and(paths, ledger.stillHeld(holding)),
    container ? container.held : NEVER,
  );
  if (held === NEVER) return;
  const leak: Omit<Occurrence, 'rank' | 'guard'> = {
    group,
    doubt: holding.escaped,
    skippedAt: holding.skippedAt,
    suspicion: holding.guessed?.suspicion,
    explain: (onPath) => ({
      type: 'leak',
      ...deedOf(holding),
      thing: thingOf(holding),
      cause: causeOfLeak(
        machine,
        holding,
        ledger.attemptsOn(group),
        onPath,
        modules.replacerOf(holding, onPath),
      ),
      via: holding.via,
    }),
  };
  // Patched code that takes it again after the clean-up says more than a clean-up that is skipped.
  const cleanUps = attempts.filter(
    (step) => step.time < holding.time && step.run.actor.role === 'preUnpatch',
  );
  const telling =
    run.actor.role === 'replacement' ? logic.any(cleanUps.map(({ guard }) => guard)) : NEVER;
  machine.journal.fault({ ...leak, rank: 'leak', guard: logic.without(held, run.failed), telling });
  machine.journal.fault({ ...leak, rank: 'failure', guard: logic.and(held, run.failed) });
}
