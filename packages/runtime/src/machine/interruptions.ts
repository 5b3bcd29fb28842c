// On Linux, deferred code runs on another CPU while a callback is half done. Here it does so only
// where a script plans it, next to one of the patch's kernel calls.

import type { Blocking, FunctionRecord } from '@klpkit/sdk';
import type { DeferredQueue, Job } from './deferred.ts';
import type { Listeners } from './listeners.ts';
import type { Scheduler } from './scheduler.ts';
import type { Task } from './task.ts';

/** With `during`, the code has left its queue when the call starts, and runs when it waits or returns. */
export type Moment = 'before' | 'during' | 'after';

/** The queued job of this number, from 1; the tasks that wake within so many milliseconds; or an event's notifiers. */
export type Intruder = { fire: number } | { sleep: number } | { trigger: string };

export interface Interruption {
  moment: Moment;
  /** The kernel function, and which of the patch's calls of it from now. */
  name: string;
  nth: number;
  intruder: Intruder;
}

/** An interruption that could have happened. */
export interface Opening extends Interruption {
  /** Tells apart the places that make the call. */
  site: unknown;
  /** What would have run. */
  label: string;
}

export class Interruptions {
  private openings: Opening[] | undefined;
  private plans: Interruption[] = [];
  private readonly counts = new Map<string, number>();
  /** A job has left its queue, and has yet to run. */
  private isOwed = false;
  private readonly scheduler: Scheduler;
  private readonly deferred: DeferredQueue;
  private readonly listeners: Listeners;

  constructor(scheduler: Scheduler, deferred: DeferredQueue, listeners: Listeners) {
    this.scheduler = scheduler;
    this.deferred = deferred;
    this.listeners = listeners;
  }

  /** Whether the current task's calls must go through `around`. Deferred code is not interrupted itself. */
  get isWatching(): boolean {
    return (
      (this.openings !== undefined || this.plans.length > 0 || this.isOwed) &&
      this.scheduler.current.persistent
    );
  }

  plan(interruption: Interruption): void {
    this.plans.push({ ...interruption });
  }

  /** For `verify`: from now on, lists what could have been planned. */
  record(): Opening[] {
    this.counts.clear();
    return (this.openings = []);
  }

  *around(
    name: string,
    record: FunctionRecord | undefined,
    call: () => Blocking<unknown>,
  ): Blocking<unknown> {
    const task = this.scheduler.current;
    const nth = (this.counts.get(name) ?? 0) + 1;
    this.counts.set(name, nth);
    const due = this.plans.filter((plan) => plan.name === name && --plan.nth === 0);
    if (due.length > 0) this.plans = this.plans.filter((plan) => !due.includes(plan));
    const place = { name, nth, site: task.location };
    const effect = record?.effect;

    this.interrupt(task, 'before', due);
    if (task.atomic.length === 0) this.offer({ ...place, moment: 'before' }, () => true);
    this.interrupt(task, 'during', due);
    // A cancel that waits where others can run meets nothing that `before` does not show.
    const mayMiss = effect?.does === 'cancel' && (!effect.waits || task.atomic.length > 0);
    const queued = mayMiss && this.openings ? [...this.deferred.pending] : [];

    const result = yield* call();

    for (const [index, job] of queued.entries()) {
      if (job.status !== 'done') continue;
      this.openings!.push({
        ...place,
        moment: 'during',
        intruder: { fire: index + 1 },
        label: job.holding.label,
      });
    }
    if (task.atomic.length > 0) return result;
    if (this.isOwed) this.scheduler.settle();
    this.isOwed = false;
    this.interrupt(task, 'after', due);
    // Here the statements that follow have yet to hide what is freed, or to set up what is queued.
    if (
      task.callback &&
      (effect?.does === 'queue' || (record?.releases && record.releases[0]?.handle !== 'none'))
    ) {
      const isTooSoon = ({ holding, options }: Job): boolean =>
        holding.request === task.request && options.delay > 0;
      this.offer({ ...place, moment: 'after' }, (job) => !isTooSoon(job));
    }
    return result;
  }

  private interrupt(task: Task, moment: Moment, due: readonly Interruption[]): void {
    const { scheduler, deferred } = this;
    for (const { intruder } of due.filter((plan) => plan.moment === moment)) {
      if ('trigger' in intruder) {
        if (this.holdsNoLock(task)) this.notify(intruder.trigger);
        continue;
      }
      const job = 'fire' in intruder ? [...deferred.pending][intruder.fire - 1] : undefined;
      job?.expedite();
      if (job && moment === 'during') job.task!.isSlow = true;
      if (moment === 'during' || task.atomic.length > 0) this.isOwed = true;
      else
        scheduler.runUntil(
          () => false,
          scheduler.clock.now + ('sleep' in intruder ? intruder.sleep : 0),
        );
    }
  }

  private holdsNoLock(task: Task): boolean {
    return (
      task.atomic.length === 0 &&
      ![...this.deferred.ledger.locks].some((lock) => lock.task === task)
    );
  }

  /** The notifiers run to their end, since Linux's unregistration would wait for them. */
  private notify(event: string): void {
    const { scheduler, deferred, listeners } = this;
    const notifier = scheduler.createTask('kworker', scheduler.shell);
    deferred.onWorker(notifier);
    scheduler.start(notifier, listeners.trigger(event, scheduler.shell));
    scheduler.waitLong(() => notifier.exited);
  }

  private offer(place: Omit<Opening, 'intruder' | 'label'>, mayRun: (job: Job) => boolean): void {
    const { openings, deferred, scheduler } = this;
    if (!openings) return;
    for (const [index, job] of [...deferred.pending].entries())
      if (mayRun(job))
        openings.push({ ...place, intruder: { fire: index + 1 }, label: job.holding.label });
    for (const { task, delay } of scheduler.backgroundTasks())
      openings.push({ ...place, intruder: { sleep: delay }, label: `task ${task.name}` });
    if (
      !scheduler.current.callback ||
      this.listeners.all.size === 0 ||
      !this.holdsNoLock(scheduler.current)
    )
      return;
    for (const event of this.listeners.events((module) => module.livepatch))
      openings.push({ ...place, intruder: { trigger: event }, label: `the ${event} notifier` });
  }
}
