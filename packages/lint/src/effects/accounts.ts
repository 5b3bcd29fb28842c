import type { SourceLocation } from '@klpkit/sdk';
import { type Run, type Step, callbackOf } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import {
  type Atom,
  isGuess,
  isPlace,
  isReference,
  keyOf,
  locationKey,
  nameOf,
} from '../analysis/values.ts';
import { resourceName } from '../catalog.ts';
import type { LintResource } from '../knowledge.ts';
import { isOwn } from './context.ts';
import type { Holding, Ledger } from './ledger.ts';
import {
  explainRelease,
  explainSecondTake,
  isRegistration,
  note,
  subjectOf,
  verbsOf,
} from './wording.ts';

/** One lock, registration or other resource that its argument identifies. */
export interface Account {
  kind: string;
  group: string;
  resource: LintResource;
  handle: Atom;
  holdings: Holding[];
  /** Set when the patch's first act is to release it, so that it must have been held before. */
  borrowed?: Step;
  /** Set when a replacement function can be made to wait for it. */
  waiter?: Step;
}

const originOf = (atom: Atom): string | undefined =>
  !isReference(atom) || atom.kind === 'closure'
    ? undefined
    : atom.kind === 'external'
      ? 'kernel'
      : atom.origin;

const spansTransition = (from: Run, to: Run): boolean =>
  (from.role === 'prePatch' && to.role === 'postPatch') ||
  (from.role === 'preUnpatch' && to.role === 'postUnpatch');

/** Resources that are named by an argument, or of which there is only one. */
export class Accounts {
  /** The first count of each semaphore. */
  readonly capacities = new Map<Atom, Atom>();
  private readonly accounts = new Map<string, Account>();
  private readonly machine: Machine;
  private readonly ledger: Ledger;

  constructor(machine: Machine, ledger: Ledger) {
    this.machine = machine;
    this.ledger = ledger;
  }

  of(resource: LintResource, given: Atom): Account {
    // In C, an array and its first element have one address.
    const handle = this.machine.isC && isPlace(given) && given.key === 0 ? given.parent : given;
    const kind = resourceName(resource);
    const key = `${kind} ${keyOf(handle)}`;
    if (!this.accounts.has(key)) {
      const declared = isPlace(handle) && handle.at ? locationKey(handle.at) : '';
      this.accounts.set(key, {
        kind,
        group: `${kind} ${nameOf(handle)} ${declared}`,
        resource,
        handle,
        holdings: [],
      });
    }
    return this.accounts.get(key)!;
  }

  /** The paths on which the patch holds anything under this handle. */
  held(handle: Atom): Guard {
    return this.ledger.heldBy(this.ledger.locks.filter((lock) => lock.handle === handle));
  }

  /** The paths on which it cannot be taken, because the patch has taken all there is. */
  exhausted({ resource, handle, holdings, kind }: Account): Guard {
    const { logic } = this.machine;
    const nests = resource.counted ?? (resource.handle === 'none' && resource.atomic);
    if (nests || !(resource.lock || kind === 'semaphore' || isRegistration(resource))) return NEVER;
    const capacity = this.capacities.get(handle) ?? 1;
    if (typeof capacity !== 'number' || capacity > holdings.length) return NEVER;
    const atLeast = [ALWAYS, ...Array.from({ length: capacity }, () => NEVER)];
    for (const { held } of holdings)
      for (let count = capacity; count > 0; count--)
        atLeast[count] = logic.or(atLeast[count]!, logic.and(held, atLeast[count - 1]!));
    return atLeast[capacity]!;
  }

  take(account: Account, resource: LintResource, at: SourceLocation): void {
    const machine = this.machine;
    const { kind, group, handle, holdings } = account;
    if (this.isSignal(account)) return;
    const exhausted = machine.within(this.exhausted(account));
    const waits =
      kind === 'semaphore' &&
      !callbackOf(machine.run) &&
      machine.run.role !== 'init' &&
      machine.run.role !== 'exit';
    if (waits && machine.run.role === 'replacement' && exhausted !== NEVER)
      account.waiter = machine.step(at, exhausted);
    // Another task just waits for its turn, which is the same as running later.
    if (waits) machine.path = machine.logic.without(machine.path, exhausted);
    else if (this.answersFor(account)) this.reportTakenTwice(account, machine.step(at, exhausted));
    machine.branch(machine.logic.not(exhausted), () => {
      const gap = holdings
        .at(-1)
        ?.releases.findLast((release) => spansTransition(release.run, machine.run));
      if (gap && !resource.lock)
        this.reportTransition(account, gap, machine.step(at), 'switched off');
      const holding = this.ledger.take({ kind, group, resource, handle }, at);
      holdings.push(holding);
      if (isGuess(handle)) this.ledger.lose([holding]);
      if (machine.inKernelCode && !isOwn(handle)) this.ledger.lose([holding], 'handedOver');
    });
  }

  give(account: Account, at: SourceLocation): void {
    const machine = this.machine;
    const { kind, handle, holdings, resource } = account;
    if (this.isSignal(account)) return;
    const origin = originOf(handle);
    if (origin && origin !== 'kernel' && machine.within(this.ledger.heldBy(holdings)) === NEVER) {
      // It may be another name for something that is held, or something that the kernel took.
      const { locks, holdings: others } = this.ledger;
      const candidates = [...locks, ...others].filter(
        (other) => other.kind === kind && (origin === 'guess' || !isOwn(other.handle)),
      );
      if (origin === 'guess') this.ledger.lose(candidates);
      if (resource.lock) this.giveLatest(candidates, at);
      return;
    }
    const mayBorrow =
      origin === 'kernel'
        ? callbackOf(machine.run) || machine.run.role === 'init'
        : machine.run.role === 'prePatch';
    if (
      holdings.length === 0 &&
      !resource.lock &&
      mayBorrow &&
      this.ledger.exposure(handle) === NEVER
    ) {
      account.borrowed = machine.step(at);
      const before = this.ledger.take({ kind, group: account.group, resource, handle }, at);
      holdings.push(Object.assign(before, { held: ALWAYS, handedOver: ALWAYS }));
    }
    this.ledger.attempt(account.group, at);
    const opener = holdings.findLast(
      (holding) =>
        spansTransition(holding.run, machine.run) && machine.within(holding.held) !== NEVER,
    );
    const keeper =
      account.waiter && machine.run.role === 'postUnpatch'
        ? holdings.find(({ run }) => callbackOf(run))
        : undefined;
    if (keeper)
      this.reportTransition(
        account,
        keeper,
        machine.step(at),
        `held, while ${account.waiter!.run.label} waits for it and so stalls the disable,`,
      );
    else if (opener && !account.borrowed)
      this.reportTransition(account, opener, machine.step(at), 'held');
    const release = machine.step(at, this.giveLatest(holdings, at));
    if (!this.answersFor(account)) return;
    const doubtful = [...this.ledger.locks, ...this.ledger.holdings].filter(
      (other) => other.kind === kind && isGuess(other.handle),
    );
    machine.journal.fault({
      group: account.group,
      rank: 'release',
      guard: release.guard,
      doubt: machine.logic.any([
        this.ledger.exposure(handle),
        resource.lock ? this.ledger.lockedUnseen : NEVER,
        ...doubtful.map(({ guard }) => guard),
      ]),
      explain: (onPath) => explainRelease(account, release, holdings, onPath),
    });
  }

  /** Releases the latest holding on each path, and returns the paths that had none. */
  giveLatest(holdings: readonly Holding[], at: SourceLocation): Guard {
    let left = this.machine.path;
    for (let index = holdings.length - 1; index >= 0 && left !== NEVER; index--)
      left = this.machine.logic.without(left, this.ledger.give(holdings[index]!, at, left));
    return left;
  }

  /** Once the patch is gone, what it found held must be held again. */
  checkBorrowed(): void {
    const machine = this.machine;
    for (const account of this.accounts.values()) {
      const { borrowed, group, holdings } = account;
      if (!borrowed) continue;
      const retakes = holdings.slice(1);
      const { taken, released } = verbsOf(account);
      const isBracket =
        retakes.some(({ run }) => run.role === 'postPatch') &&
        machine.logic.without(borrowed.guard, borrowed.run.failed) !== NEVER;
      if (originOf(account.handle) !== 'kernel' && !isBracket) {
        machine.journal.withdraw(group);
        for (const holding of retakes) holding.handedOver = ALWAYS;
        const explain = (): ReturnType<typeof explainRelease> =>
          explainRelease(account, borrowed, retakes, () => false);
        machine.journal.fault({
          group,
          rank: 'release',
          guard: borrowed.guard,
          until: borrowed.time,
          explain,
        });
        continue;
      }
      this.forgiveOne(holdings);
      machine.journal.fault({
        group,
        rank: retakes.length > 0 ? 'leak' : 'warning',
        guard: machine.logic.without(machine.path, this.ledger.heldBy(holdings)),
        explain: () => ({
          kind: retakes.length > 0 ? 'unmatched-release' : 'global-changed-for-good',
          location: borrowed.at,
          subject: subjectOf(account),
          detail: `is ${released} by ${borrowed.run.label} and not ${taken} again before the patch is gone`,
          callback: callbackOf(borrowed.run),
          notes: retakes
            .slice(0, 1)
            .map(({ at, run }) => note(at, `${run.label} puts it back here, in other orders`)),
        }),
      });
    }
  }

  /** The first holding on each path stands for the one that was there before the patch. */
  private forgiveOne(holdings: readonly Holding[]): void {
    let earlier = NEVER;
    for (const holding of holdings) {
      holding.handedOver = this.machine.logic.not(earlier);
      earlier = this.machine.logic.or(earlier, holding.held);
    }
  }

  /** A semaphore that starts empty signals events, and has no balance to keep. */
  private isSignal({ handle }: Account): boolean {
    return this.capacities.get(handle) === 0;
  }

  private answersFor({ handle, resource }: Account): boolean {
    const machine = this.machine;
    return (
      !isGuess(handle) &&
      (!machine.inKernelCode || isOwn(handle)) &&
      (machine.run.role !== 'handler' || Boolean(resource.lock))
    );
  }

  private reportTakenTwice(account: Account, second: Step): void {
    if (second.guard === NEVER) return;
    const holders = account.holdings.map((holding) => ({ ...holding }));
    this.machine.journal.fault({
      group: account.group,
      rank: 'taken twice',
      guard: second.guard,
      doubt: this.machine.logic.any(holders.map(({ escaped }) => escaped)),
      explain: (onPath) =>
        explainSecondTake(
          account,
          holders.findLast(({ held }) => onPath(held))!,
          second,
        ),
    });
  }

  private reportTransition(account: Account, from: Step, to: Step, state: string): void {
    this.machine.journal.fault({
      group: account.group,
      rank: 'warning',
      guard: this.machine.logic.and(from.guard, to.guard),
      timeless: true,
      explain: () => ({
        kind: 'held-across-transition',
        location: from.at,
        subject: subjectOf(account),
        detail: `is ${state} from ${from.run.label} to ${to.run.label}`,
        callback: callbackOf(from.run),
        notes: [note(to.at, 'until here')],
      }),
    });
  }
}
