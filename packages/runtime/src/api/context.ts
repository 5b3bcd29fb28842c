import type { FaultId } from '@klpkit/kernel-api';
import type {
  Acquisition,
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
import { callGiven, type CallParts } from '../livepatch/calls.ts';
import type { Livepatch } from '../livepatch/livepatch.ts';
import type { Holding } from '../machine/ledger.ts';
import type { Parts } from '../machine/machine.ts';
import type { Module } from '../machine/module.ts';
import { STATE } from '../machine/state.ts';
import { Oops } from '../machine/task.ts';
import { exposeFields } from './attributes.ts';
import { labelOf } from './labels.ts';

const MAX_TASKS = 1_000_000;

export type ApiParts = CallParts &
  Parts<
    | 'faults'
    | 'log'
    | 'failures'
    | 'deferred'
    | 'listeners'
    | 'sysctls'
    | 'attributes'
    | 'states'
    | 'observers'
    | 'layouts'
  > & {
    readonly livepatch: Pick<Livepatch, 'patches'>;
    readonly registry: {
      readonly kinds: ReadonlyMap<string, Acquisition>;
      readonly constants: ReadonlyMap<string, unknown>;
    };
    readonly isDescribing: boolean;
  };

/** A kernel function, ready to be called. */
export type Implementation = (context: Context, args: unknown[]) => Blocking<unknown>;

/** What kernel API functions, built in or from plugins, are given. */
export class Context implements KernelContext {
  readonly parts: ApiParts;
  readonly caller: Module;

  constructor(parts: ApiParts, caller: Module) {
    this.parts = parts;
    this.caller = caller;
  }

  get module(): string {
    return this.caller.name;
  }

  get loaded(): boolean {
    return !this.caller.unloaded;
  }

  get task(): TaskHandle {
    return this.parts.scheduler.current;
  }

  get now(): number {
    return this.parts.scheduler.clock.now;
  }

  state<T>(create: () => T): T {
    const { states } = this.parts;
    if (!states.has(create)) states.set(create, create());
    return states.get(create) as T;
  }

  log(level: LogLevel, text: string): void {
    this.parts.log.write(level, text);
  }

  fault(rule: FaultId, message: string, handle?: unknown): void {
    this.parts.faults.report(rule, message, { notes: this.parts.ledger.historyOf(handle) });
  }

  oops(rule: FaultId, message: string, handle?: unknown): never {
    return this.parts.cpu.die(
      new Oops(rule, message, { notes: this.parts.ledger.historyOf(handle) }),
    );
  }

  fails(name: string): boolean {
    const { failures, scheduler } = this.parts;
    return failures.hit(
      name,
      this.caller.livepatch ? (scheduler.current.location ?? name) : undefined,
    );
  }

  acquire(kind: string, handle: unknown, label: string = kind): void {
    const { nature, atomic, shared } = this.parts.registry.kinds.get(kind) ?? {};
    this.parts.ledger.acquire({
      kind,
      label,
      handle,
      owner: this.caller,
      succession: 'inherited',
      lock: nature === 'lock',
      shared,
      atomic,
    });
  }

  release(kind: string, handle: unknown): boolean {
    const holding = this.parts.ledger.under(handle).findLast((held) => held.kind === kind);
    if (holding) this.parts.ledger.release(holding);
    return holding !== undefined;
  }

  holder(handle: unknown): HeldResource | undefined {
    return this.parts.ledger.under(handle).at(-1)?.resource;
  }

  mightSleep(what: string): boolean {
    return this.parts.cpu.mightSleep(what);
  }

  *waitUntil(ready: (() => boolean) | undefined, options: WaitOptions): Blocking<boolean> {
    const { scheduler, cpu } = this.parts;
    const where = scheduler.current.atomic.at(-1);
    if (where !== undefined && !options.spins && !ready?.()) {
      // No other task can run, so the wait would never end.
      if (options.timeout !== undefined) return this.mightSleep(options.what);
      this.oops('deadlock', `deadlock: waits for ${options.what} inside ${where}`);
    }
    const woke = yield* scheduler.waitUntil(ready, options);
    for (const { module, name } of scheduler.current.frames) cpu.requireLoaded(module, name);
    return woke;
  }

  call(fn: KernelFunction, ...args: unknown[]): Blocking<unknown> {
    return callGiven(this.parts, this.caller, fn, args);
  }

  callAtomic(where: string, fn: KernelFunction, ...args: unknown[]): Blocking<unknown> {
    return this.parts.cpu.atomically(where, this.call(fn, ...args));
  }

  defer(options: DeferOptions): DeferredJob {
    return this.parts.deferred.add(this.caller, options, () => this.call(options.run));
  }

  fork(name: string, fn: KernelFunction): TaskHandle {
    const { scheduler, cpu } = this.parts;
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

  *locked<T>(kind: string, job: Blocking<T>, taker: string = 'the kernel'): Blocking<T> {
    const { ledger, registry } = this.parts;
    const { shared, atomic } = registry.kinds.get(kind) ?? {};
    yield* this.waitForLock({ kind, shared }, kind, taker);
    const holding = ledger.acquire({
      kind,
      label: kind,
      handle: kind,
      owner: this.caller,
      succession: 'none',
      lock: true,
      shared,
      atomic,
    });
    try {
      return yield* job;
    } finally {
      ledger.release(holding);
    }
  }

  /** What keeps this task from taking a lock now. */
  rivalFor({ shared }: Pick<Acquisition, 'shared'>, handle: unknown): Holding | undefined {
    return this.parts.ledger.under(handle).find((held) => held.lock && !(shared && held.shared));
  }

  *waitForLock(
    lock: Pick<Acquisition, 'kind' | 'shared'>,
    handle: unknown,
    taker?: string,
  ): Blocking {
    const owner = (): TaskHandle | undefined => this.rivalFor(lock, handle)?.task;
    if (!owner()) return;
    const what = labelOf(lock.kind, handle);
    const { activity } = this.parts.scheduler.current;
    if (owner() === this.task) {
      this.oops(
        'deadlock',
        `deadlock: ${taker ?? activity} takes ${what}, which ${taker ? activity : 'it'} holds already`,
        handle,
      );
    }
    yield* this.waitUntil(() => !owner(), { what, owner });
  }

  afterGracePeriod(act: () => void): void {
    const task = this.parts.scheduler.current;
    if (task.atomic.length === 0) act();
    else (task.afterAtomic ??= []).push(act);
  }

  listen(event: string, hear: (subject: any) => Blocking<unknown>): () => void {
    return this.parts.listeners.add({ event, module: this.caller, hear });
  }

  expose(folder: string, object: object): () => void {
    const unwatched = this.parts.livepatch.patches.length > 0;
    return exposeFields(this.parts, folder, object, { module: this.caller, unwatched });
  }

  [STATE](): unknown[] {
    return [this.caller];
  }
}
