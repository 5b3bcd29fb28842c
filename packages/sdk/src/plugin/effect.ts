/** A sort of code that the kernel runs later. Only the first two and `thread` may sleep. */
export type DeferredKind =
  | 'work'
  | 'delayed work'
  | 'timer'
  | 'tasklet'
  | 'irq work'
  | 'RCU callback'
  | 'thread';

/** What a kernel function does besides acquiring and releasing. Numbers are arguments, from 0. */
export type FunctionEffect =
  /** Returns something new at each call. Otherwise equal arguments are taken to give equal results. */
  | { does: 'poll' }
  | { does: 'return-argument'; argument: number }
  /** Warns if the argument is true, and returns whether it is. */
  | { does: 'warn'; argument: number }
  /** Never returns if the argument is true, or if none is named. */
  | { does: 'halt'; argument?: number }
  | { does: 'is-error'; orNull?: boolean }
  /** May write to what it is given, and neither keeps nor frees it. */
  | { does: 'borrow' }
  /** Reads or writes through a pointer, or its `field`, safely against other tasks. */
  | { does: 'read'; pointer: number; field?: string }
  /** Returns the old value. */
  | { does: 'write'; pointer: number; value: number; field?: string }
  /** Adds `sign` times `amount`, or 1. Returns the sum, or with `testsZero` whether that is 0. */
  | { does: 'add'; pointer: number; amount?: number; sign: 1 | -1; testsZero?: boolean }
  /** As `memset`. */
  | { does: 'fill' }
  | { does: 'copy'; to: number; from: number }
  /** As `scnprintf`. */
  | { does: 'format'; to: number; format: number }
  /** Returns 0 when the first two arguments have the same contents. */
  | { does: 'compare' }
  /**
   * Calls `function` once with `data`, and returns its result. With `repeats`, it calls it any number
   * of times with arguments of its own. `atomic` completes "inside …".
   */
  | { does: 'call'; function: number; data?: number; repeats?: boolean; atomic?: string }
  /** Makes a lock or the like: in `target`, or else as its result. `count` is a semaphore's. */
  | { does: 'define'; target?: number; count?: number }
  /** Whether any task holds the lock in the first argument. */
  | { does: 'is-held' }
  /** Gives an item its function: in `target`, or else as its result. */
  | { does: 'define-deferred'; deferred: DeferredKind; function: number; target?: number }
  /** Queues the item `target`, or a call of `function` that is given `target`. */
  | { does: 'queue'; deferred: DeferredKind; target?: number; function?: number; queue?: number }
  /** Unqueues an item. Unless it `waits`, a run in progress goes on. `forGood` bars it from now on. */
  | { does: 'cancel'; target: number; waits?: boolean; forGood?: boolean }
  | { does: 'is-pending'; target: number }
  /** Waits for the item `target`, for the work on `queue`, or for everything of one kind. */
  | { does: 'flush'; target?: number; queue?: number; deferred?: DeferredKind }
  /** Tells the thread `target` to stop, and waits for it. */
  | { does: 'stop-thread'; target: number }
  /** Whether the calling thread has been told to stop. */
  | { does: 'should-stop' }
  /** Signals, or waits for, the completion `target`. */
  | { does: 'complete' | 'wait-for-completion'; target: number }
  /** Lets user space write the variables in the `table`, while what the call acquires is held. */
  | { does: 'publish'; table: number }
  /** `container_of(pointer, 'member')`. */
  | { does: 'container' }
  /** `add(head, node)`, `remove(node)`, `nodes(head)` as an array, and `any(head)` or null. */
  | { does: 'list'; operation: 'add' | 'remove' | 'nodes' | 'any' }
  /** Gives a collection of the kernel's to iterate over, which has at least `least` elements. */
  | { does: 'collection'; least: number }
  /** `template` is the argument whose fields the new data starts with. */
  | { does: 'shadow-alloc' | 'shadow-get-or-alloc'; template?: number }
  | { does: 'shadow-get' | 'shadow-free' | 'shadow-free-all' }
  | { does: 'get-state' | 'get-previous-state' }
  /** Looks up the name in the first argument. */
  | { does: 'symbol-address' | 'link-variable' | 'link-function' | 'parameter' };
