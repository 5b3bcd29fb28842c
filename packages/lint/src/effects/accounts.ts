import type { Acquisition, SourceLocation } from '@klpkit/sdk';
import { type Run, type Step, deedOf, earlierDeed } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';

import {
  type Atom,
  isGuess,
  isOwn,
  isPlace,
  isReference,
  keyOf,
  nameOf,
} from '../analysis/values.ts';
import { type Suspicion, callbackOf, isInOrder, objectOf } from '../findings/finding.ts';
import { locationKey } from '../location.ts';
import { unheldRelease } from './causes.ts';
import { checkEarlyRelease } from './coming.ts';
import type { TaskContext } from './context.ts';
import { type Keyed, areWrapperAndInner, mayBeSame, normal, originOf } from './keys.ts';
import { type Holding, type NewHolding, type PathLedger, thingOf } from './path-ledger.ts';

/** One lock, registration or other resource that arguments identify. */
export interface Account extends Keyed {
  group: string;
  holdings: Holding[];
  /** Set when the patch's first act is to release it, so that it must have been held before. */
  borrowed?: Step;
  /** Set when a replacement function can be made to wait for it. */
  waiter?: Step;
}

export interface Giving {
  at: SourceLocation;
  /** The paths on which it is a fault if nothing is held. */
  owed: Guard;
  suspicion?: Suspicion;
}

const MAX_LOCK_HISTORY = 16;

const spansTransition = ({ actor: from }: Run, { actor: to }: Run): boolean =>
  from.version === to.version &&
  ((from.role === 'prePatch' && to.role === 'postPatch') ||
    (from.role === 'preUnpatch' && to.role === 'postUnpatch'));

/** Resources that are named by arguments, or of which there is only one. */
export class Accounts {
  /** The first count of each semaphore. */
  readonly capacities = new Map<Atom, Atom>();
  readonly all = new Map<string, Account>();

  constructor(
    private readonly machine: SymbolicMachine,
    private readonly ledger: PathLedger,
    private readonly context: TaskContext,
  ) {}

  of(kind: string, nature: Acquisition['nature'], given: readonly Atom[]): Account {
    const key = given.map(normal);
    const id = `${kind} ${key.map(keyOf).join()}`;
    let account = this.all.get(id);
    if (!account) {
      const handle =
        key.findLast(isOwn) ??
        key.findLast((atom) => isReference(atom) && atom.kind === 'closure') ??
        key.findLast(Boolean) ??
        key[0] ??
        null;
      const name = handle === null ? undefined : nameOf(handle);
      const declared = isPlace(handle) && handle.at ? locationKey(handle.at) : '';
      account = {
        thing: { kind, nature, name },
        group: `${kind} ${name} ${declared}`,
        key,
        handle,
        holdings: [],
      };
      if (nature === 'registration')
        account =
          [...this.all.values()].find((other) => areWrapperAndInner(account!, other)) ?? account;
      this.all.set(id, account);
    }
    return account;
  }

  /** The paths on which it cannot be taken, because the patch has taken all there is. */
  exhausted({ handle, holdings }: Account, { nature, shared }: Acquisition): Guard {
    const { logic } = this.machine;
    if (shared || nature === 'reference' || nature === 'object' || nature === 'memory')
      return NEVER;
    const capacity = this.capacities.get(handle) ?? 1;
    if (typeof capacity !== 'number' || capacity > holdings.length) return NEVER;
    const atLeast = [ALWAYS, ...Array.from({ length: capacity }, () => NEVER)];
    for (const { held } of holdings)
      for (let count = capacity; count > 0; count--)
        atLeast[count] = logic.or(atLeast[count]!, logic.and(held, atLeast[count - 1]!));
    return atLeast[capacity]!;
  }

  take(
    account: Account,
    what: Omit<NewHolding, 'thing' | 'group'> & { acquisition: Acquisition },
    at: SourceLocation,
  ): Holding | undefined {
    const { machine, ledger } = this;
    const { group, handle, holdings } = account;
    const { acquisition, guessed } = what;
    const { nature } = acquisition;
    if (this.isSignal(account)) return undefined;
    const rivals = nature === 'lock' ? this.awaitRivals(account, what, at) : holdings;
    const exhausted = machine.within(
      nature === 'lock' ? ledger.heldBy(rivals) : this.exhausted(account, acquisition),
    );
    if (nature === 'semaphore' && !isInOrder(machine.run.actor)) {
      if (machine.run.actor.role === 'replacement' && exhausted !== NEVER)
        account.waiter = machine.step(at, exhausted);
      // Another task just waits for its turn, which is the same as running later.
      machine.path = machine.logic.without(machine.path, exhausted);
    } else if (this.answersFor(account))
      this.reportTakenTwice(account, rivals, machine.step(at, exhausted), guessed?.suspicion);

    let holding: Holding | undefined;
    machine.branch(machine.logic.not(exhausted), () => {
      const gap = holdings
        .at(-1)
        ?.releases.findLast(({ run }) => spansTransition(run, machine.run));
      if (gap && nature !== 'lock') this.reportTransition(account, gap, machine.step(at), 'off');
      const name = handle === null ? undefined : nameOf(handle);
      holding = ledger.take({ ...what, thing: { ...account.thing, name }, group, handle }, at);
      // A lock is gone for good once no path holds it, and replacements take very many.
      if (nature === 'lock' && holdings.length > MAX_LOCK_HISTORY)
        holdings.splice(0, Infinity, ...holdings.filter(({ held }) => held !== NEVER));
      holdings.push(holding);
      if (account.key.some(isGuess)) ledger.lose([holding]);
      if (machine.inKernelCode && !isOwn((what.beside ?? holding).handle))
        ledger.lose([holding], 'handedOver');
    });
    return holding;
  }

  /** Returns the paths on which it was held. */
  give(account: Account, giving: Giving): Guard {
    const { machine, ledger } = this;
    const { logic } = machine;
    const { thing, handle, group } = account;
    const { at, suspicion } = giving;
    const owed = suspicion
      ? giving.owed
      : logic.without(giving.owed, ledger.guessedExposure(handle));
    if (this.isSignal(account)) return NEVER;
    const isLock = thing.nature === 'lock';
    if (machine.within(ledger.heldBy(account.holdings)) === NEVER) {
      const aliases = this.aliasesOf(account);
      const origin = originOf(handle);
      if (aliases.length > 0 || (origin && origin !== 'kernel'))
        return this.giveUnderOtherName(account, aliases, { at, owed });
      if (account.holdings.length === 0 && !isLock && owed !== NEVER && !suspicion)
        this.borrow(account, at);
    }
    if (account.borrowed && originOf(handle) === 'kernel')
      checkEarlyRelease(machine, nameOf(handle), at);
    ledger.attempt(group, at);
    if (!isLock) this.checkTransition(account, at);
    const own = this.context.locks;
    const isForeignLock = (holding: Holding): boolean => isLock && !own.includes(holding);
    const release = machine.step(
      at,
      ledger.giveLatest(
        account.holdings.filter((each) => !isForeignLock(each)),
        at,
      ),
    );
    const holdings = [...account.holdings];
    if (this.answersFor(account) && logic.and(release.guard, owed) !== NEVER) {
      const doubtful = ledger.ofKinds([thing.kind]).filter((other) => isGuess(other.handle));
      machine.journal.fault({
        group,
        rank: 'release',
        guard: logic.and(release.guard, owed),
        doubt: logic.any([
          ledger.exposure(handle),
          isLock ? ledger.lockedUnseen : NEVER,
          ...doubtful.map(({ guard }) => guard),
        ]),
        suspicion,
        explain: (onPath) =>
          unheldRelease(thingOf(holdings[0] ?? account), release, holdings, onPath),
      });
    }
    return logic.without(machine.path, release.guard);
  }

  /** A module's registrations go with it, and its init makes them again. */
  unload(module: string): void {
    const { logic, path } = this.machine;
    for (const { borrowed, holdings } of this.all.values())
      if (borrowed && objectOf(borrowed.run.actor)?.name === module)
        for (const [index, holding] of holdings.entries())
          holding.held = logic.select(path, Number(index === 0), holding.held);
  }

  /** Lets other tasks drop a lock, and returns this task's own holdings that stand in the way. */
  private awaitRivals(
    { thing, handle, holdings }: Account,
    { acquisition, takenBy }: Parameters<Accounts['take']>[1],
    at: SourceLocation,
  ): Holding[] {
    const { context } = this;
    // The read and write sides of one lock are two kinds.
    const isOtherSide = ({ handle: other, acquisition: held }: Holding): boolean =>
      handle !== null &&
      other === handle &&
      Boolean(held?.shared) !== Boolean(acquisition.shared) &&
      held?.atomic === acquisition.atomic;
    const rivals = this.ledger.locks.filter(
      (lock) => (!acquisition.shared && holdings.includes(lock)) || isOtherSide(lock),
    );
    if (handle === null && !acquisition.shared)
      context.checkKernelHolds(thing.kind, { name: takenBy!, at });
    if (rivals.length === 0) return rivals;
    const own = context.locks;
    context.waitForOthers(
      rivals.filter((lock) => !own.includes(lock)),
      at,
    );
    return rivals.filter((lock) => own.includes(lock));
  }

  /** What is held under a key that may be this one by another name. */
  private aliasesOf({ thing, key }: Account): Holding[] {
    if (!key.some(isReference) && !key.some((atom) => typeof atom === 'number')) return [];
    return [...this.all.values()]
      .filter((other) => other.thing.kind === thing.kind && other.key.length === key.length)
      .filter((other) => other.key.every((atom, index) => mayBeSame(atom, key[index])))
      .flatMap(({ holdings }) =>
        holdings.filter(({ held }) => this.machine.within(held) !== NEVER),
      );
  }

  /** It may be another name for something that is held, or something that the kernel took. */
  private giveUnderOtherName(account: Account, aliases: Holding[], { at, owed }: Giving): Guard {
    const { machine, ledger } = this;
    if (account.thing.nature !== 'lock' || isGuess(account.handle)) ledger.lose(aliases);
    if (account.thing.nature !== 'lock') return NEVER;
    const release = machine.step(at, ledger.giveLatest(aliases, at));
    if (isInOrder(machine.run.actor) && !isGuess(account.handle))
      machine.journal.fault({
        group: account.group,
        rank: 'release',
        guard: machine.logic.without(machine.logic.and(release.guard, owed), ledger.lockedUnseen),
        suspicion: { type: 'not-seen-taken' },
        explain: (onPath) =>
          unheldRelease(
            account.thing,
            release,
            account.holdings.filter(({ time }) => time < release.time),
            onPath,
          ),
      });
    return machine.logic.without(machine.path, release.guard);
  }

  private borrow(account: Account, at: SourceLocation): void {
    const { machine, ledger } = this;
    const { thing, group, handle } = account;
    const { actor } = machine.run;
    const mayBorrow =
      originOf(handle) === 'kernel'
        ? callbackOf(actor) || actor.role === 'init'
        : actor.role === 'prePatch';
    if (!mayBorrow || ledger.exposure(handle) !== NEVER || ledger.guessedExposure(handle) !== NEVER)
      return;
    account.borrowed = machine.step(at);
    const before = ledger.take({ thing, group, handle }, at);
    account.holdings.push(Object.assign(before, { held: ALWAYS, handedOver: ALWAYS }));
  }

  /** A semaphore that starts empty signals events, and has no balance to keep. */
  private isSignal({ handle }: Account): boolean {
    return this.capacities.get(handle) === 0;
  }

  private answersFor({ key, handle, thing }: Account): boolean {
    const { machine } = this;
    return (
      !key.some(isGuess) &&
      (!machine.inKernelCode || isOwn(handle)) &&
      (machine.run.actor.role !== 'handler' || thing.nature === 'lock')
    );
  }

  private reportTakenTwice(
    account: Account,
    rivals: readonly Holding[],
    second: Step,
    suspicion: Suspicion | undefined,
  ): void {
    if (second.guard === NEVER) return;
    const holders = rivals.map((holding) => ({ ...holding }));
    this.machine.journal.fault({
      group: account.group,
      rank: 'taken twice',
      guard: second.guard,
      doubt: this.machine.logic.any(holders.map(({ escaped }) => escaped)),
      suspicion,
      explain: (onPath) => {
        const holder = holders.findLast(({ held }) => onPath(held))!;
        const first = earlierDeed(holder, second.run);
        return {
          type: 'taken-twice',
          ...deedOf(second),
          thing: account.thing,
          first,
          isKernels: !holder.acquisition,
        };
      },
    });
  }

  private checkTransition(account: Account, at: SourceLocation): void {
    const { machine } = this;
    const { holdings, waiter, borrowed, thing } = account;
    // A reference keeps nothing from working.
    if (thing.nature === 'reference' && account.handle !== null) return;
    const keeper =
      waiter &&
      machine.run.actor.role === 'postUnpatch' &&
      holdings.find(({ run }) => callbackOf(run.actor));
    const opener = holdings.findLast(
      ({ run, held }) => spansTransition(run, machine.run) && machine.within(held) !== NEVER,
    );
    if (keeper) this.reportTransition(account, keeper, machine.step(at), 'held', waiter);
    else if (opener && !borrowed) this.reportTransition(account, opener, machine.step(at), 'held');
  }

  private reportTransition(
    { group, thing }: Account,
    from: Step,
    to: Step,
    state: 'held' | 'off',
    waiter?: Step,
  ): void {
    this.machine.journal.fault({
      group,
      rank: 'warning',
      guard: this.machine.logic.and(from.guard, to.guard),
      timeless: true,
      explain: () => ({
        type: 'across-transition',
        ...deedOf(from),
        thing,
        state,
        until: deedOf(to),
        waiter: waiter?.run.actor,
      }),
    });
  }
}
