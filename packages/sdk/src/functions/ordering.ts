import type { Synchronous } from '../patch.ts';
import { unlinked } from '../unlinked.ts';

/** Runs `fn` with every other task stopped, and returns its result. `fn` must not sleep. */
export const stop_machine: <T = undefined>(fn: (data: T) => Synchronous, data?: T) => number =
  unlinked;
/** Starts an RCU read section, in which nothing may sleep. */
export const rcu_read_lock: () => void = unlinked;
/** Ends an RCU read section. */
export const rcu_read_unlock: () => void = unlinked;
/** Waits for readers. It does not wait for queued callbacks: `rcu_barrier` does. */
export const synchronize_rcu: () => void = unlinked;
/** Queues a callback for after a grace period. It must not sleep, nor outlive its module. */
export const call_rcu: (callback: () => Synchronous) => void = unlinked;
/** Waits until every callback queued so far has run. */
export const rcu_barrier: () => void = unlinked;
/** Compiler barrier. Simulated memory is always in order. */
export const barrier: () => void = unlinked;
/** Full memory barrier. Simulated memory is always in order. */
export const mb: () => void = unlinked;
/** Read memory barrier. Simulated memory is always in order. */
export const rmb: () => void = unlinked;
/** Write memory barrier. Simulated memory is always in order. */
export const wmb: () => void = unlinked;
/** Full SMP memory barrier. Simulated memory is always in order. */
export const smp_mb: () => void = unlinked;
/** SMP read memory barrier. Simulated memory is always in order. */
export const smp_rmb: () => void = unlinked;
/** SMP write memory barrier. Simulated memory is always in order. */
export const smp_wmb: () => void = unlinked;
