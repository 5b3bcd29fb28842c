import type { ModuleDefinition, ModuleFactory } from '../module.ts';
import type { KernelFunction } from '../patch.ts';
import type { SourceLocation } from './diagnostic.ts';
import type { FunctionRecord } from './record.ts';
import type { ResourceKind } from './resource.ts';

/** A step that may sleep. Run it with `yield*` from a generator function. */
export type Blocking<T = void> = Generator<unknown, T, undefined>;

/** The levels of the kernel log, most urgent first. */
export type LogLevel = 'emerg' | 'alert' | 'crit' | 'err' | 'warn' | 'notice' | 'info' | 'debug';

/** A task, as kernel API code sees it. */
export interface TaskHandle {
  /** As in `/proc`. */
  readonly pid: number;
  /** Its command name. */
  readonly name: string;
  /** Whether it has ended. */
  readonly exited: boolean;
  /** What its function returned, once it has ended. */
  readonly result: unknown;
  /** Ends its sleep early, if that is interruptible. */
  interrupt(): void;
}

/** How to wait. */
export interface WaitOptions {
  /** What is waited for, to complete "waiting for …". */
  what: string;
  /** Give up after this many milliseconds. */
  timeout?: number;
  /** Give up on a signal. */
  interruptible?: boolean;
  /** It spins and does not sleep, so atomic context may wait too. */
  spins?: boolean;
  /** The task that must act first. A cycle of these is a deadlock. */
  owner?: () => TaskHandle | undefined;
}

/** Code to run later, in a task of its own. */
export interface DeferOptions {
  /** What messages call it, such as `timer`. */
  kind: string;
  /** The module's function. */
  run: KernelFunction;
  /** What messages call this one, if its function has no name. */
  name?: string | undefined;
  /** In milliseconds. */
  delay: number;
  /** Whether it must not sleep. */
  atomic?: boolean;
  /** An earlier job that it must not overlap. */
  after?: DeferredJob | undefined;
}

/** Deferred code. Its module must not unload before it is `done`. */
export interface DeferredJob {
  /** A cancelled job is `done`. */
  readonly status: 'pending' | 'running' | 'done';
  /** The task that runs it, once it has started. */
  readonly task: TaskHandle | undefined;
  /** Drops it if it is pending, and says whether it was. */
  cancel(): boolean;
  /** Starts it now if it is pending. */
  expedite(): void;
}

/** One kernel, as seen from the module that called a kernel function. */
export interface KernelContext {
  /** The calling module's name. */
  readonly module: string;
  /** False once that module is gone. */
  readonly loaded: boolean;
  /** The running task. */
  readonly task: TaskHandle;
  /** The virtual clock, in milliseconds. */
  readonly now: number;
  /**
   * This kernel's value for `create`, made on first use. Keep all state here: `verify` reads it. An
   * object with a method under `Symbol.for('klpkit.state')` is read as the array that this returns.
   */
  state<T>(create: () => T): T;
  /** Adds to the kernel log. */
  log(level: LogLevel, text: string): void;
  /** Reports a fault at the caller's line and goes on. Given a handle, it shows its history too. */
  fault(rule: string, message: string, handle?: unknown): void;
  /** Reports a fault and ends the calling code. */
  oops(rule: string, message: string, handle?: unknown): never;
  /** Whether this call should fail. Asking makes `verify` try both answers. */
  fails(name: string): boolean;
  /** Enters a resource in the ledger. Functions with a record or a `ResourceKind` do this by themselves. */
  acquire(kind: string, handle: unknown, label?: string): void;
  /** Takes a resource out of the ledger, and says whether it was there. */
  release(kind: string, handle: unknown): boolean;
  /** Who holds a resource, if anyone does. */
  holder(handle: unknown): HeldResource | undefined;
  /** Reports a fault and returns false in atomic context. */
  mightSleep(what: string): boolean;
  /** Sleeps until `ready`, or with none until the timeout. The result is false if it gave up. */
  waitUntil(ready: (() => boolean) | undefined, options: WaitOptions): Blocking<boolean>;
  /** Calls a function of the module. */
  call(fn: KernelFunction, ...args: unknown[]): Blocking<unknown>;
  /** Calls a function of the module where it must not sleep; `where` completes "sleeps in …". */
  callAtomic(where: string, fn: KernelFunction, ...args: unknown[]): Blocking<unknown>;
  /** Runs a function of the module later. */
  defer(options: DeferOptions): DeferredJob;
  /** Runs a function of the module in a child of the current task. */
  fork(name: string, fn: KernelFunction): TaskHandle;
  /** Runs `job` under the lock of this kind, of which there is only one, such as `rtnl lock`. */
  locked<T>(kind: string, job: Blocking<T>): Blocking<T>;
  /** Does `act` once no RCU reader can be running: now, or when this task leaves atomic context. */
  afterGracePeriod(act: () => void): void;
  /**
   * Runs `hear` at each `event`, until the function returned is called. The kernel raises `module`,
   * with a `KlpObject`, as a module changes state. A script's `trigger` and `verify` raise any.
   */
  listen(event: string, hear: (subject: any) => Blocking<unknown>): () => void;
  /**
   * Shows the numbers in an object as files in a folder of `/sys/class`, such as `net/eth0`, until the
   * function returned is called. `verify` watches them as it does globals.
   */
  expose(folder: string, object: object): () => void;
}

/** An entry of the ledger. */
export interface HeldResource {
  /** Unique within one kernel. */
  readonly id: number;
  /** Such as `allocation` or `mutex`. */
  readonly kind: string;
  /** What messages call it. */
  readonly label: string;
  /** The module that must release it. */
  readonly module: string;
  /** The task that took it. */
  readonly task: string;
  /** What took it, such as `pre-patch of vmlinux`. */
  readonly during: string;
  /** The line that took it. */
  readonly location: SourceLocation | undefined;
}

/** A row of `lsmod`. */
export interface ModuleStatus {
  /** The module's name. */
  name: string;
  /** Its reference count; `rmmod` needs 0. */
  references: number;
}

/** A patch under `/sys/kernel/livepatch`. */
export interface PatchStatus {
  /** The patch's name. */
  name: string;
  /** Its `enabled` file. */
  enabled: boolean;
  /** Its `transition` file. */
  transition: boolean;
  /** The names of the objects that are patched. */
  patched: string[];
}

/** What an invariant may look at. */
export interface KernelView {
  /** The loaded modules, oldest first. */
  lsmod(): ModuleStatus[];
  /** The patches, oldest first. */
  patches(): PatchStatus[];
  /** What is acquired and not yet released. */
  held(): HeldResource[];
  /** A global's value, as `name` or `module:name`; undefined if there is none now. */
  get<T = number>(variable: string): T | undefined;
}

/** Something that must hold whenever the kernel is at rest. `verify` checks it in every state. */
export interface Invariant {
  /** Shown when it fails. */
  name: string;
  /** Returns false, or a text that says what is wrong, when it does not hold. */
  check(kernel: KernelView): boolean | string | void;
}

/** Implements a kernel function. Write a generator function if it may sleep. */
export type ApiFunction = (kernel: KernelContext, ...args: any[]) => unknown;

/** The part of a plugin that the simulated kernel reads. */
export interface KernelPlugin {
  /** Shown in errors. */
  name: string;
  /** Kernel functions, which patches import by name from `klpkit/sdk`. */
  api?: Record<string, ApiFunction>;
  /** Modules for `modprobe`, and additions to `vmlinux`. Keep their state in `variables`. */
  modules?: readonly (ModuleDefinition | ModuleFactory<ModuleDefinition>)[];
  /** Pairs of functions that acquire and release. */
  resources?: readonly ResourceKind[];
  /** What kernel functions do, by name. Each replaces the built-in record of its name. */
  functions?: Readonly<Record<string, FunctionRecord>>;
  /** Constants of the kernel, which patches import by name from `klpkit/sdk`. */
  constants?: Readonly<Record<string, number | string>>;
  /** Checked after every command. */
  invariants?: readonly Invariant[];
}
