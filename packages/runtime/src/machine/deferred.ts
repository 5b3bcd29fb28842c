import type { Blocking, DeferOptions, DeferredJob } from '@klpkit/sdk';
import { closureOf } from '../loader/hooks.ts';
import type { Alarm } from './clock.ts';
import type { Cpu } from './cpu.ts';
import type { Holding, Ledger } from './ledger.ts';
import type { Module } from './module.ts';
import type { Scheduler } from './scheduler.ts';
import { STATE } from './state.ts';
import type { Task } from './task.ts';

/** Work, a timer or an RCU callback. It is in the ledger from when it is queued until it has run. */
export class Job implements DeferredJob {
  status: DeferredJob['status'] = 'pending';
  task: Task | undefined;
  overdue = false;
  readonly holding: Holding;
  readonly alarm: Alarm;
  readonly options: DeferOptions;
  private readonly queue: DeferredQueue;
  private readonly call: () => Blocking<unknown>;

  constructor(
    queue: DeferredQueue,
    module: Module,
    options: DeferOptions,
    call: () => Blocking<unknown>,
  ) {
    this.queue = queue;
    this.options = options;
    this.call = call;
    const { scheduler, ledger } = queue;
    const { kind, run } = options;
    const name = (closureOf(run) && run.name) || options.name;
    this.holding = ledger.acquire({
      kind,
      label: `queued ${kind}${name ? ` ${name}` : ''}`,
      handle: this,
      owner: module,
      succession: 'none',
      advice: scheduler.current.persistent
        ? undefined
        : 'Deferred code queued it. Stop that code first, with a cancel that waits: one that does not wait lets a run in progress queue it again.',
    });
    // A job that queues a job must let time pass, or the two could keep the clock still for ever.
    const soonest = scheduler.current.persistent ? 0 : 1;
    this.alarm = scheduler.clock.after(Math.max(options.delay || 0, soonest), () => {
      if (queue.held) this.overdue = true;
      else this.expedite();
    });
  }

  cancel(): boolean {
    if (!this.leaveQueue()) return false;
    this.finish();
    return true;
  }

  expedite(): void {
    if (!this.leaveQueue()) return;
    const { scheduler, onWorker } = this.queue;
    const { atomic = false } = this.options;
    this.status = 'running';
    this.holding.advice =
      'It is still running. Cancel it with a function that waits for it, such as cancel_delayed_work_sync().';
    this.task = scheduler.createTask(atomic ? 'ksoftirqd' : 'kworker', scheduler.shell);
    this.task.inInterrupt = atomic;
    onWorker(this.task);
    scheduler.start(this.task, this.run());
  }

  private leaveQueue(): boolean {
    this.alarm.ring = undefined;
    return this.queue.pending.delete(this);
  }

  private finish(): void {
    this.status = 'done';
    this.queue.ledger.release(this.holding);
  }

  private *run(): Blocking {
    const { cpu, scheduler } = this.queue;
    const { kind, atomic, after } = this.options;
    if (after) {
      yield* scheduler.waitUntil(() => after.status === 'done', {
        what: 'its last run',
        owner: () => after.task,
      });
    }
    yield* cpu.guard(kind, () =>
      atomic ? cpu.atomically(`${kind} context`, this.call()) : this.call(),
    );
    this.finish();
  }

  [STATE](): unknown[] {
    return this.status === 'done' ? [] : [this.status, this.options.run, this.options.delay > 0];
  }
}

export class DeferredQueue {
  /** In the order they were queued. */
  readonly pending = new Set<Job>();
  /** While held, a job runs only when it is fired or waited for: a busy machine, where all is late. */
  held = false;
  /** Told of each task that is made to run a job. */
  onWorker: (worker: Task) => void = () => {};
  readonly scheduler: Scheduler;
  readonly ledger: Ledger;
  readonly cpu: Cpu;

  constructor(scheduler: Scheduler, ledger: Ledger, cpu: Cpu) {
    this.scheduler = scheduler;
    this.ledger = ledger;
    this.cpu = cpu;
    scheduler.lastResort = this.lastResort.bind(this);
  }

  /** `call` runs the job's function. */
  add(module: Module, options: DeferOptions, call: () => Blocking<unknown>): Job {
    const job = new Job(this, module, options, call);
    this.pending.add(job);
    return job;
  }

  hold(held: boolean): void {
    this.held = held;
    if (!held) for (const job of this.pending) if (job.overdue) job.expedite();
  }

  private lastResort(woke: () => boolean): boolean {
    return this.held && this.runUntil(woke);
  }

  /** Lets jobs run until `done`, for as long as a task may hang. Held jobs that it does not need stay late. */
  runUntil(done: () => boolean): boolean {
    const { scheduler } = this;
    if (!this.held) return scheduler.waitLong(done);
    const overdue = [...this.pending].filter((job) => job.overdue);
    for (const job of overdue.sort((a, b) => a.alarm.time - b.alarm.time)) {
      job.expedite();
      scheduler.waitLong(() => done() || job.status === 'done');
      if (done()) return true;
    }
    this.hold(false);
    const result = scheduler.waitLong(done);
    this.held = true;
    return result;
  }
}
