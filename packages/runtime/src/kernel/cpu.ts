// Runs module code in the current task: keeps its stack, and turns whatever goes wrong into a fault.

import { messageOf } from '@klpkit/input';
import type { Blocking, KernelFunction, SourceLocation } from '@klpkit/sdk';
import { closureOf, invoke } from '../loader/hooks.ts';
import type { Core } from './core.ts';
import { noteAt } from './faults.ts';
import type { Module } from './module.ts';
import { FUEL, Oops, type Frame, type Task } from './task.ts';

const MAX_DEPTH = 400;
const CALL_COST = 30;

/** What `guard` gives for code that oopsed. */
export const OOPSED = Symbol('oopsed');

export class Cpu {
  /** The last line of a livepatch to have run. */
  lastPatchLine: SourceLocation | undefined;
  private requests = 0;
  private readonly core: Core;

  constructor(core: Core) {
    this.core = core;
  }

  /** Charges the current task for work, and ends its code if it has run too long or has oopsed. */
  spend(fuel: number): void {
    const task = this.core.scheduler.current;
    if (task.crash?.error instanceof Oops) throw task.crash.error;
    if ((task.fuel -= fuel) >= 0) return;
    this.die(
      new Oops('soft-lockup', `soft lockup: ${task.activity} does not end`, {
        help: 'Look for a loop without an end.',
      }),
    );
  }

  die(oops: Oops): never {
    this.noteCrash(this.core.scheduler.current, oops);
    throw oops;
  }

  /** Runs `job` under a stack frame. */
  *inFrame<T>(name: string, module: Module, job: Blocking<T>, code?: object): Blocking<T> {
    const task = this.core.scheduler.current;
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
    if (module.unloaded) this.core.scheduler.current.location ??= closureOf(fn)?.location;
    return this.inFrame(fn.name || '(anonymous)', module, invoke(fn, self, args));
  }

  requireLoaded(module: Frame['module'], what: string): void {
    if (!module.unloaded) return;
    const { activity } = this.core.scheduler.current;
    this.die(
      new Oops('unloaded-code', `${activity} runs ${what} in unloaded module ${module.name}`),
    );
  }

  /** The way into module code from the kernel. Whatever the code does, the kernel goes on. */
  *guard(activity: string, job: () => Blocking<unknown>): Blocking<unknown> {
    const { scheduler, faults, ledger } = this.core;
    const task = scheduler.current;
    const { activity: outerActivity, request: outerRequest } = task;
    const outerLocks = ledger.locks.size > 0 ? new Set(ledger.locks) : undefined;
    Object.assign(task, { activity, request: ++this.requests, fuel: FUEL });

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
      else faults.report('oops', `${activity} threw: ${messageOf(cause)}`, { location, stack });
      result = OOPSED;
    }

    for (const lock of ledger.locks) {
      if (lock.task !== task || outerLocks?.has(lock)) continue;
      if (result !== OOPSED) {
        faults.report('lock-held', `${lock.label} is still held when ${activity} returns`, {
          location: lock.resource.location,
          notes: noteAt(task.returnedFrom, 'returns with it held'),
          help: 'Unlock it on every path. A lock has an owner, and the next callback may run in another task.',
        });
      }
      ledger.writeOff(lock);
    }
    Object.assign(task, { activity: outerActivity, request: outerRequest, crash: undefined });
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
    return this.core.scheduler.drive(this.guard(activity, () => this.call(module, fn, args, self)));
  }

  mightSleep(what: string): boolean {
    const { scheduler, faults, ledger } = this.core;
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
    const { atomic } = this.core.scheduler.current;
    atomic.push(where);
    try {
      return yield* job;
    } finally {
      atomic.splice(atomic.lastIndexOf(where), 1);
    }
  }

  private noteCrash(task: Task, error: unknown): void {
    if (task.crash && (task.crash.error === error || task.crash.error instanceof Oops)) return;
    task.crash = { error, location: task.location, stack: task.stack() };
  }
}
