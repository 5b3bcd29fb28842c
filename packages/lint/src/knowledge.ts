import type { ResourceKind } from '@klpkit/sdk';

/** A resource as the linter knows it: C has conventions that plugins do not need. */
export interface LintResource extends Omit<ResourceKind, 'failure'> {
  /** `error-pointer` is tested with `IS_ERR`; `true` is any positive number, with 0 for success. */
  failure?: ResourceKind['failure'] | 'error-pointer' | 'true';
  /** Which argument is the handle, from 0. Defaults to the first. */
  acquireArgument?: number;
  releaseArgument?: number;
  /** One handle may be taken again while it is held: a reference count, a read lock. */
  counted?: boolean;
  /** It ends by itself, so it need not be released. */
  optional?: boolean;
}

export type TaskKind = 'work' | 'delayed work' | 'timer' | 'RCU callback' | 'thread';

/** What a kernel function does beyond acquiring or releasing. Numbers are argument positions. */
export type Effect = { sleeps?: boolean } &
  /** Keeps no pointer and changes nothing. Returns an unknown value, unless one is given. */
  (
    | { does: 'nothing'; returns?: number }
    /** As `nothing`, with a new unknown result at each call. */
    | { does: 'poll' }
    | { does: 'return-argument'; argument: number }
    /** Returns whether the argument is true. */
    | { does: 'test'; argument: number }
    /** Never returns if its argument is true, or if it has none. */
    | { does: 'halt' }
    | { does: 'is-error'; orNull?: boolean }
    /** Reads or writes through a pointer, safely against other tasks. A write returns the old value. */
    | { does: 'read'; pointer: number }
    | { does: 'write'; pointer: number; value: number }
    /** Adds `sign` times `amount` (or 1) to what `pointer` points at. Returns the sum. */
    | { does: 'add'; pointer: number; amount?: number; sign: 1 | -1; testsZero?: boolean }
    /** `memset`. */
    | { does: 'fill' }
    /** `strscpy` and `memcpy`. */
    | { does: 'copy'; to: number; from: number }
    /** `scnprintf`: a format of `%s` alone copies. */
    | { does: 'format'; to: number; format: number }
    /** `strcmp`: 0 when the first two arguments are equal. */
    | { does: 'compare' }
    /** Calls `function` with `data` at once, and returns its result. `atomic` names the context. */
    | { does: 'call'; function: number; data?: number; atomic?: string }
    /** Makes a lock or the like: in `target`, or else as its result. `count` is a semaphore's. */
    | { does: 'define'; target?: number; count?: number }
    /** Gives a work item or timer its function: in `target`, or else as its result. */
    | { does: 'define-task'; task: TaskKind; function: number; target?: number }
    /** Queues the item `target`, or a call of `function` that is given `target`. */
    | { does: 'queue'; task: TaskKind; target?: number; function?: number; queue?: number }
    | { does: 'cancel'; target: number; forGood?: boolean }
    | { does: 'pending'; target: number }
    /** Waits for the item `target`, the work on `queue`, or everything of the kinds `tasks`. */
    | { does: 'flush'; target?: number; queue?: number; tasks?: TaskKind[] }
    /** Calls a field of the first argument: at once, or at any time `whileHeld`. */
    | { does: 'call-field'; field: string; whileHeld?: boolean }
    | { does: 'is-held' }
    /** An unknown function that may write to what it is given, but neither keeps nor frees it. */
    | { does: 'borrow' }
    /** `container_of(pointer, 'member')`. */
    | { does: 'container' }
    /** `add(head, node)`, `remove(node)`, `nodes(head)` as an array, and `any(head)` or null. */
    | { does: 'list'; operation: 'add' | 'remove' | 'nodes' | 'any' }
    | { does: 'shadow-get' | 'shadow-alloc' | 'shadow-get-or-alloc' }
    | { does: 'shadow-free' | 'shadow-free-all' }
    | { does: 'get-state' | 'get-previous-state' }
    | { does: 'kernel-variable' | 'kernel-function' | 'parameter' }
  );

/** Facts about kernel functions, by name. A later table overrides an earlier one. */
export interface KernelKnowledge {
  /** Kinds of one `name` are one resource, so a trylock is a second entry with a `failure`. */
  resources: readonly LintResource[];
  effects: Readonly<Record<string, Effect>>;
  constants?: Readonly<Record<string, number | string>>;
}
