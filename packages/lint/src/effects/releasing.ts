import type { Release, SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { type Step, deedOf } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  isGuess,
  isOwn,
  isReference,
  isUnknown,
  just,
} from '../analysis/values.ts';
import type { Suspicion } from '../findings/finding.ts';
import { type Knowledge, isKeyed } from '../knowledge.ts';
import { locationKey } from '../location.ts';
import type { Accounts } from './accounts.ts';
import { type Acquiring, aliasKey } from './acquiring.ts';
import { eachKey } from './arguments.ts';
import { unheldRelease } from './causes.ts';
import type { TaskContext } from './context.ts';
import { type Holding, type PathLedger, thingOf } from './path-ledger.ts';

/** Gives resources back, and checks that nothing uses them afterwards. */
export class Releasing {
  /** Told when memory or an object has gone. */
  onGone: (handle: Atom) => void = () => {};
  private readonly machine: SymbolicMachine;

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly accounts: Accounts,
    private readonly aliases: Acquiring['aliases'],
    private readonly context: TaskContext,
    private readonly knowledge: Knowledge,
  ) {
    this.machine = interpreter.machine;
  }

  /** What follows the first release, such as the `_bh` of an unlock, is owed only where that was right. */
  releaseAll(releases: readonly Release[], call: KernelCall): void {
    let owed = ALWAYS;
    for (const release of releases) {
      const paths =
        release.handle === 'none' ? [] : (release.handle ?? (call.args.length > 0 ? [0] : []));
      let released = NEVER;
      eachKey(this.interpreter, call, paths, (key) => {
        released = this.machine.logic.or(
          released,
          this.release(release, key, call, release.optional ? NEVER : owed),
        );
      });
      owed = released;
    }
    if (releases.length > 0) this.settleGuesses(call);
  }

  /** A guessed pair may be undone by any release that is given one of the same things. */
  settleGuesses({ name, args }: KernelCall): void {
    if (this.knowledge.isGuessed(name)) return;
    const given = args.flat().map(({ atom }) => atom);
    const undone = this.ledger.holdings.filter(({ guessed }) =>
      guessed?.arguments.some((atom) => isOwn(atom) && given.includes(atom)),
    );
    this.ledger.lose(undone, 'handedOver');
  }

  /** Reports a use of something that has been released. */
  touch(object: Place, at: SourceLocation): void {
    const { machine, ledger } = this;
    const holding = ledger.ownerOf(object);
    if (!holding?.releases.length || (machine.inKernelCode && holding.run === machine.run)) return;
    const keepers = [
      holding,
      ...(holding.readers ?? []),
      ...ledger.under(holding.result).filter(({ thing }) => thing.nature === 'reference'),
    ];
    const use = machine.step(
      at,
      machine.logic.without(machine.within(holding.guard), ledger.heldBy(keepers)),
    );
    machine.journal.fault({
      group: holding.group,
      rank: 'use',
      guard: use.guard,
      doubt: holding.thing.nature === 'reference' ? ledger.exposure(holding.result) : NEVER,
      suspicion: holding.guessed?.suspicion,
      explain: (onPath) => ({
        type: 'use-after-free',
        ...deedOf(use),
        thing: thingOf(holding),
        release: deedOf(holding.releases.find(({ guard }) => onPath(guard))!),
      }),
    });
  }

  /** Returns the paths on which it found something to release. */
  private release(release: Release, key: Atom[], call: KernelCall, owed: Guard): Guard {
    const { machine, ledger, knowledge } = this;
    const { kinds } = release;
    const [handle] = key;
    if (key.length === 1 && this.isNoPointer(release, handle, call)) return NEVER;
    if (release.all) return this.giveEverything(release, key, call);
    const owner = key.length === 1 ? ledger.ownerOf(handle) : undefined;
    const isRightOwner = owner !== undefined && kinds.includes(owner.thing.kind);
    const keyed = kinds.filter((kind) => knowledge.kind(kind)?.isKeyed);
    if (isRightOwner && isKeyed(owner.acquisition!))
      return this.giveByKey(release, [owner.thing.kind], [owner.result], call, owed);
    if (owner && (isRightOwner || (release.handle && keyed.length === 0)))
      return this.giveResult(owner, release, call, owed);
    const aliased = kinds.flatMap((kind) => this.aliases.get(aliasKey(kind, key)) ?? []);
    const isOfThisVersion = ({ run }: Holding): number =>
      Number(run.actor.version === machine.run.actor.version);
    if (aliased.length > 0)
      return this.giveOneOf(
        aliased.sort((a, b) => isOfThisVersion(a) - isOfThisVersion(b)),
        call.at,
        owed,
      );
    if (keyed.length > 0 && release.handle) return this.giveByKey(release, keyed, key, call, owed);
    const mayBeAlias = ({ acquisition }: Holding): boolean =>
      Boolean(acquisition?.alias) && key.some(isReference);
    // A number that is read back from the kernel may be any of those that were given out.
    const isLostNumber =
      isUnknown(handle) && kinds.every((kind) => !knowledge.kind(kind)?.isPointer);
    const within = isUnknown(handle) ? handle.source?.within : undefined;
    if (within?.isWalked) ledger.settleByWalk(within.array);
    else if (key.some(isGuess) || (isLostNumber && release.handle))
      ledger.lose(ledger.ofKinds(kinds));
    else if (!release.handle) return this.giveLoosely(kinds, key, call.at);
    else if (!machine.inKernelCode) ledger.lose(ledger.ofKinds(kinds).filter(mayBeAlias));
    return NEVER;
  }

  /** Whether a handle is null or an error pointer. That is a fault unless the function tests for it. */
  private isNoPointer(
    { kinds, accepts }: Release,
    handle: Atom,
    { name, at }: KernelCall,
  ): boolean {
    const { machine } = this;
    const isError = isUnknown(handle) ? handle.max < 0 : typeof handle === 'number' && handle < 0;
    if (handle && !isError) return false;
    if (accepts === 'null-or-error' || (accepts && !isError)) return true;
    if (!kinds.every((kind) => this.knowledge.kind(kind)?.isPointer)) return false;
    const { actor } = machine.run;
    if (!machine.inKernelCode && actor.role !== 'handler')
      machine.journal.fault({
        group: `invalid ${locationKey(at)}`,
        rank: 'release',
        guard: machine.path,
        suspicion: this.suspicionOf(name),
        explain: () => ({
          type: 'invalid-release',
          actor,
          at,
          name,
          value: isError ? 'error-pointer' : 'null',
        }),
      });
    return true;
  }

  private giveEverything(release: Release, key: Atom[], call: KernelCall): Guard {
    const { machine, ledger } = this;
    const { kinds } = release;
    const { at } = call;
    if (key.length > 1) {
      this.giveByKey(release, [...kinds], key, call, NEVER);
      for (const kind of kinds)
        for (const holding of this.accounts.of(kind, 'reference', key).holdings)
          ledger.give(holding, at);
      return machine.path;
    }
    const handle = key[0] ?? null;
    const held =
      handle === null ? [...this.context.locks, ...ledger.under(null)] : ledger.under(handle);
    for (const holding of held.filter(({ thing }) => kinds.includes(thing.kind))) {
      ledger.attempt(holding.group, at);
      ledger.give(holding, at);
    }
    if (isGuess(handle)) ledger.lose(ledger.ofKinds(kinds));
    ledger.giveContents(handle, at, machine.path);
    return machine.path;
  }

  private giveByKey(
    release: Release,
    kinds: string[],
    key: Atom[],
    call: KernelCall,
    owed: Guard,
  ): Guard {
    const { machine, ledger } = this;
    const { at } = call;
    const candidates = kinds.map((kind) =>
      this.accounts.of(kind, this.knowledge.kind(kind)!.nature, key),
    );
    const account = candidates.find(({ holdings }) => holdings.length > 0) ?? candidates[0]!;
    const released = this.accounts.give(account, {
      at,
      owed,
      suspicion: this.suspicionOf(call.name),
    });
    if (account.thing.nature === 'lock') return released;
    // The kernel has references of its own to what the patch has not made.
    const isLast =
      account.thing.nature !== 'reference' ||
      account.holdings.some(({ result, acquisition }) => result || acquisition?.optional) ||
      isOwn(account.handle);
    const gone = isLast ? machine.logic.without(released, ledger.heldBy(account.holdings)) : NEVER;
    ledger.giveContents(account.handle, at, gone);
    const { onLast } = release;
    if (onLast !== undefined && account.holdings.some(({ acquisition }) => acquisition?.optional))
      machine.branch(
        gone,
        () => void this.interpreter.call(call.args[onLast] ?? NOTHING, [just(account.handle)], at),
      );
    return released;
  }

  private giveResult(
    holding: Holding,
    { kinds, afterGracePeriod }: Release,
    { name, at }: KernelCall,
    owed: Guard,
  ): Guard {
    const { machine, ledger } = this;
    ledger.attempt(holding.group, at);
    const released = machine.step(at, ledger.give(holding, at));
    ledger.giveContents(holding.result, at, released.guard);
    if (afterGracePeriod)
      holding.readers = [...(holding.readers ?? []), ...this.context.readSections];
    if (
      machine.run.actor.role === 'handler' ||
      (machine.inKernelCode && holding.run === machine.run)
    )
      return released.guard;
    const unheld = machine.logic.without(machine.within(owed), released.guard);
    this.reportUnheld(holding, [holding], machine.step(at, unheld));
    // What an older patch hands over has no known kind.
    if (holding.acquisition && !kinds.includes(holding.thing.kind))
      machine.journal.fault({
        group: holding.group,
        rank: 'release',
        guard: released.guard,
        suspicion: holding.guessed?.suspicion ?? this.suspicionOf(name),
        explain: () => ({
          type: 'wrong-release',
          ...deedOf(released),
          thing: thingOf(holding),
          used: name,
          right: this.knowledge.kind(holding.thing.kind)?.releasedBy?.name,
          taken: holding.at,
        }),
      });
    if (!afterGracePeriod) machine.branch(released.guard, () => this.onGone(holding.result));
    return released.guard;
  }

  private giveOneOf(holdings: Holding[], at: SourceLocation, owed: Guard): Guard {
    const { machine, ledger } = this;
    for (const group of new Set(holdings.map((holding) => holding.group)))
      ledger.attempt(group, at);
    const before = holdings.map(({ held }) => held);
    const left = ledger.giveLatest(holdings, at);
    for (const [index, { result, held }] of holdings.entries())
      ledger.giveContents(result, at, machine.logic.without(before[index]!, held));
    if (!machine.inKernelCode && machine.run.actor.role !== 'handler')
      this.reportUnheld(
        holdings.at(-1)!,
        holdings,
        machine.step(at, machine.logic.and(left, owed)),
      );
    return machine.logic.without(machine.path, left);
  }

  /** For a kind that does not say what identifies it: the same argument, or else the latest. */
  private giveLoosely(kinds: readonly string[], key: Atom[], at: SourceLocation): Guard {
    const [handle] = key;
    const all = this.ledger.ofKinds(kinds);
    const named = key.length > 0 ? all.filter((holding) => holding.handle === handle) : [];
    if (named.length > 0) return this.giveOneOf(named, at, ALWAYS);
    // A variable that never got a result is like `kfree(NULL)`.
    if (key.length > 0 && !handle) return NEVER;
    if (all.length > 0) return this.giveOneOf(all, at, key.length === 0 ? ALWAYS : NEVER);
    if (isUnknown(handle) || this.machine.inKernelCode || this.machine.run.actor.role === 'handler')
      return NEVER;
    const { thing, group } = this.accounts.of(kinds[0]!, 'object', key);
    this.reportUnheld({ thing, group }, [], this.machine.step(at));
    return NEVER;
  }

  private reportUnheld(
    what: Pick<Holding, 'thing' | 'group' | 'home' | 'guessed'>,
    holdings: Holding[],
    release: Step,
  ): void {
    this.machine.journal.fault({
      group: what.group,
      rank: 'release',
      guard: release.guard,
      suspicion: what.guessed?.suspicion,
      explain: (onPath) => unheldRelease(thingOf(what), release, holdings, onPath),
    });
  }

  private suspicionOf(name: string): Suspicion | undefined {
    return this.knowledge.isGuessed(name) ? { type: 'guessed-pair', acquire: name } : undefined;
  }
}
