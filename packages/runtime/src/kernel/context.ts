import type {
  Blocking,
  DeferOptions,
  DeferredJob,
  HeldResource,
  KernelContext,
  KernelFunction,
  LogLevel,
  TaskHandle,
  WaitOptions,
} from '@klpkit/sdk';
import type { Core } from './core.ts';
import { Job } from './deferred.ts';
import type { Module } from './module.ts';
import { STATE } from './state.ts';
import { Oops } from './task.ts';

const MAX_TASKS = 1_000_000;

/** What kernel API functions, built in or from plugins, are given. */
export class Context implements KernelContext {
  readonly core: Core;
  readonly caller: Module;

  constructor(core: Core, caller: Module) {
    this.core = core;
    this.caller = caller;
  }

  get module(): string {
    return this.caller.name;
  }

  get loaded(): boolean {
    return !this.caller.unloaded;
  }

  get task(): TaskHandle {
    return this.core.scheduler.current;
  }

  get now(): number {
    return this.core.scheduler.clock.now;
  }

  state<T>(create: () => T): T {
    return this.core.state(create);
  }

  log(level: LogLevel, text: string): void {
    this.core.log(level, text);
  }

  fault(rule: string, message: string, handle?: unknown): void {
    this.core.faults.report(rule, message, { notes: this.core.ledger.historyOf(handle) });
  }

  oops(rule: string, message: string, handle?: unknown): never {
    return this.core.cpu.die(
      new Oops(rule, message, { notes: this.core.ledger.historyOf(handle) }),
    );
  }

  fails(name: string): boolean {
    const { failures, scheduler } = this.core;
    return failures.hit(
      name,
      this.caller.livepatch ? (scheduler.current.location ?? name) : undefined,
    );
  }

  acquire(kind: string, handle: unknown, label: string = kind): void {
    const { lock, atomic } = this.core.registry.kinds.get(kind) ?? {};
    this.core.ledger.acquire({
      kind,
      label,
      handle,
      owner: this.caller,
      succession: 'inherited',
      lock,
      atomic,
    });
  }

  release(kind: string, handle: unknown): boolean {
    const holding = this.core.ledger.under(handle).findLast((held) => held.kind === kind);
    if (holding) this.core.ledger.release(holding);
    return holding !== undefined;
  }

  holder(handle: unknown): HeldResource | undefined {
    return this.core.ledger.under(handle).at(-1)?.resource;
  }

  mightSleep(what: string): boolean {
    return this.core.cpu.mightSleep(what);
  }

  *waitUntil(ready: (() => boolean) | undefined, options: WaitOptions): Blocking<boolean> {
    const { scheduler, cpu } = this.core;
    const where = scheduler.current.atomic.at(-1);
    if (where !== undefined && !ready?.()) {
      // No other task can run, so the wait would never end.
      if (options.timeout !== undefined) return this.mightSleep(options.what);
      this.oops('deadlock', `deadlock: waits for ${options.what} inside ${where}`);
    }
    const woke = yield* scheduler.waitUntil(ready, options);
    for (const { module, name } of scheduler.current.frames) cpu.requireLoaded(module, name);
    return woke;
  }

  call(fn: KernelFunction, ...args: unknown[]): Blocking<unknown> {
    return this.core.cpu.call(this.caller, fn, args);
  }

  callAtomic(where: string, fn: KernelFunction, ...args: unknown[]): Blocking<unknown> {
    return this.core.cpu.atomically(where, this.call(fn, ...args));
  }

  defer(options: DeferOptions): DeferredJob {
    return this.core.deferred.add(new Job(this.core, this.caller, options));
  }

  fork(name: string, fn: KernelFunction): TaskHandle {
    const { scheduler, cpu } = this.core;
    const parent = scheduler.current;
    if (scheduler.tasks.size >= MAX_TASKS) this.oops('oops', `more than ${MAX_TASKS} tasks`);
    const child = scheduler.createTask(name, parent);
    const body = (): Blocking<unknown> => cpu.guard(`thread ${name}`, () => this.call(fn));
    // As with deferred jobs, a chain of forks must let time pass.
    function* later(): Blocking<unknown> {
      yield* scheduler.waitUntil(undefined, { what: 'its first run', timeout: 1 });
      return yield* body();
    }
    scheduler.start(child, parent.persistent ? body() : later());
    return child;
  }

  [STATE](): unknown[] {
    return [this.caller];
  }
}
