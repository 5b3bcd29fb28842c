import type { SourceLocation } from '@klpkit/sdk';
import {
  type Assumption,
  Configuration,
  type Decision,
  isArchitecture,
  keyOf,
} from './configuration.ts';

/** A change to a configuration that may reach the other branch of a condition. */
interface Goal {
  base: Configuration;
  decision: Decision;
  change: Assumption;
  /** It gets a trial to itself. */
  alone: boolean;
}

const MAX_TRIALS = 32;

class Trials<T> {
  readonly builds: T[] = [];
  firstRefused: T | undefined;
  private count = 0;
  private goals: Goal[] = [];
  private readonly covered = new Set<string>();
  /** What `#error` lines ask for. Asked for in one place, it is taken to hold everywhere. */
  private readonly required = new Map<string, number>();

  constructor(private readonly build: (configuration: Configuration) => T) {}

  /** Returns a condition that the limit left untried. */
  run(): SourceLocation | undefined {
    if (this.attempt(new Configuration(true), true).decisions.length === 0) return undefined;
    this.attempt(new Configuration(false), true);
    for (let batch = this.nextBatch(); batch[0]; batch = this.nextBatch()) {
      if (this.count >= MAX_TRIALS) return batch[0].decision.at;
      const changed = batch[0].base.with(batch.map(({ change }) => change));
      const { refused, suspects } = this.attempt(changed, false);
      if (!refused) continue;
      const suspected = batch.filter(({ change: [name] }) => suspects.has(name));
      const culprits = suspected.length > 0 ? suspected : batch;
      this.goals.push(...batch.filter((goal) => !culprits.includes(goal)));
      if (culprits.length > 1)
        this.goals.push(...culprits.map((goal) => ({ ...goal, alone: true })));
    }
    return undefined;
  }

  private attempt(base: Configuration, isStart: boolean): Configuration {
    const configuration = base.with(this.required);
    const result = this.build(configuration);
    this.count++;
    if (this.learnFrom(configuration, base) && this.count < MAX_TRIALS)
      return this.attempt(base, isStart);

    const { decisions, refused } = configuration;
    const fresh = decisions.filter(({ at, outcome }) => !this.covered.has(keyOf(at, outcome)));
    if (refused) this.firstRefused ??= result;
    else if (fresh.length > 0 || this.builds.length === 0) this.builds.push(result);
    if (refused && !isStart) return configuration;
    for (const decision of fresh) {
      if (!refused) this.covered.add(keyOf(decision.at, decision.outcome));
      for (const change of decision.required === undefined ? decision.alternatives : [])
        this.goals.push({ base, decision, change, alone: isArchitecture(change[0]) });
    }
    return configuration;
  }

  /** Whether it reached an `#error` that a further requirement may avoid. */
  private learnFrom({ decisions }: Configuration, base: Configuration): boolean {
    const before = this.required.size;
    for (const { outcome, required, alternatives } of decisions)
      for (const [name, value] of required === !outcome ? alternatives : [])
        if (!this.required.has(name) && !base.assumed.has(name)) this.required.set(name, value);
    return this.required.size > before;
  }

  /** One change for each file, so that the trials grow with the largest file and not with the module. */
  private nextBatch(): Goal[] {
    this.goals = this.goals.filter(
      ({ decision: { at, outcome }, change: [name] }) =>
        !this.covered.has(keyOf(at, !outcome)) && !this.required.has(name),
    );
    const batch: Goal[] = [];
    for (const goal of this.goals) {
      const fits = batch.every(
        (other) =>
          other.base === goal.base &&
          (other.change[0] === goal.change[0]
            ? other.change[1] === goal.change[1]
            : !other.alone && !goal.alone && other.decision.path !== goal.decision.path),
      );
      if (fits) batch.push(goal);
    }
    this.goals = this.goals.filter((goal) => !batch.includes(goal));
    return [...new Map(batch.map((goal) => [goal.change[0], goal])).values()];
  }
}

/**
 * Builds with every option on, with every option off, and then with changes that reach a branch
 * which no build has had yet. `unreached` is a condition that the limit left untried.
 */
export function buildEachConfiguration<T>(build: (configuration: Configuration) => T): {
  builds: T[];
  unreached?: SourceLocation;
} {
  const trials = new Trials(build);
  const unreached = trials.run();
  return { builds: trials.builds.length > 0 ? trials.builds : [trials.firstRefused!], unreached };
}
