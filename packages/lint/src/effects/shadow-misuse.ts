import type { SourceLocation } from '@klpkit/sdk';
import { type Occurrence, type Step, deedOf, earlierDeed } from '../analysis/journal.ts';
import { NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { type Atom, isGuess, isPlace, nameOf } from '../analysis/values.ts';
import { locationKey } from '../location.ts';
import { originOf } from './keys.ts';
import type { Shadow } from './shadow-slot.ts';

/** The names of functions that the kernel calls once for each object. */
const RUNS_ONCE =
  /(^|_)(alloc|init|create|new|open|probe|setup|add|register|attach|fork|copy|clone|dup|make|prepare|start|connect|accept|bind|mount|fill|ctor)(_|$)/;

/** What such a function is given many times, unless it is named after it. */
const LONG_LIVED = /^(inode|dir|dentry|sb|net|dev|parent|mm)$/;

const isNewTo = (replaced: string, parameter: string): boolean =>
  RUNS_ONCE.test(replaced) && (!LONG_LIVED.test(parameter) || replaced.includes(parameter));

/** Lookups whose result is not tested, and allocations for an object that has its variable already. */
export class ShadowMisuse {
  /** The lookups that can find nothing, each on the paths where it does. */
  private misses: (Step & { shadow: Shadow })[] = [];
  /** Second allocations that need the kernel to call a replacement with one object again. */
  private readonly repeats: { id: Atom; occurrence: Occurrence }[] = [];
  /** The ids that a replacement frees, as at the end of an object's life. */
  private readonly freedWithObject = new Set<Atom>();

  constructor(private readonly machine: SymbolicMachine) {}

  lookUp(shadow: Shadow, at: SourceLocation): void {
    const { machine } = this;
    const miss = machine.step(at, machine.logic.without(machine.path, shadow.attached));
    this.misses = [...this.misses.filter(({ run }) => run === machine.run), { ...miss, shadow }];
  }

  /** Reports a use of null if a lookup of this run gave it, and says whether one did. */
  touchNull(at: SourceLocation): boolean {
    const { machine } = this;
    const { logic } = machine;
    const miss = this.misses.findLast(
      ({ run, guard }) => run === machine.run && logic.without(machine.path, guard) === NEVER,
    );
    if (!miss) return false;
    const { shadow } = miss;
    const use = machine.step(at);
    const releases = shadow.holdings.flatMap((holding) => holding.releases);
    // With no allocation in sight, another patch may have made it.
    const mayBeCertain = this.isSameObject(shadow);
    for (const isCertain of mayBeCertain && shadow.holdings.length > 0 ? [true, false] : [false])
      machine.journal.fault({
        group: `missing ${locationKey(miss.at)}`,
        rank: isCertain ? 'use' : 'warning',
        guard: use.guard,
        telling: logic.any(releases.map(({ guard }) => guard)),
        explain: (onPath) => {
          const release = releases.findLast(({ guard }) => onPath(guard));
          return {
            type: 'shadow-missing',
            ...deedOf(use),
            thing: { kind: 'shadow variable', nature: 'shadow', name: nameOf(shadow.id) },
            lookup: miss.at,
            release: release && deedOf(release),
            isCertain,
          };
        },
      });
    return true;
  }

  allocateAgain(shadow: Shadow, at: SourceLocation): void {
    const { machine } = this;
    const { actor } = machine.run;
    const second = machine.step(at);
    const holders = shadow.holdings.map((holding) => ({ ...holding }));
    const occurrence: Occurrence = {
      group: `duplicate ${locationKey(at)}`,
      rank: 'taken twice',
      guard: second.guard,
      until: second.time,
      doubt: machine.logic.any(holders.map(({ escaped }) => escaped)),
      explain: (onPath) => {
        const holder = holders.findLast(({ held }) => onPath(held))!;
        const first = earlierDeed(holder, second.run);
        return { type: 'duplicate-shadow', ...deedOf(second), thing: holder.thing, first };
      },
    };
    if (actor.role === 'handler') return;
    if (this.isSameObject(shadow)) return machine.journal.fault(occurrence);
    if (actor.role !== 'replacement' || originOf(shadow.object) !== 'caller') return;
    if (isNewTo(actor.replaces, nameOf(shadow.object)) || isGuess(shadow.id)) return;
    const earlierRuns = holders.filter(({ run }) => run.actor === actor && run !== second.run);
    const guard = machine.within(machine.logic.any(earlierRuns.map(({ held }) => held)));
    this.repeats.push({
      id: shadow.id,
      occurrence: { ...occurrence, guard, suspicion: { type: 'same-object' } },
    });
  }

  free({ id }: Shadow): void {
    if (this.machine.run.actor.role === 'replacement') this.freedWithObject.add(id);
  }

  check(): void {
    for (const { id, occurrence } of this.repeats)
      if (!this.freedWithObject.has(id)) this.machine.journal.fault(occurrence);
  }

  /** Code that the kernel calls with an object may well get a new one each time. */
  private isSameObject({ object, id }: Shadow): boolean {
    const origin = originOf(object);
    return (
      !isGuess(id) &&
      (!origin ||
        (origin === 'kernel' && isPlace(object)) ||
        (/kernel|call$/.test(origin) && !this.machine.inKernelCode))
    );
  }
}
