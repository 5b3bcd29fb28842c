// Runs module code in the current task: keeps its stack, and turns whatever goes wrong into a fault.

import { messageOf } from '@klpkit/input';
import type { Blocking, KernelFunction, SourceLocation } from '@klpkit/sdk';
import { closureOf, invoke } from '../loader/hooks.ts';
import { noteAt, type FaultLog } from './faults.ts';
import type { Holding, Ledger } from './ledger.ts';
import type { Module } from './module.ts';
import type { Scheduler } from './scheduler.ts';
import { FUEL, Oops, type Frame, type Task } from './task.ts';

const MAX_DEPTH = 400;
const CALL_COST = 30;

/** What `guard` gives for code that oopsed. */
export const OOPSED = Symbol('oopsed');

export class Cpu {
  /** The last line of a livepatch to have run. */
  lastPatchLine: SourceLocation | undefined;
  private requests = 0;
  private readonly scheduler: Scheduler;
  private readonly faults: FaultLog;
  private readonly ledger: Ledger;

  constructor(scheduler: Scheduler, faults: FaultLog, ledger: Ledger) {
    this.scheduler = scheduler;
    this.faults = faults;
    this.ledger = ledger;
  }

  /** Charges the current task for work, and ends its code if it has run too long or has oopsed. */
  spend(fuel: number): void {
    const task = this.scheduler.current;
    if (task.crash?.error instanceof Oops) throw task.crash.error;
    if ((task.fuel -= fuel) >= 0) return;
    this.die(
      new Oops('soft-lockup', `soft lockup: ${task.activity} does not end`, {
        help: 'Look for a loop without an end.',
      }),
    );
  }

  die(oops: Oops): never {
    this.noteCrash(this.scheduler.current, oops);
    throw oops;
  }

  /** Runs `job` under a stack frame. */
  *inFrame<T>(name: string, module: Module, job: Blocking<T>, code?: object): Blocking<T> {
    const task = this.scheduler.current;
    const frame: Frame = { name, module, code, caller: task.location };
    this.spend(CALL_COST);
    if (task.frames.length >= MAX_DEPTH) {
      this.die(
        new Oops('stack-overflow', `stack overflow: ${name} recurses over ${MAX_DEPTH} calls deep`),
      );
    }
    task.frames.push(frame);
    try {
      this.requireLoaded(module, name);
      return yield* job;
    } catch (error) {
      this.noteCrash(task, error);
      throw error;
    } finally {
      task.frames.pop();
      task.returnedFrom = task.location;
      if (module.livepatch) this.lastPatchLine = task.location;
      task.location = frame.caller;
    }
  }

  /** Calls a function that a module gave to the kernel. */
  call(module: Module, fn: KernelFunction, args: unknown[], self?: unknown): Blocking<unknown> {
    if (typeof fn !== 'function') throw new TypeError('the kernel was given no function to call');
    if (module.unloaded) this.scheduler.current.location ??= closureOf(fn)?.location;
    return this.inFrame(
      fn.name || '(anonymous)',
      module,
      invoke(fn, self, args),
      module.symbolOf(fn) ?? fn,
    );
  }

  requireLoaded(module: Frame['module'], what: string): void {
    if (!module.unloaded) return;
    const { activity } = this.scheduler.current;
    this.die(
      new Oops('unloaded-code', `${activity} runs ${what} in unloaded module ${module.name}`),
    );
  }

  /** The way into module code from the kernel. Whatever the code does, the kernel goes on. */
  *guard(activity: string, job: () => Blocking<unknown>): Blocking<unknown> {
    const { scheduler, faults, ledger } = this;
    const task = scheduler.current;
    const { activity: outerActivity, request: outerRequest } = task;
    const outerLocks = ledger.locks.size > 0 ? new Set(ledger.locks) : undefined;
    task.activity = activity;
    task.request = ++this.requests;
    task.fuel = FUEL;
    task.missedShadow = false;

    let result: unknown;
    try {
      result = yield* job();
      if (result instanceof Promise) {
        result.catch(() => {});
        task.crash = { error: undefined, location: task.returnedFrom, stack: [] };
        throw (task.crash.error = new Error(
          'it is async, and the kernel does not wait for a promise',
        ));
      }
    } catch (error) {
      this.noteCrash(task, error);
      const { error: cause, location, stack } = task.crash!;
      if (cause instanceof Oops)
        faults.report(cause.details.rule, cause.message, { location, stack, ...cause.details });
      else
        faults.report('oops', `${activity} threw: ${messageOf(cause)}`, {
          location,
          stack,
          ...(task.hazard !== undefined && { help: task.hazard }),
        });
      faults.untilFirstOops ??= faults.all.length;
      result = OOPSED;
    }

    if (ledger.locks.size > 0) {
      const kept = [...ledger.locks].filter((lock) => lock.task === task && !outerLocks?.has(lock));
      if (result !== OOPSED) this.reportKeptLocks(task, kept);
      for (const lock of kept) ledger.writeOff(lock);
    }
    task.activity = outerActivity;
    task.request = outerRequest;
    task.crash = undefined;
    return result;
  }

  /** `guard` for callers that cannot yield. */
  run(
    activity: string,
    module: Module,
    fn: KernelFunction,
    args: unknown[] = [],
    self?: unknown,
  ): unknown {
    return this.scheduler.drive(this.guard(activity, () => this.call(module, fn, args, self)));
  }

  mightSleep(what: string): boolean {
    const { scheduler, faults, ledger } = this;
    const task = scheduler.current;
    const reason = task.atomic.at(-1);
    if (reason === undefined) return true;
    const lock = [...ledger.locks].findLast((held) => held.task === task && held.label === reason);
    faults.report(
      'sleep-in-atomic',
      `sleeping function called from invalid context: ${what} may sleep ${lock ? 'under' : 'in'} ${reason}`,
      {
        notes: noteAt(lock?.resource.location, 'taken'),
        help: 'Move the call out of the atomic section, or allocate with GFP_ATOMIC.',
      },
    );
    return false;
  }

  *atomically<T>(where: string, job: Blocking<T>): Blocking<T> {
    const task = this.scheduler.current;
    task.atomic.push(where);
    try {
      return yield* job;
    } finally {
      task.leaveAtomic(where);
    }
  }

  private reportKeptLocks(task: Task, kept: readonly Holding[]): void {
    for (const { label, resource, comesWith } of kept) {
      if (comesWith && kept.some(({ handle }) => handle === comesWith.handle)) continue;
      this.faults.report('lock-held', `${label} is still held when ${task.activity} returns`, {
        location: resource.location,
        notes: noteAt(task.returnedFrom, 'returns with it held'),
        help: comesWith
          ? `The lock was dropped by a function that does not undo all of ${comesWith.takenBy}. Use the unlock with the matching suffix.`
          : 'Unlock it on every path. A lock has an owner, and the next callback may run in another task.',
      });
    }
  }

  private noteCrash(task: Task, error: unknown): void {
    if (task.crash && (task.crash.error === error || task.crash.error instanceof Oops)) return;
    task.crash = { error, location: task.location, stack: task.stack() };
  }
}
