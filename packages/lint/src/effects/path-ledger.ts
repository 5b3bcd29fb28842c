import type { Acquisition, SourceLocation } from '@klpkit/sdk';
import type { Step } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import type { Memory, Write } from '../analysis/memory.ts';
import {
  type Atom,
  type Place,
  type Value,
  isPlace,
  isUnknown,
  nameOf,
  rootOf,
  just,
} from '../analysis/values.ts';
import type { Suspicion, Thing } from '../findings/finding.ts';

export interface NewHolding {
  thing: Thing;
  /** Holdings of one group are one resource to the author, taken at different times. */
  group: string;
  acquisition?: Acquisition;
  /** The function that took it. */
  takenBy?: string;
  /** The arguments of that call, which the kernel may keep. */
  given?: readonly Value[];
  /** The argument that identifies it. */
  handle?: Atom;
  /** The result that identifies it. */
  result?: Atom;
  /** Set when nothing says how its result shows a failure. */
  mayHaveFailed?: boolean;
  /** What it goes with. */
  within?: Atom;
  /** What the same call took first, as `spin_lock_irq` takes the lock and then turns interrupts off. */
  beside?: Holding;
  /** For a guessed pair, the arguments of the call. */
  guessed?: { suspicion: Suspicion; arguments: Atom[] };
  /** For deferred code, the cancel that did not wait for it. */
  leftRunningBy?: Step;
}

/** One thing that was taken. `guard` is the paths on which it was. */
export interface Holding extends NewHolding, Step {
  /** The call in the callback that led to it, if it was taken in a helper. */
  via?: SourceLocation;
  held: Guard;
  /** The paths on which code that was not followed got hold of it. */
  escaped: Guard;
  /** Where code that could reach it was skipped, with a warning. */
  skippedAt?: SourceLocation;
  /** The paths on which it became the kernel's to release. */
  handedOver: Guard;
  /** The variable that keeps it. */
  home?: Place;
  releases: Step[];
  /** The read sections that it outlasts its release by. */
  readers?: Holding[];
  /** Writes that replaced a pointer to it while it was held. */
  overwrites: (Step & { place: Place })[];
}

type Loss = 'escaped' | 'handedOver';

export const thingOf = ({ thing, home }: Pick<Holding, 'thing' | 'home'>): Thing =>
  home && nameOf(home) ? { ...thing, home: nameOf(home) } : thing;

function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

/** Who holds what, on which paths. */
export class PathLedger {
  /** All that was ever taken, apart from locks. */
  readonly holdings: Holding[] = [];
  /** The locks that are held on some path. */
  locks: Holding[] = [];
  /** The paths on which an unknown function, by its name, may have taken a lock. */
  lockedUnseen: Guard = NEVER;
  /** What forbids sleep without being a lock. */
  readonly atomics: Holding[] = [];
  private readonly byResult = new Map<Atom, Holding>();
  private readonly byHandle = new Map<Atom, Holding[]>();
  private readonly byContainer = new Map<Atom, Holding[]>();
  private readonly exposed = new Map<Atom, Guard>();
  private readonly exposedToGuess = new Map<Atom, Guard>();
  private readonly watched = new Map<Place, Guard>();
  private readonly attempts = new Map<string, Step[]>();

  constructor(
    private readonly machine: SymbolicMachine,
    private readonly memory: Memory,
  ) {}

  take(what: NewHolding, at: SourceLocation): Holding {
    const { machine } = this;
    const holding: Holding = {
      ...what,
      ...machine.step(at),
      via: machine.callSites.find((site, index) => index > 0 && site.file),
      held: machine.path,
      escaped: NEVER,
      handedOver: NEVER,
      releases: [],
      overwrites: [],
    };
    if (what.result !== undefined) this.byResult.set(what.result, holding);
    if (what.thing.nature === 'lock') {
      this.locks.push(holding);
      return holding;
    }
    this.holdings.push(holding);
    if (what.handle !== undefined) append(this.byHandle, what.handle, holding);
    if (what.within) append(this.byContainer, what.within, holding);
    if (what.acquisition?.atomic) this.atomics.push(holding);
    machine.effects++;
    return holding;
  }

  /** Releases a holding on those of the given paths that hold it, and returns them. */
  give(holding: Holding, at: SourceLocation, paths: Guard = this.machine.path): Guard {
    const { machine } = this;
    const released = machine.logic.and(paths, holding.held);
    if (released === NEVER) return NEVER;
    holding.held = machine.logic.without(holding.held, paths);
    holding.releases.push(machine.step(at, released));
    if (holding.thing.nature !== 'lock') machine.effects++;
    else if (holding.held === NEVER) this.locks = this.locks.filter((lock) => lock !== holding);
    return released;
  }

  /** Releases the latest holding on each path, and returns the paths that had none. */
  giveLatest(holdings: readonly Holding[], at: SourceLocation): Guard {
    let left = this.machine.path;
    for (let index = holdings.length - 1; index >= 0 && left !== NEVER; index--)
      left = this.machine.logic.without(left, this.give(holdings[index]!, at, left));
    return left;
  }

  /** Releases what lives in a container, and what lives in that. */
  giveContents(container: Atom, at: SourceLocation, paths: Guard): void {
    for (const holding of this.byContainer.get(container) ?? []) {
      this.attempt(holding.group, at);
      const released = this.give(holding, at, paths);
      if (released !== NEVER && holding.result) this.giveContents(holding.result, at, released);
    }
  }

  /** Notes that the patch has code which releases this group, whether or not it finds anything. */
  attempt(group: string, at: SourceLocation): void {
    append(this.attempts, group, this.machine.step(at));
  }

  attemptsOn(group: string): readonly Step[] {
    return this.attempts.get(group) ?? [];
  }

  /** The holding that a result, or a pointer into it, belongs to. */
  ownerOf(atom: Atom): Holding | undefined {
    return this.byResult.get(isPlace(atom) ? rootOf(atom) : atom);
  }

  /** What was taken with this argument, apart from locks. */
  under(handle: Atom): readonly Holding[] {
    return this.byHandle.get(handle) ?? [];
  }

  ofKinds(kinds: readonly string[]): Holding[] {
    const matches = ({ thing }: Holding): boolean => kinds.includes(thing.kind);
    return [...this.holdings.filter(matches), ...this.locks.filter(matches)];
  }

  heldBy(holdings: readonly Holding[]): Guard {
    return this.machine.logic.any(holdings.map(({ held }) => held));
  }

  /** The current paths that surely hold something, and answer for it. */
  stillHeld(holding: Holding): Guard {
    const { logic, unknowns } = this.machine;
    if (holding.acquisition?.optional) return NEVER;
    const held = logic.without(this.machine.within(holding.held), holding.handedOver);
    const { result } = holding;
    if (held === NEVER || !isUnknown(result) || !holding.mayHaveFailed) return held;
    return logic.forAll(held, (choice) => {
      const question = unknowns.questions.get(choice);
      return question === result || question?.bits?.of === result;
    });
  }

  /** Stops answering for these holdings on the current paths. */
  lose(
    holdings: readonly Holding[],
    how: Loss = 'escaped',
    paths: Guard = this.machine.path,
  ): void {
    for (const holding of holdings) holding[how] = this.machine.logic.or(holding[how], paths);
  }

  /** As `lose`, for everything that a value leads to and that `matches`. */
  loseReachable(
    value: Value,
    how: Loss,
    matches: (holding: Holding) => boolean = () => true,
  ): void {
    if (this.holdings.length === 0) return;
    this.memory.reach(value, this.machine.path, (atom, guard) => {
      const references = this.under(atom).filter(({ thing }) => thing.nature === 'reference');
      const owner = this.ownerOf(atom);
      this.lose((owner ? [owner, ...references] : references).filter(matches), how, guard);
    });
  }

  /** Clean-up that walks a list of the kernel's is taken to free all that `place` leads to. */
  settleByWalk(place: Place): void {
    const housed = this.holdings.filter(
      ({ home }) => home && rootOf(home.within?.array ?? home) === place,
    );
    this.lose(housed, 'handedOver', this.machine.run.guard);
    this.memory.reach(just(place), this.machine.run.guard, (atom, guard) => {
      const owner = this.ownerOf(atom);
      if (owner) this.lose([owner], 'handedOver', guard);
    });
  }

  /** Code that was not followed has this handle, and may take or release it. */
  expose(handle: Atom): void {
    this.exposed.set(handle, this.machine.logic.or(this.exposure(handle), this.machine.path));
    this.lose([...this.under(handle), ...(this.byContainer.get(handle) ?? [])]);
  }

  /** A function whose record is a guess has this handle, and may take or release it under any kind. */
  exposeToGuess(handle: Atom): void {
    this.exposedToGuess.set(
      handle,
      this.machine.logic.or(this.guessedExposure(handle), this.machine.path),
    );
    this.lose(this.under(handle).filter(({ guessed }) => !guessed));
  }

  guessedExposure(handle: Atom): Guard {
    return this.exposedToGuess.get(handle) ?? NEVER;
  }

  exposure(handle: Atom): Guard {
    return this.exposed.get(handle) ?? NEVER;
  }

  /** Code that was not followed may run at any time, and release what is put in this variable. */
  exposeVariable(place: Place): void {
    this.watched.set(
      place,
      this.machine.logic.or(this.watched.get(place) ?? NEVER, this.machine.path),
    );
  }

  /** Learns where results are kept, and when they are overwritten. */
  watch({ place, value, at }: Write): void {
    if (this.byResult.size === 0) return;
    const { machine } = this;
    const outlivesRun = place.age < machine.run.age;
    for (const { atom } of value) {
      const holding = this.byResult.get(atom);
      if (!holding || !nameOf(place)) continue;
      if (
        !holding.home ||
        (outlivesRun && holding.home.age >= holding.run.age) ||
        holding.home.name.startsWith('__')
      )
        holding.home = place;
      const exposure = this.watched.get(rootOf(place));
      if (exposure) this.lose([holding], 'escaped', machine.within(exposure));
    }
    for (const { atom, guard } of outlivesRun ? (place.value ?? []) : []) {
      const holding = this.byResult.get(atom);
      if (!holding || value.some((option) => option.atom === atom)) continue;
      const lost = machine.logic.and(machine.within(guard), holding.held);
      if (lost !== NEVER) holding.overwrites.push({ ...machine.step(at, lost), place });
    }
  }
}
