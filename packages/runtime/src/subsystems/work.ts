// Work items and timers: a function that is queued at most once, and may queue itself again.

import type {
  ApiFunction,
  Blocking,
  DeferredJob,
  KernelContext,
  KernelFunction,
  KernelPlugin,
} from '@klpkit/sdk';
import { STATE } from './state.ts';
import { expectHandle } from './handle.ts';

const MAX_DRAIN_ROUNDS = 100;

class Workqueue {
  readonly items = new Set<Item>();
  destroyed = false;

  [STATE](): unknown[] {
    return [this.destroyed, ...[...this.items].filter((item) => item.jobs().length > 0)];
  }
}

class Item {
  /** The loader fills it in from the variable that holds the item. */
  name: string | undefined = undefined;
  /** While a cancel waits, or after a shutdown, it cannot be queued. */
  closed = false;
  /** Whether it was last queued with a delay. */
  delayed = false;
  private queued: DeferredJob[] = [];
  private readonly owner: KernelContext;
  private readonly kind: 'work' | 'timer';
  private readonly run: KernelFunction;

  constructor(owner: KernelContext, kind: 'work' | 'timer', run: KernelFunction) {
    this.owner = owner;
    this.kind = kind;
    this.run = run;
  }

  /** The run in progress and the pending one, if there are any. */
  jobs(): DeferredJob[] {
    return (this.queued = this.queued.filter(({ status }) => status !== 'done'));
  }

  pending(): DeferredJob | undefined {
    return this.jobs().find(({ status }) => status === 'pending');
  }

  queue(delay: number): boolean {
    if (this.closed || this.pending()) return false;
    const { kind, run, name } = this;
    this.delayed = delay > 0;
    this.queued.push(
      this.owner.defer({
        kind,
        name,
        run,
        delay,
        atomic: kind === 'timer',
        after: this.queued.at(-1),
      }),
    );
    return true;
  }

  cancel(): boolean {
    return this.pending()?.cancel() ?? false;
  }

  *flush(kernel: KernelContext): Blocking<boolean> {
    const jobs = [...this.jobs()];
    for (const job of jobs) job.expedite();
    const unfinished = (): DeferredJob | undefined => jobs.find(({ status }) => status !== 'done');
    yield* kernel.waitUntil(() => !unfinished(), {
      what: `running ${this.kind}${this.name ? ` ${this.name}` : ''}`,
      spins: this.kind === 'timer',
      owner: () => unfinished()?.task,
    });
    return jobs.length > 0;
  }

  *cancelAndWait(kernel: KernelContext): Blocking<boolean> {
    const { closed } = this;
    const wasPending = this.cancel();
    this.closed = true;
    yield* this.flush(kernel);
    this.closed = closed;
    return wasPending;
  }

  [STATE](): unknown[] {
    return [this.owner, this.run, this.closed, ...this.jobs()];
  }
}

const workIn = (kernel: KernelContext, value: unknown): Item =>
  expectHandle(kernel, value, Item, 'a work item');
const timerIn = (kernel: KernelContext, value: unknown): Item =>
  expectHandle(kernel, value, Item, 'a timer');

function queueIn(kernel: KernelContext, value: unknown): Workqueue {
  const queue = expectHandle(kernel, value, Workqueue, 'a workqueue');
  if (queue.destroyed)
    kernel.oops('use-after-free', 'use after free: the workqueue is destroyed', queue);
  return queue;
}

/** Runs a queue's undelayed work, and says whether there was any. */
function* flushQueue(kernel: KernelContext, queue: Workqueue): Blocking<boolean> {
  const due = [...queue.items].filter(
    (item) => item.jobs().length > 0 && !(item.delayed && item.pending()),
  );
  for (const item of due) yield* item.flush(kernel);
  return due.length > 0;
}

const declareWork: ApiFunction = (kernel, run) => new Item(kernel, 'work', run);
const schedule: ApiFunction = (kernel, work, delay = 0) => workIn(kernel, work).queue(delay);
const queueOn: ApiFunction = (kernel, queue, work, delay = 0) => {
  queueIn(kernel, queue).items.add(workIn(kernel, work));
  return schedule(kernel, work, delay);
};
const deleteTimer: ApiFunction = (kernel, timer) => Number(timerIn(kernel, timer).cancel());

function* cancelAndWait(kernel: KernelContext, work: unknown): Blocking<boolean> {
  return yield* workIn(kernel, work).cancelAndWait(kernel);
}

function* flush(kernel: KernelContext, work: unknown): Blocking<boolean> {
  return yield* workIn(kernel, work).flush(kernel);
}

function* deleteTimerAndWait(kernel: KernelContext, timer: unknown): Blocking<number> {
  return Number(yield* timerIn(kernel, timer).cancelAndWait(kernel));
}

export const work: KernelPlugin = {
  name: 'work',
  api: {
    DECLARE_WORK: declareWork,
    DECLARE_DELAYED_WORK: declareWork,
    schedule_work: schedule,
    schedule_delayed_work: schedule,
    queue_work: queueOn,
    queue_delayed_work: queueOn,
    cancel_delayed_work: (kernel, item) => workIn(kernel, item).cancel(),
    cancel_work_sync: cancelAndWait,
    cancel_delayed_work_sync: cancelAndWait,
    flush_work: flush,
    flush_delayed_work: flush,

    alloc_workqueue: () => new Workqueue(),
    *flush_workqueue(kernel, queue): Blocking {
      yield* flushQueue(kernel, queueIn(kernel, queue));
    },
    *destroy_workqueue(kernel, value): Blocking {
      const queue = queueIn(kernel, value);
      for (let round = 0; yield* flushQueue(kernel, queue); round++) {
        if (round === MAX_DRAIN_ROUNDS)
          kernel.oops(
            'deadlock',
            'deadlock: destroy_workqueue waits for work that keeps queueing itself',
          );
      }
      queue.destroyed = true;
      const late = [...queue.items].filter((item) => item.cancel());
      if (late.length > 0)
        kernel.fault(
          'use-after-free',
          'use after free: the workqueue is destroyed with delayed work still queued on it',
          queue,
        );
    },

    DEFINE_TIMER: (kernel, run) => new Item(kernel, 'timer', run),
    mod_timer(kernel, timer, expires: number) {
      const wasPending = deleteTimer(kernel, timer);
      timerIn(kernel, timer).queue(Math.max(1, expires - kernel.now));
      return wasPending;
    },
    timer_pending: (kernel, timer) => timerIn(kernel, timer).pending() !== undefined,
    timer_delete: deleteTimer,
    timer_delete_sync: deleteTimerAndWait,
    del_timer: deleteTimer,
    del_timer_sync: deleteTimerAndWait,
    *timer_shutdown_sync(kernel, timer): Blocking<number> {
      timerIn(kernel, timer).closed = true;
      return yield* deleteTimerAndWait(kernel, timer);
    },
  },
};
