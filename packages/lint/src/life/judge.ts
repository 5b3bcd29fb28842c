import { type Journal, RANKS } from '../analysis/journal.ts';
import { type Guard, NEVER, type Witness } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { realPaths } from '../analysis/relations.ts';
import type { Event, Fault, Shown } from '../findings/finding.ts';
import { rulesFor } from '../findings/rule-ids.ts';

/** A finding, with what it takes to prefer one account of a mistake over another. */
export interface Ranked extends Shown {
  rank: number;
}

type Occurrence = Journal['occurrences'][number];

interface Example extends Shown {
  finding: Fault;
  occurrence: Occurrence;
  witness: Witness;
}

/** How many occurrences of a fault are compared to find the shortest order. */
const MAX_CANDIDATES = 6;
export const WARNING = RANKS.indexOf('warning');
const SUSPECTED = RANKS.length;
const UNDECIDED = SUSPECTED + 1;
const SWITCHED_OFF = UNDECIDED + 1;

/** Turns a journal into one finding for each mistake, keyed so that explorations can be merged. */
export function judge(
  machine: SymbolicMachine,
  hadPredecessor: Guard,
  isOn: (rule: string) => boolean,
): Map<string, Ranked> {
  const findings = new Map<string, Ranked>();
  for (const [key, finding] of machine.journal.notices)
    findings.set(key, { rank: 0, finding, order: [] });
  const groups = new Map<string, Occurrence[]>();
  for (const occurrence of machine.journal.occurrences)
    if (!groups.get(occurrence.group)?.push(occurrence)) groups.set(occurrence.group, [occurrence]);
  const weigher = new Weigher(machine, hadPredecessor, isOn);
  for (const [group, occurrences] of groups) {
    const ranked = weigher.weigh(occurrences);
    if (ranked) findings.set(group, ranked);
  }
  return findings;
}

/** Decides what the occurrences of one mistake prove. */
class Weigher {
  private readonly unlikely: Guard;

  constructor(
    private readonly machine: SymbolicMachine,
    private readonly hadPredecessor: Guard,
    private readonly isOn: (rule: string) => boolean,
  ) {
    this.unlikely = machine.logic.any(machine.journal.unlikely.map(({ guard }) => guard));
  }

  weigh(occurrences: readonly Occurrence[]): Ranked | undefined {
    let switchedOff: Ranked | undefined;
    for (const [rank, name] of RANKS.entries()) {
      const ofRank = occurrences.filter((each) => each.rank === name && !each.suspicion);
      const shown = this.proven(ofRank, occurrences);
      // A rule that is off must not hide what the same mistake also leads to.
      if (shown && rulesFor(shown.finding).some(this.isOn)) return { ...shown, rank };
      switchedOff ??= shown && { ...shown, rank: SWITCHED_OFF };
    }
    const errors = occurrences.filter(({ rank }) => rank !== 'warning');
    return switchedOff ?? this.suspected(errors) ?? this.undecided(errors);
  }

  private proven(ofRank: readonly Occurrence[], all: readonly Occurrence[]): Shown | undefined {
    const { logic } = this.machine;
    const example =
      this.shortest(ofRank, (each) => (each.telling ? this.certain(each, each.telling) : NEVER)) ??
      this.shortest(ofRank, (each) => this.certain(each));
    if (!example) return undefined;
    const { finding, order, occurrence } = example;
    if (occurrence.rank !== 'leak' && occurrence.rank !== 'taken twice') return { finding, order };
    // The same mistake may show as a second release in an order where nothing is left over.
    const elsewhere = logic.not(logic.any(ofRank.map(({ guard }) => guard)));
    const releases = all.filter(({ rank, suspicion }) => rank === 'release' && !suspicion);
    const other = this.shortest(releases, (each) => this.certain(each, elsewhere));
    return {
      finding,
      order,
      otherwise:
        other?.finding.type === 'not-held'
          ? { finding: other.finding, order: other.order }
          : undefined,
    };
  }

  private suspected(errors: readonly Occurrence[]): Ranked | undefined {
    const { logic, journal } = this.machine;
    const ranked = errors.toSorted((a, b) => RANKS.indexOf(a.rank) - RANKS.indexOf(b.rank));
    const [first] = ranked.filter((each) => this.sure(each, this.possible(each)) !== NEVER);
    const example =
      first &&
      this.shortest(
        ranked.filter(({ rank }) => rank === first.rank),
        (each) => this.sure(each, this.possible(each)),
      );
    if (!example) return undefined;
    const { finding: fault, order, occurrence, witness } = example;
    const suspicion =
      occurrence.suspicion ??
      journal.unlikely.find(({ guard }) => logic.holds(guard, witness))?.suspicion;
    return (
      suspicion && {
        rank: SUSPECTED,
        finding: { type: 'suspected', at: fault.at, fault, suspicion },
        order,
      }
    );
  }

  private undecided(errors: readonly Occurrence[]): Ranked | undefined {
    const { logic, journal } = this.machine;
    // A pre-patch that returns no status leaves everything open, and has an error of its own.
    if (journal.hasBadStatus) return undefined;
    const plain = errors.filter(({ suspicion }) => !suspicion);
    const example = this.shortest(plain, (each) =>
      logic.without(this.possible(each), this.unlikely),
    );
    if (!example) return undefined;
    const { finding: fault, occurrence } = example;
    const skip = [...journal.notices.values()].find(({ at }) => at === occurrence.skippedAt);
    if (skip?.type === 'not-followed')
      return void (skip.undecided = [...(skip.undecided ?? []), fault]);
    return { rank: UNDECIDED, finding: { type: 'undecided', at: fault.at, fault }, order: [] };
  }

  private possible({ guard, rank }: Occurrence): Guard {
    const { logic, journal } = this.machine;
    // What an older patch hands over was taken by code that is not here.
    const own = rank === 'release' ? logic.without(guard, this.hadPredecessor) : guard;
    return logic.without(own, journal.excluded);
  }

  private certain(occurrence: Occurrence, among?: Guard): Guard {
    const { logic } = this.machine;
    const paths = logic.without(this.possible(occurrence), this.unlikely);
    return this.sure(occurrence, among === undefined ? paths : logic.and(paths, among));
  }

  /** Those of `paths` that can happen, and that show a fault whatever the analysis had to guess. */
  private sure({ doubt = NEVER, rank }: Occurrence, paths: Guard): Guard {
    const { logic, unknowns } = this.machine;
    const guard = logic.without(paths, doubt);
    if (rank === 'warning' || guard === NEVER) return guard;
    const unguessed = logic.hasGuesses
      ? logic.forAll(guard, (choice) => logic.causes[choice] === 'guess')
      : guard;
    return realPaths(logic, unknowns, unguessed);
  }

  private shortest(
    occurrences: readonly Occurrence[],
    pathsOf: (occurrence: Occurrence) => Guard,
  ): Example | undefined {
    const { logic } = this.machine;
    let best: Omit<Example, 'finding'> | undefined;
    let candidates = 0;
    for (const occurrence of occurrences) {
      const paths = pathsOf(occurrence);
      if (paths === NEVER) continue;
      const alone = logic.without(paths, this.hadPredecessor);
      const witness = logic.shortest(alone === NEVER ? paths : alone);
      const order = occurrence.timeless ? [] : this.orderOn(witness, occurrence.until);
      if (!best || order.length < best.order.length) best = { occurrence, witness, order };
      if (++candidates === MAX_CANDIDATES) break;
    }
    const { witness } = best ?? {};
    return (
      best && { ...best, finding: best.occurrence.explain((guard) => logic.holds(guard, witness!)) }
    );
  }

  private orderOn(witness: Witness, until: number): Event[] {
    const { logic, journal } = this.machine;
    const events = journal.events.filter(
      ({ time, guard }) => time < until && logic.holds(guard, witness),
    );
    const before: Event[] = logic.holds(this.hadPredecessor, witness)
      ? [{ type: 'older-patch' }]
      : [];
    return [...before, ...events.map(({ event }) => event)];
  }
}
