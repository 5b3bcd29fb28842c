import type { LintCall, SourceLocation } from '@klpkit/sdk';
import type {
  Actor,
  Deed,
  EarlierDeed,
  Event,
  Fault,
  Finding,
  Suspicion,
} from '../findings/finding.ts';
import { locationKey } from '../location.ts';
import { type Guard, type Logic, NEVER } from './logic.ts';

/** One call from the kernel into the patch. */
export interface Run {
  actor: Actor;
  /** The paths on which it starts. */
  guard: Guard;
  /** The paths on which it returns an error. */
  failed: Guard;
  /** The paths on which it has made a call that can sleep. */
  slept: Guard;
  /** Places older than this were there before it. */
  age: number;
  returns: { guard: Guard; at: SourceLocation }[];
  inInterrupt?: boolean;
  /** It is a callback of a module that is being loaded, and whose own init has not run. */
  isModuleComing?: boolean;
  /** The run whose kernel call makes this one, in the same task. */
  caller?: Run;
  /** The kinds of lock that the kernel holds over it, for the function `name`. */
  kernelLocks?: { kinds: readonly string[]; name: string; at: SourceLocation };
  /** The call of another task that does not return until this run ends. */
  awaitedBy?: Deed & { name: string };
  /** How often each call in it has been made to fail. */
  failures?: Map<string, number>;
  /** Where its kernel calls are listed for rules. */
  calls?: Map<string, LintCall>;
}

export const shareTask = (a: Run, b: Run): boolean => outermost(a) === outermost(b);
const outermost = (run: Run): Run => (run.caller ? outermost(run.caller) : run);

/** Something that the patch does, on some paths. */
export interface Step {
  guard: Guard;
  at: SourceLocation;
  run: Run;
  /** Rises with time. */
  time: number;
}

export const deedOf = ({ run, at }: Pick<Step, 'run' | 'at'>): Deed => ({ actor: run.actor, at });

/** An earlier step, and whether `later` is another run of the same code. */
export const earlierDeed = (step: Step, later: Run): EarlierDeed => ({
  ...deedOf(step),
  repeats: step.run !== later && step.run.actor === later.actor,
});

/** Whether the one path that is being explained is among a set. */
export type OnPath = (guard: Guard) => boolean;

/** Of the faults of one group, the earliest rank in this list is the cause of the others. */
export const RANKS = [
  'lock',
  'taken twice',
  'leak',
  'failure',
  'release',
  'use',
  'warning',
] as const;

/** A fault, on all the paths that have it at one moment. */
export interface Occurrence {
  /** Occurrences of one group are one mistake. */
  group: string;
  rank: (typeof RANKS)[number];
  guard: Guard;
  /** The paths on which code that was not followed may have dealt with it. */
  doubt?: Guard;
  /** Where that code is, if it has a warning of its own. */
  skippedAt?: SourceLocation;
  /** Set if it is uncertain on every path. */
  suspicion?: Suspicion;
  /** The paths that show the mistake best. */
  telling?: Guard;
  /** Set when no order of events is needed to show it. */
  timeless?: boolean;
  /** When it happened, if that was before it was noticed. */
  until?: number;
  explain: (onPath: OnPath) => Fault;
}

/** What happened during one exploration, and on which paths. */
export class Journal {
  readonly runs: Run[] = [];
  readonly events: { guard: Guard; event: Event; time: number }[] = [];
  occurrences: (Occurrence & { until: number })[] = [];
  /** Findings that hold whatever the path. */
  readonly notices = new Map<string, Finding>();
  /** The paths that have run code which could have done anything. Nothing after that counts. */
  tainted: Guard = NEVER;
  /** The paths that are taken not to happen. */
  excluded: Guard = NEVER;
  /** Whether a pre-patch returns something that is no status. */
  hasBadStatus = false;
  /** Paths that can happen, but on which no error may rest. */
  readonly unlikely: { guard: Guard; suspicion: Suspicion }[] = [];

  constructor(
    private readonly logic: Logic,
    private readonly now: () => number,
  ) {}

  fault(occurrence: Occurrence): void {
    const guard = this.logic.without(occurrence.guard, this.tainted);
    if (guard !== NEVER)
      this.occurrences.push({ ...occurrence, guard, until: occurrence.until ?? this.now() });
  }

  exclude(paths: Guard): void {
    this.excluded = this.logic.or(this.excluded, paths);
  }

  withdraw(group: string): void {
    this.occurrences = this.occurrences.filter((occurrence) => occurrence.group !== group);
  }

  notice(finding: Finding): void {
    const kind = finding.type === 'invalid' ? finding.invalidity.type : finding.type;
    const key = `${kind} ${locationKey(finding.at)}`;
    if (!this.notices.has(key)) this.notices.set(key, finding);
  }

  notFollowed(at: SourceLocation, reason: string): void {
    this.notice({ type: 'not-followed', at, reason });
  }
}
