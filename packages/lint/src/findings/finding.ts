// What the analysis finds, as data. wording/ alone turns it into English.
import type { Acquisition, Callbacks, DeferredKind, SourceLocation } from '@klpkit/sdk';
import type { Constant } from '../ir.ts';

export type CallbackName = keyof Callbacks;

export interface PatchedObject {
  /** Undefined when source does not tell. */
  name: string | undefined;
  isModule: boolean;
  at: SourceLocation;
}

/** One of several versions of a patch that are checked together, and where it is declared. */
export interface Version {
  name: string;
  at: SourceLocation;
}

/** A piece of the patch that the kernel calls. Each run of it has the same object. */
export type Actor = { version?: Version } &
  /** `isOneOfSeveral` is set in a patch with other objects. */
  (
    | { role: CallbackName; object: PatchedObject; isOneOfSeveral: boolean }
    | { role: 'setup' | 'init' | 'exit' }
    | { role: 'replacement'; object: PatchedObject; replaces: string }
    | { role: 'deferred'; thing: Thing }
    | { role: 'handler'; registeredAs: string }
  );

export type Role = Actor['role'];

/** What a finding is about. Names are the author's own. */
export interface Thing {
  kind: string;
  nature: Acquisition['nature'] | 'deferred' | 'shadow' | 'global';
  deferred?: DeferredKind;
  /** What identifies it. */
  name?: string;
  /** For a global, the struct or array that it is in. */
  partOf?: string;
  /** The variable that keeps it. */
  home?: string;
}

/** Who does something, and where. */
export interface Deed {
  actor: Actor;
  at: SourceLocation;
}

/** `repeats` is set when it was an earlier run of the same code. */
export type EarlierDeed = Deed & { repeats: boolean };

export type Event =
  | { type: 'older-patch' }
  | {
      type: 'enable' | 'reverse-enable' | 'disable' | 'reverse-disable' | 'remove';
      version?: Version;
    }
  | { type: 'replace'; version: Version; older: Version }
  | { type: 'load' | 'unload'; modules: readonly PatchedObject[]; inTransition: boolean }
  | { type: 'runs' | 'starts' | 'fails'; actor: Actor }
  | { type: 'call-fails'; name: string; line?: number }
  | { type: 'written'; variable: string };

export type LeakCause =
  | { type: 'failure'; exit?: SourceLocation }
  | { type: 'overwritten'; variable: string; write: Deed; repeats: boolean }
  /** `counterpart` is the end of the callback that should release it, if there is one. */
  | { type: 'never-released'; counterpart?: Deed }
  | { type: 'other-object' | 'not-reached' | 'skipped' | 'taken-again'; release: Deed }
  | { type: 'unbalanced'; release: Deed; repeats: boolean }
  | { type: 'left-running'; release: Deed }
  /** `release` is the clean-up that the replace skips. */
  | { type: 'replaced'; by: Version; release?: Deed };

export type RestoreCause =
  | { type: 'saved-from-another'; source: string; change: Deed }
  | { type: 'failure' | 'skipped' | 'zero-skipped'; restore: Deed }
  | { type: 'saved-over'; change: Deed; repeats: boolean }
  | { type: 'saved-from-older'; change: Deed; save?: Deed }
  | { type: 'replaced'; by: Version; restore: Deed }
  | { type: 'not-saved'; change?: Deed }
  | { type: 'never-written-back'; variable: string; save: Deed };

/** Why Linux refuses a patch, or ignores a part of it. */
export type Invalidity =
  | { type: 'no-mod' | 'no-objects' | 'ends-objects' | 'named-vmlinux' | 'state-zero' }
  | { type: 'no-funcs' | 'hyphen' | 'not-a-function'; name: string }
  | { type: 'no-terminator' | 'missing-field'; name: string };

/** A release that finds nothing held. `again` and `source` are an earlier release and a take. */
export interface UnheldRelease extends Deed {
  type: 'not-held';
  thing: Thing;
  again?: EarlierDeed;
  source?: Deed & { isOnlyInOtherObject: boolean };
}

/** Something that goes when the patch's module is removed. */
export interface ModulePart {
  kind: 'function' | 'string' | 'variable';
  name: string;
}

type FaultOfThing = { thing: Thing } & (
  | { type: 'leak'; cause: LeakCause; via?: SourceLocation }
  | { type: 'never-adopted'; release: Deed }
  | { type: 'wrong-release'; used: string; right: string | undefined; taken: SourceLocation }
  /** With `isKernels`, the kernel took it first, and `first` is what gives it back in other orders. */
  | { type: 'taken-twice'; first: EarlierDeed; isKernels: boolean }
  | { type: 'waits-under-lock'; lock: SourceLocation; wait: Deed & { name: string } }
  | { type: 'lock-taken-inside'; name: string; holder: SourceLocation; heldBy?: string }
  | { type: 'lock-missing'; name: string }
  | { type: 'use-after-free'; release: Deed }
  | { type: 'thread-ended'; name: string; exit: SourceLocation }
  | {
      type: 'lock-held';
      exit?: SourceLocation;
      via?: SourceLocation;
      wrongUnlock?: { at: SourceLocation; takenBy: string };
    }
  | { type: 'not-put-back'; retake?: Deed }
  | { type: 'across-transition'; state: 'held' | 'off' | 'switched'; until: Deed; waiter?: Actor }
  | { type: 'older-data-freed' | 'unsynchronized' }
  | { type: 'duplicate-shadow'; first: EarlierDeed }
  /** `release` is what freed it. Without `isCertain`, the object may have one all the same. */
  | { type: 'shadow-missing'; lookup: SourceLocation; release?: Deed; isCertain: boolean }
  | { type: 'dangling'; part: ModulePart }
  | { type: 'name-taken'; first: Deed }
  | { type: 'layout'; member: string; isAbsent: boolean; made: Deed }
  | { type: 'without-state'; declared: SourceLocation }
  /** `value` is left out when it is no constant. */
  | { type: 'changed-for-good'; value?: Constant }
  | { type: 'not-restored'; value?: Constant; always: boolean; cause: RestoreCause }
);

/** Something that a piece of the patch does wrong. */
export type Fault =
  | UnheldRelease
  | (Deed &
      (
        | FaultOfThing
        | { type: 'invalid-release'; name: string; value: 'null' | 'error-pointer' }
        | {
            type: 'failure-missed';
            name: string;
            value: 'null' | 'error-pointer';
            call: SourceLocation;
          }
        | { type: 'sleep'; name: string; context: Thing | string; since: SourceLocation }
        | {
            type: 'status';
            value: 'nothing' | 'boolean' | 'pointer' | 'string' | 'positive' | number;
          }
        | { type: 'outside-transition' | 'result-ignored'; name: string }
        | { type: 'module-not-ready'; name: string; does: 'follows' | 'releases' }
        | { type: 'used-after-removal'; part: ModulePart; owner: Version; defined?: SourceLocation }
        | { type: 'null-used' | 'throws' | 'never-returns' }
      ));

/** Why a fault is not certain. */
export type Suspicion =
  | { type: 'guessed-pair'; acquire: string }
  | { type: 'global-changes'; variable: string }
  | {
      type:
        | 'not-seen-taken'
        | 'object-may-go'
        | 'same-object'
        | 'set-up-by-init'
        | 'size-not-known';
    };

export type Finding =
  | Fault
  | ({ at: SourceLocation } & (
      | { type: 'invalid'; invalidity: Invalidity }
      /** `beside` are the callbacks that the same object has. */
      | { type: 'unknown-callback'; name: string; beside: string[] }
      /** `has` is the newer patch's version of the state, if it declares it. */
      | {
          type: 'upgrade-refused';
          newer: Version;
          older: Version;
          id: string;
          needs: string;
          has?: string;
        }
      /** `undecided` are the faults that the skipped code may or may not prevent. */
      | { type: 'not-followed'; reason: string; undecided?: Fault[] }
      /** It depends on something that the analysis lost track of. */
      | { type: 'undecided'; fault: Fault }
      | { type: 'suspected'; fault: Fault; suspicion: Suspicion }
    ));

/** A finding with a shortest order of events that shows it. */
export interface Shown {
  finding: Finding;
  order: readonly Event[];
  /** Other warnings that have the same cause. */
  alike?: Finding[];
  /** How the same mistake shows in an order that leaves nothing over. */
  otherwise?: Shown & { finding: UnheldRelease };
}

const CALLBACKS: readonly Role[] = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch'];

export const CALLBACK_NAMES = CALLBACKS as readonly CallbackName[];

export const callbackOf = ({ role }: Actor): CallbackName | undefined =>
  CALLBACKS.includes(role) ? (role as CallbackName) : undefined;

export const objectOf = (actor: Actor): PatchedObject | undefined =>
  'object' in actor ? actor.object : undefined;

/** Whether they are callbacks of two objects of one patch. */
export const areOfOtherObjects = (a: Actor, b: Actor): boolean =>
  Boolean(callbackOf(a) && callbackOf(b)) && a.version === b.version && objectOf(a) !== objectOf(b);

/** Whether it runs on the way out. */
export const isUndoing = ({ role }: Actor): boolean =>
  role === 'preUnpatch' || role === 'postUnpatch' || role === 'exit';

/** Whether it is a callback, init or exit: the code that runs one piece at a time, in Linux's order. */
export const isInOrder = (actor: Actor): boolean =>
  Boolean(callbackOf(actor)) || actor.role === 'init' || actor.role === 'exit';
