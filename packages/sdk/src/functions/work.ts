import type { DelayedWork, Timer, Work, Workqueue } from '../handles.ts';
import type { Synchronous } from '../patch.ts';
import { unlinked } from '../unlinked.ts';

/** Makes a work item. It runs in a worker task and may sleep. */
export const DECLARE_WORK: (fn: () => Synchronous) => Work = unlinked;
/** Makes a work item that runs after a delay. */
export const DECLARE_DELAYED_WORK: (fn: () => Synchronous) => DelayedWork = unlinked;
/** Queues work. Returns false if it was queued already. */
export const schedule_work: (work: Work) => boolean = unlinked;
/** Queues work for later. Returns false if it was queued already. */
export const schedule_delayed_work: (work: DelayedWork, jiffies: number) => boolean = unlinked;
/** Unqueues work and waits for a run in progress. Returns whether it was queued. */
export const cancel_work_sync: (work: Work) => boolean = unlinked;
/** Unqueues work without waiting for a run in progress. */
export const cancel_delayed_work: (work: DelayedWork) => boolean = unlinked;
/** Unqueues work and waits for a run in progress. Returns whether it was queued. */
export const cancel_delayed_work_sync: (work: DelayedWork) => boolean = unlinked;
/** Waits until queued work has run. Work that queues itself stays queued. */
export const flush_work: (work: Work) => boolean = unlinked;
/** Runs queued work now and waits for it. Work that queues itself stays queued. */
export const flush_delayed_work: (work: DelayedWork) => boolean = unlinked;
/** Makes a queue, or returns null. Release with `destroy_workqueue`. */
export const alloc_workqueue: (
  name: string,
  flags?: number,
  maxActive?: number,
) => Workqueue | null = unlinked;
/** As `schedule_work`, on a queue of your own. */
export const queue_work: (queue: Workqueue, work: Work) => boolean = unlinked;
/** As `schedule_delayed_work`, on a queue of your own. */
export const queue_delayed_work: (queue: Workqueue, work: DelayedWork, jiffies: number) => boolean =
  unlinked;
/** Waits for the queue's work, except delayed work that is not yet due. */
export const flush_workqueue: (queue: Workqueue) => void = unlinked;
/** Flushes a queue and releases it. Cancel delayed work first. */
export const destroy_workqueue: (queue: Workqueue) => void = unlinked;
/** Makes a timer. Its function must not sleep. */
export const DEFINE_TIMER: (fn: () => Synchronous) => Timer = unlinked;
/** Arms a timer for the time `get_jiffies_64() + delay`. Returns 1 if it was armed already. */
export const mod_timer: (timer: Timer, expires: number) => number = unlinked;
/** Whether a timer is armed. */
export const timer_pending: (timer: Timer) => boolean = unlinked;
/** Disarms a timer. Returns 1 if it was armed. */
export const timer_delete: (timer: Timer) => number = unlinked;
/** Disarms a timer and waits for a run in progress. */
export const timer_delete_sync: (timer: Timer) => number = unlinked;
/** As `timer_delete_sync`, and the timer can never be armed again. */
export const timer_shutdown_sync: (timer: Timer) => number = unlinked;
/** The older name of `timer_delete`. */
export const del_timer: (timer: Timer) => number = unlinked;
/** The older name of `timer_delete_sync`. */
export const del_timer_sync: (timer: Timer) => number = unlinked;
