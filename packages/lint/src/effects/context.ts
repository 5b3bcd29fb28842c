// What the running task may do, given the locks that it holds.
import { SOFTIRQS_OFF } from '@klpkit/kernel-api';
import type { FunctionBehaviour, SourceLocation } from '@klpkit/sdk';
import type { KernelCall } from '../analysis/interpreter.ts';
import { type Run, deedOf, shareTask } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { type Atom, type Value, isOwn, isPlace, isUnknown } from '../analysis/values.ts';
import type { Thing } from '../findings/finding.ts';
import type { Knowledge } from '../knowledge.ts';
import { locationKey } from '../location.ts';
import { type Holding, type PathLedger, thingOf } from './path-ledger.ts';

export class TaskContext {
  constructor(
    private readonly machine: SymbolicMachine,
    private readonly ledger: PathLedger,
    private readonly knowledge: Knowledge,
  ) {}

  /** The locks of the running task. */
  get locks(): Holding[] {
    return this.ledger.locks.filter(({ run }) => shareTask(run, this.machine.run));
  }

  /** Those of its locks that make it an RCU reader, as each that forbids sleep does. */
  get readSections(): Holding[] {
    return this.locks.filter(({ acquisition }) => acquisition?.atomic);
  }

  /** Checks what a function's record asks of its caller. */
  checkCall({ sleeps, takesLocks, needsLocks }: FunctionBehaviour, call: KernelCall): void {
    if (sleeps === 'gfp') this.checkSleep(call, this.allocationSleeps(call.args));
    else if (sleeps) this.checkSleep(call, sleeps === true ? ALWAYS : this.outsideInterrupts());
    for (const kind of takesLocks ?? []) this.checkNotHeld(kind, call);
    for (const kind of needsLocks ?? []) this.checkHeld(kind, call);
  }

  /** With no flags it sleeps. An argument that is not known may be flags that say otherwise. */
  allocationSleeps(args: readonly Value[]): Guard {
    const { machine } = this;
    const anyIs = (values: readonly Value[], test: (atom: Atom) => boolean): Guard =>
      machine.logic.any(values.map((value) => machine.where(value, test)));
    const mayNot = machine.logic.or(
      anyIs(args, (atom) => atom === 'GFP_ATOMIC' || atom === 'GFP_NOWAIT'),
      anyIs(args.slice(1), isUnknown),
    );
    return machine.logic.or(
      anyIs(args, (atom) => atom === 'GFP_KERNEL'),
      machine.logic.not(mayNot),
    );
  }

  /** Reports a call that may sleep, on the paths where nothing may. `isAdded` if no copied code would make it. */
  checkSleep({ name, at, args }: KernelCall, when: Guard, isAdded: boolean = false): void {
    const { machine } = this;
    const { run, logic } = machine;
    const sleeps = machine.within(when);
    run.slept = logic.or(run.slept, sleeps);
    const report = (
      guard: Guard,
      context: Thing | string,
      since: SourceLocation,
      doubt?: Guard,
    ): void =>
      machine.journal.fault({
        group: `sleep ${locationKey(at)}`,
        rank: 'lock',
        guard: logic.and(sleeps, guard),
        doubt,
        explain: () => ({ type: 'sleep', actor: run.actor, at, name, context, since }),
      });
    if (machine.atomic) report(ALWAYS, machine.atomic.name, machine.atomic.at);
    const isOwnCall =
      isAdded || args.flat().some(({ atom }) => isOwn(atom) && isPlace(atom) && atom.age < run.age);
    for (const holding of [
      ...this.readSections.filter((lock) => isOwnCall || this.answersFor(lock)),
      ...this.ledger.atomics,
    ])
      report(holding.held, thingOf(holding), holding.at, holding.escaped);
  }

  /** Reports a call that takes a lock which the kernel holds over this run. */
  checkKernelHolds(kind: string, { name, at }: Pick<KernelCall, 'name' | 'at'>): void {
    const { machine } = this;
    const { actor, kernelLocks } = machine.run;
    if (!kernelLocks?.kinds.includes(kind)) return;
    const thing: Thing = { kind, nature: 'lock' };
    const { at: holder, name: heldBy } = kernelLocks;
    machine.journal.fault({
      group: `inside ${locationKey(at)}`,
      rank: 'lock',
      guard: machine.path,
      explain: () => ({ type: 'lock-taken-inside', actor, at, thing, name, holder, heldBy }),
    });
  }

  /**
   * The task needs a lock that these holdings of other tasks have. If one of those waits for it, that
   * is a deadlock. Otherwise it only waits its turn, which is the same as running later.
   */
  waitForOthers(holders: readonly Holding[], at: SourceLocation): void {
    const { machine } = this;
    const { actor, awaitedBy: wait } = machine.run;
    for (const holder of wait ? holders : [])
      machine.journal.fault({
        group: holder.group,
        rank: 'taken twice',
        guard: machine.within(holder.held),
        doubt: holder.escaped,
        suspicion: holder.guessed?.suspicion,
        explain: () => ({
          type: 'waits-under-lock',
          actor,
          at,
          thing: holder.thing,
          lock: holder.at,
          wait: wait!,
        }),
      });
    if (!wait) machine.path = machine.logic.without(machine.path, this.ledger.heldBy(holders));
  }

  /** Reports the locks that a run still holds as it ends, and forgets them. */
  checkLocksReleased(run: Run): void {
    const { machine, ledger } = this;
    if (ledger.locks.length === 0) return;
    const left = ledger.locks.filter((lock) => lock.run === run);
    for (const lock of left.filter((each) => this.answersFor(each)))
      machine.journal.fault({
        group: (lock.beside ?? lock).group,
        rank: 'lock',
        guard: machine.logic.without(ledger.stillHeld(lock), lock.beside?.held ?? NEVER),
        doubt: machine.logic.or(lock.escaped, lock.beside?.escaped ?? NEVER),
        skippedAt: (lock.beside ?? lock).skippedAt,
        suspicion: lock.guessed?.suspicion,
        explain: (onPath) => {
          const unlock = lock.beside?.releases.find(({ guard }) => onPath(guard));
          return {
            type: 'lock-held',
            ...deedOf(lock),
            thing: lock.thing,
            exit: run.returns.find(({ guard }) => onPath(guard))?.at,
            via: lock.via,
            wrongUnlock: unlock && { at: unlock.at, takenBy: lock.takenBy! },
          };
        },
      });
    for (const lock of left) lock.held = NEVER;
    ledger.locks = ledger.locks.filter((lock) => lock.run !== run);
  }

  /** Copied kernel code follows the kernel's locking rules, which only its own locks can break here. */
  private answersFor(lock: Holding): boolean {
    return !this.machine.inKernelCode || isOwn((lock.beside ?? lock).handle);
  }

  private outsideInterrupts(): Guard {
    const { logic, run } = this.machine;
    if (run.inInterrupt) return NEVER;
    return logic.not(
      this.ledger.heldBy(this.locks.filter(({ thing }) => thing.kind === SOFTIRQS_OFF)),
    );
  }

  private checkNotHeld(kind: string, call: KernelCall): void {
    const { machine } = this;
    const { name, at } = call;
    const { actor } = machine.run;
    if (machine.inKernelCode) return;
    const holders = this.ledger.locks.filter(
      ({ thing, acquisition }) => thing.kind === kind && !acquisition?.shared,
    );
    const own = this.locks;
    for (const { held, escaped, thing, at: holder } of holders.filter((lock) => own.includes(lock)))
      machine.journal.fault({
        group: `inside ${locationKey(at)}`,
        rank: 'lock',
        guard: machine.within(held),
        doubt: escaped,
        explain: () => ({ type: 'lock-taken-inside', actor, at, thing, name, holder }),
      });
    this.waitForOthers(
      holders.filter((lock) => !own.includes(lock)),
      at,
    );
    if (!this.knowledge.kind(kind)?.isShared) this.checkKernelHolds(kind, call);
  }

  private checkHeld(kind: string, { name, at }: KernelCall): void {
    const { machine, ledger } = this;
    const { actor } = machine.run;
    // Who calls these is not known, nor what the caller holds.
    if (actor.role === 'replacement' || actor.role === 'handler') return;
    const held = ledger.heldBy(this.locks.filter(({ thing }) => thing.kind === kind));
    machine.journal.fault({
      group: `needs ${locationKey(at)}`,
      rank: 'lock',
      guard: machine.logic.without(machine.path, held),
      doubt: machine.logic.or(ledger.lockedUnseen, ledger.exposure(null)),
      explain: () => ({ type: 'lock-missing', actor, at, thing: { kind, nature: 'lock' }, name }),
    });
  }
}
