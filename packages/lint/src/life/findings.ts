import type { LintFinding } from '@klpkit/sdk';
import { type Fault, type Journal, RANKS } from '../analysis/journal.ts';
import { type Guard, NEVER, type Witness } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import { locationKey } from '../analysis/values.ts';

/** A finding, with what it takes to prefer one account of a mistake over another. */
export interface Ranked {
  rank: number;
  finding: LintFinding;
}

type Recorded = Journal['faults'][number];

/** How many occurrences of a fault are compared to find the shortest order. */
const MAX_CANDIDATES = 6;
const UNDECIDED = RANKS.length;

/** Turns a journal into one finding for each mistake, keyed so that explorations can be merged. */
export function findingsOf(machine: Machine, hadPredecessor: Guard): Map<string, Ranked> {
  const findings = new Map<string, Ranked>();
  for (const [key, notice] of machine.journal.notices)
    findings.set(key, { rank: 0, finding: { ...notice, order: [] } });
  const groups = new Map<string, Recorded[]>();
  for (const fault of machine.journal.faults) {
    if (!groups.has(fault.group)) groups.set(fault.group, []);
    groups.get(fault.group)!.push(fault);
  }
  for (const [group, faults] of groups) {
    const ranked = new Judge(machine, hadPredecessor).judge(faults);
    if (ranked) findings.set(group, ranked);
  }
  return findings;
}

class Judge {
  private readonly machine: Machine;
  private readonly hadPredecessor: Guard;

  constructor(machine: Machine, hadPredecessor: Guard) {
    this.machine = machine;
    this.hadPredecessor = hadPredecessor;
  }

  judge(faults: readonly Recorded[]): Ranked | undefined {
    const { logic } = this.machine;
    for (const [rank, name] of RANKS.entries()) {
      const ofRank = faults.filter((fault) => fault.rank === name);
      const finding =
        this.shortest(ofRank, (fault) =>
          fault.telling ? logic.and(fault.telling, this.certain(fault)) : NEVER,
        ) ?? this.shortest(ofRank, (fault) => this.certain(fault));
      if (!finding) continue;
      if (name !== 'leak' && name !== 'taken twice') return { rank, finding };
      // The same mistake may show as a second release in an order where nothing is left over.
      const shown = logic.any(ofRank.map(({ guard }) => guard));
      const releases = faults.filter((fault) => fault.rank === 'release');
      const other = this.shortest(releases, (fault) => logic.without(this.certain(fault), shown));
      return { rank, finding: other ? withSecondOrder(finding, other) : finding };
    }
    const errors = faults.filter((fault) => fault.rank !== 'warning');
    const doubtful = this.shortest(errors, (fault) => this.possible(fault));
    if (!doubtful || this.machine.journal.faults.some(({ group }) => group.startsWith('status')))
      return undefined;
    const detail = `it could not be decided whether ${doubtful.subject} is balanced, because that depends on code or values that the linter lost track of`;
    return {
      rank: UNDECIDED,
      finding: { ...doubtful, kind: 'not-followed', subject: '', detail, order: [], notes: [] },
    };
  }

  private possible({ guard, rank }: Fault): Guard {
    const { logic, journal } = this.machine;
    // What an older patch hands over was taken by code that is not here.
    const own = rank === 'release' ? logic.without(guard, this.hadPredecessor) : guard;
    return logic.without(own, journal.tainted);
  }

  /** The paths that show a fault whatever the analysis had to guess. */
  private certain(fault: Fault): Guard {
    const { logic } = this.machine;
    const guard = logic.without(this.possible(fault), fault.doubt ?? NEVER);
    if (fault.rank === 'warning' || !logic.hasGuesses) return guard;
    return logic.forAll(guard, (choice) => logic.causes[choice] === 'guess');
  }

  private shortest(
    faults: readonly Recorded[],
    pathsOf: (fault: Fault) => Guard,
  ): LintFinding | undefined {
    const { logic } = this.machine;
    let best: { fault: Recorded; witness: Witness; order: string[] } | undefined;
    let candidates = 0;
    for (const fault of faults) {
      const paths = pathsOf(fault);
      if (paths === NEVER) continue;
      const alone = logic.without(paths, this.hadPredecessor);
      const witness = logic.shortest(alone === NEVER ? paths : alone);
      const order = fault.timeless ? [] : this.orderOn(witness, fault.until);
      if (!best || order.length < best.order.length) best = { fault, witness, order };
      if (++candidates === MAX_CANDIDATES) break;
    }
    if (!best) return undefined;
    const { fault, witness, order } = best;
    return { ...fault.explain((guard) => logic.holds(guard, witness)), order };
  }

  private orderOn(witness: Witness, until: number): string[] {
    const { logic, journal } = this.machine;
    const events = journal.events.filter(
      ({ time, guard }) => time < until && logic.holds(guard, witness),
    );
    const before = logic.holds(this.hadPredecessor, witness) ? ['load an older patch'] : [];
    return [...before, ...events.map(({ text }) => text)];
  }
}

function withSecondOrder(finding: LintFinding, other: LintFinding): LintFinding {
  const message = `it ${other.detail}, in the order: ${other.order.join(', ')}`;
  return {
    ...finding,
    detail: `${finding.detail}; in another order it ${other.detail.split(':')[0]}`,
    notes: [
      ...finding.notes.filter((note) => locationKey(note) !== locationKey(other.location)),
      { ...other.location, message },
    ],
  };
}
