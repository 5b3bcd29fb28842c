import type { SourceLocation } from '@klpkit/sdk';
import type { Step } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import type { Memory, Write } from '../analysis/memory.ts';
import { type Atom, type Place, type Value, isPlace, nameOf, rootOf } from '../analysis/values.ts';
import type { LintResource, TaskKind } from '../knowledge.ts';

/** One thing that was taken. `guard` is the paths on which it was. */
export interface Holding extends Step {
  /** What messages call its kind. */
  kind: string;
  /** Holdings of one group are one resource to the author, taken at different times. */
  group: string;
  resource?: LintResource;
  task?: TaskKind;
  /** The argument that identifies it. */
  handle?: Atom;
  /** The result that identifies it. */
  result?: Atom;
  /** How messages name it, when neither of those serves. */
  subject?: string;
  /** The calls that led to it. */
  via: SourceLocation[];
  held: Guard;
  /** The paths on which code that was not followed got hold of it. */
  escaped: Guard;
  /** The paths on which it became the kernel's to release. */
  handedOver: Guard;
  /** The variable that keeps it. */
  home?: Place;
  releases: Step[];
  /** Writes that replaced a pointer to it while it was held. */
  overwrites: (Step & { place: Place })[];
}

export type NewHolding = Pick<
  Holding,
  'kind' | 'group' | 'resource' | 'task' | 'handle' | 'result' | 'subject'
>;

/** Who holds what, on which paths. */
export class Ledger {
  readonly holdings: Holding[] = [];
  /** The locks that are held on some path. */
  locks: Holding[] = [];
  /** The paths on which an unknown function, by its name, may have taken a lock. */
  lockedUnseen: Guard = NEVER;
  /** What forbids sleep without being a lock. */
  readonly atomics: Holding[] = [];
  private readonly byResult = new Map<Atom, Holding>();
  private readonly exposed = new Map<Atom, Guard>();
  private readonly attempts = new Map<string, Step[]>();
  private readonly machine: Machine;
  private readonly memory: Memory;

  constructor(machine: Machine, memory: Memory) {
    this.machine = machine;
    this.memory = memory;
  }

  take(what: NewHolding, at: SourceLocation): Holding {
    const machine = this.machine;
    const { kind, group, resource, task, handle, result, subject } = what;
    const holding: Holding = {
      kind,
      group,
      resource,
      task,
      handle,
      result,
      subject,
      guard: machine.path,
      at: machine.site(at),
      run: machine.run,
      time: machine.tick(),
      via: machine.callSites.slice(1).filter((site) => site.file),
      held: machine.path,
      escaped: NEVER,
      handedOver: NEVER,
      releases: [],
      overwrites: [],
    };
    if (result !== undefined) this.byResult.set(result, holding);
    if (resource?.lock) this.locks.push(holding);
    else {
      this.holdings.push(holding);
      if (resource?.atomic) this.atomics.push(holding);
      machine.effects++;
    }
    return holding;
  }

  /** Releases a holding on those of the given paths that hold it, and returns them. */
  give(holding: Holding, at: SourceLocation, paths: Guard = this.machine.path): Guard {
    const machine = this.machine;
    const released = machine.logic.and(paths, holding.held);
    if (released === NEVER) return NEVER;
    holding.held = machine.logic.without(holding.held, paths);
    holding.releases.push(machine.step(at, released));
    if (!holding.resource?.lock) machine.effects++;
    else if (holding.held === NEVER) this.locks = this.locks.filter((lock) => lock !== holding);
    return released;
  }

  /** Notes that the patch has code which releases this group, whether or not it finds anything. */
  attempt(group: string, at: SourceLocation): void {
    if (!this.attempts.has(group)) this.attempts.set(group, []);
    this.attempts.get(group)!.push(this.machine.step(at));
  }

  attemptsOn(group: string): readonly Step[] {
    return this.attempts.get(group) ?? [];
  }

  /** The holding that a result, or a pointer into it, belongs to. */
  ownerOf(atom: Atom): Holding | undefined {
    return this.byResult.get(isPlace(atom) ? rootOf(atom) : atom);
  }

  heldBy(holdings: readonly Holding[]): Guard {
    return this.machine.logic.any(holdings.map(({ held }) => held));
  }

  /** Stops answering for these holdings on the current paths. */
  lose(holdings: readonly Holding[], how: 'escaped' | 'handedOver' = 'escaped'): void {
    for (const holding of holdings)
      holding[how] = this.machine.logic.or(holding[how], this.machine.path);
  }

  /** Code that was not followed has this handle, and may take or release it. */
  expose(handle: Atom): void {
    this.exposed.set(handle, this.machine.logic.or(this.exposure(handle), this.machine.path));
    this.lose(this.holdings.filter((holding) => holding.handle === handle));
  }

  exposure(handle: Atom): Guard {
    return this.exposed.get(handle) ?? NEVER;
  }

  /** As `lose`, for everything that a value leads to. */
  loseReachable(value: Value, how: 'escaped' | 'handedOver'): void {
    if (this.byResult.size === 0) return;
    const machine = this.machine;
    this.memory.reach(value, machine.path, (atom, guard) => {
      const holding = this.ownerOf(atom);
      if (holding) holding[how] = machine.logic.or(holding[how], guard);
    });
  }

  /** Learns where results are kept, and when they are overwritten. */
  watch({ place, value, at }: Write): void {
    if (this.byResult.size === 0) return;
    const machine = this.machine;
    const outlivesRun = place.age < machine.run.age;
    for (const { atom } of value) {
      const holding = this.byResult.get(atom);
      if (!holding || !nameOf(place)) continue;
      if (!holding.home || (outlivesRun && holding.home.age >= holding.run.age))
        holding.home = place;
    }
    for (const { atom, guard } of outlivesRun ? (place.value ?? []) : []) {
      const holding = this.byResult.get(atom);
      if (!holding || value.some((option) => option.atom === atom)) continue;
      const lost = machine.logic.and(machine.within(guard), holding.held);
      if (lost !== NEVER) holding.overwrites.push({ ...machine.step(at, lost), place });
    }
  }
}
