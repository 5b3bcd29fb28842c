import type { Blocking, DeferOptions, DeferredJob } from '@klpkit/sdk';
import { closureOf } from '../loader/hooks.ts';
import type { Alarm } from './clock.ts';
import type { Core } from './core.ts';
import type { Holding } from './ledger.ts';
import type { Module } from './module.ts';
import { STATE } from './state.ts';
import type { Task } from './task.ts';

/** Work, a timer or an RCU callback. It is in the ledger from when it is queued until it has run. */
export class Job implements DeferredJob {
  status: DeferredJob['status'] = 'pending';
  task: Task | undefined;
  overdue = false;
  readonly holding: Holding;
  private readonly alarm: Alarm;
  private readonly core: Core;
  private readonly module: Module;
  private readonly options: DeferOptions;

  constructor(core: Core, module: Module, options: DeferOptions) {
    this.core = core;
    this.module = module;
    this.options = options;
    const { kind, run } = options;
    const label = `queued ${kind}${closureOf(run) && run.name ? ` ${run.name}` : ''}`;
    this.holding = core.ledger.acquire({
      kind,
      label,
      handle: this,
      owner: module,
      succession: 'none',
    });
    // A job that queues a job must let time pass, or the two could keep the clock still for ever.
    const soonest = core.scheduler.current.persistent ? 0 : 1;
    this.alarm = core.scheduler.clock.after(Math.max(options.delay || 0, soonest), () => {
      if (core.deferred.held) this.overdue = true;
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
    const { scheduler, livepatch } = this.core;
    this.status = 'running';
    this.task = scheduler.createTask(
      this.options.atomic ? 'ksoftirqd' : 'kworker',
      scheduler.shell,
    );
    livepatch.transition?.adopt(this.task);
    scheduler.start(this.task, this.run());
  }

  private leaveQueue(): boolean {
    this.alarm.ring = undefined;
    return this.core.deferred.pending.delete(this);
  }

  private finish(): void {
    this.status = 'done';
    this.core.ledger.release(this.holding);
  }

  private *run(): Blocking {
    const { cpu, scheduler } = this.core;
    const { kind, run, atomic, after } = this.options;
    if (after) yield* scheduler.waitUntil(() => after.status === 'done', { what: `its last run` });
    yield* cpu.guard(kind, () => {
      const call = cpu.call(this.module, run, []);
      return atomic ? cpu.atomically(`${kind} context`, call) : call;
    });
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

  add(job: Job): Job {
    this.pending.add(job);
    return job;
  }

  hold(held: boolean): void {
    this.held = held;
    if (!held) for (const job of this.pending) if (job.overdue) job.expedite();
  }

  /** Lets jobs run for the length of `wait`. */
  releasedFor(wait: () => boolean): boolean {
    if (!this.held) return wait();
    this.hold(false);
    const result = wait();
    this.held = true;
    return result;
  }
}
