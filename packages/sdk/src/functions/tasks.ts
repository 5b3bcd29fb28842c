import type { Kthread } from '../handles.ts';
import type { Synchronous } from '../patch.ts';
import { unlinked } from '../unlinked.ts';

/** Sleeps on the virtual clock. The task stays inside its functions meanwhile. */
export const msleep: (milliseconds: number) => void = unlinked;
/** As `msleep`, in seconds. */
export const ssleep: (seconds: number) => void = unlinked;
/** As `msleep`, but a stalled transition's signal ends it. Returns the time left. */
export const msleep_interruptible: (milliseconds: number) => number = unlinked;
/** Lets other tasks run. */
export const cond_resched: () => void = unlinked;
/** Reports a fault in atomic context. */
export const might_sleep: () => void = unlinked;
/** The virtual clock. One jiffy is a millisecond. */
export const get_jiffies_64: () => number = unlinked;
/** Converts a delay to jiffies. */
export const msecs_to_jiffies: (milliseconds: number) => number = unlinked;
/** Starts a thread, or returns null. Release with `kthread_stop`. */
export const kthread_run: (fn: () => Synchronous, name: string) => Kthread | null = unlinked;
/** Whether `kthread_stop` waits for this thread. */
export const kthread_should_stop: () => boolean = unlinked;
/** Asks a thread to end, waits for it and returns its result. The thread must not have ended by itself. */
export const kthread_stop: (thread: Kthread) => number = unlinked;
/** Forks the current task and returns the pid. The child inherits its patch state and ends when `fn` returns. */
export const kernel_thread: (fn: () => Synchronous, name: string) => number = unlinked;
