import type { Callbacks, LintCall, LintFinding, SourceLocation } from '@klpkit/sdk';
import { type Guard, NEVER } from './logic.ts';
import { locationKey } from './values.ts';

export type CallbackName = keyof Callbacks;
export type Role = CallbackName | 'setup' | 'init' | 'exit' | 'replacement' | 'task' | 'handler';

export const CALLBACK_LABELS: Readonly<Record<CallbackName, string>> = {
  prePatch: 'pre-patch',
  postPatch: 'post-patch',
  preUnpatch: 'pre-unpatch',
  postUnpatch: 'post-unpatch',
};

/** One call from the kernel into the patch. */
export interface Run {
  role: Role;
  /** As messages name it. */
  label: string;
  /** For a callback or replacement, its object. */
  object?: { label: string; isModule: boolean; at: SourceLocation };
  /** The paths on which it starts. */
  guard: Guard;
  /** The paths on which it returns an error. */
  failed: Guard;
  /** Places older than this were there before it. */
  age: number;
  returns: { guard: Guard; at: SourceLocation }[];
  /** How often each call in it has been made to fail. */
  failures?: Map<string, number>;
  /** Where its kernel calls are listed for rules. */
  calls?: Map<string, LintCall>;
}

/** Something that the patch does, on some paths. */
export interface Step {
  guard: Guard;
  at: SourceLocation;
  run: Run;
  /** Rises with time. */
  time: number;
}

export type Explanation = Omit<LintFinding, 'order'>;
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

export interface Fault {
  /** Faults of one group are one mistake. */
  group: string;
  rank: (typeof RANKS)[number];
  guard: Guard;
  /** The paths on which code that was not followed may have dealt with it. */
  doubt?: Guard;
  /** The paths that show the mistake best. */
  telling?: Guard;
  /** Set when no order of events is needed to show it. */
  timeless?: boolean;
  /** When it happened, if that was before it was noticed. */
  until?: number;
  explain: (onPath: OnPath) => Explanation;
}

const isCallback = (role: Role): role is CallbackName => Object.hasOwn(CALLBACK_LABELS, role);
export const callbackOf = ({ role }: Run): CallbackName | undefined =>
  isCallback(role) ? role : undefined;

/** What happened during one exploration, and on which paths. */
export class Journal {
  readonly runs: Run[] = [];
  readonly events: { guard: Guard; text: string; time: number }[] = [];
  faults: (Fault & { until: number })[] = [];
  /** Findings that hold whatever the path. */
  readonly notices = new Map<string, Explanation>();
  /** The paths that ran code which could have done anything. */
  tainted: Guard = NEVER;

  private readonly now: () => number;

  constructor(now: () => number) {
    this.now = now;
  }

  fault(fault: Fault): void {
    if (fault.guard !== NEVER) this.faults.push({ ...fault, until: fault.until ?? this.now() });
  }

  withdraw(group: string): void {
    this.faults = this.faults.filter((fault) => fault.group !== group);
  }

  notice(kind: string, location: SourceLocation, subject: string, detail: string): void {
    const key = `${kind} ${locationKey(location)}`;
    if (!this.notices.has(key))
      this.notices.set(key, { kind, location, subject, detail, notes: [] });
  }
}
