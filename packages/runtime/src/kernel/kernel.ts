import { InputError, didYouMean, moduleName } from '@klpkit/input';
import {
  ENOENT,
  type HeldResource,
  type KernelView,
  type ModuleStatus,
  type PatchStatus,
} from '@klpkit/sdk';
import type { Bundle } from '../bundle/format.ts';
import { errnoName } from '@klpkit/script';
import type { Patch } from '../livepatch/patch.ts';
import { KernelImage, type KernelOptions } from './boot.ts';
import type { Core } from './core.ts';
import type { Direction, Fault, KernelEvent } from '../machine/events.ts';
import { listFolder, readFile, writeFile } from './files.ts';
import type { ModuleSource } from '../machine/module-source.ts';
import type { ModuleArguments } from './module-loader.ts';
import { NamedTasks, statusOf, type TaskControl, type TaskStatus } from './task-control.ts';
import { findVariable, viewOf } from './view.ts';
import { waitForTransition } from './wait.ts';

/** A transition that has not finished. */
export interface TransitionStatus {
  patch: string;
  direction: Direction;
  /** The tasks that have yet to switch, each with the function that holds it, if one does. */
  blockers: (TaskStatus & { function: string | undefined })[];
  /** What the patch holds meanwhile. */
  held: HeldResource[];
}

/** Which calls `fail` spoils: the nth from now, all of them, or none any more. */
export type FailWhen = number | 'always' | 'never';

const STEP_OF_LOADING = /^(init|patch|resolve):(.+)$/;
const MAX_SLEEP = 24 * 3600 * 1000;

/** @internal The core behind a kernel, for the runtime's own tools. */
export const CORE = Symbol('core');

/**
 * A simulated Linux kernel. Commands return 0 or a negative errno, as their system calls do, after
 * everything that can run without time passing has run. Misuse throws `InputError`.
 */
export class Kernel implements KernelView {
  /** @internal */
  readonly [CORE]: Core;
  private readonly view: KernelView;
  private readonly tasks: NamedTasks;

  /** @internal */
  constructor(core: Core) {
    this[CORE] = core;
    this.view = viewOf(core);
    this.tasks = new NamedTasks(core);
  }

  /** The virtual clock, in milliseconds. */
  get now(): number {
    return this[CORE].scheduler.clock.now;
  }

  /** Every fault so far. A good patch leaves this empty. */
  get faults(): readonly Fault[] {
    return this[CORE].faults.all;
  }

  /** Everything that has happened, in order. */
  get events(): readonly KernelEvent[] {
    return this[CORE].events.history;
  }

  /** Hears each later event. Returns the function that stops it. */
  subscribe(listener: (event: KernelEvent) => void): () => void {
    return this[CORE].events.subscribe(listener);
  }

  /** The lines of the kernel log, without times. */
  dmesg(): string[] {
    return this.events.flatMap((event) => (event.type === 'log' ? [event.text] : []));
  }

  /** Loads a module, or loads and enables a patch. */
  insmod(source: ModuleSource, parameters?: ModuleArguments): number {
    return this.command((core) => core.loader.load(source, parameters));
  }

  /** Loads one of the kernel's own modules, unless it is loaded. */
  modprobe(name: string, parameters?: ModuleArguments): number {
    const { modules, available } = this[CORE];
    if (modules.loaded.has(moduleName(name))) return 0;
    const source = available.find(moduleName(name));
    return source ? this.insmod(source, parameters) : -ENOENT;
  }

  /** Unloads a module or a disabled patch. What it still holds is reported as a leak. */
  rmmod(name: string): number {
    return this.command((core) => core.loader.unload(name));
  }

  /** Writes 0 to a patch's `enabled` file: disables it, or reverses its enable. */
  disable(patch: string): number {
    return this.onPatch(patch, (core, found) => core.livepatch.setEnabled(found, false));
  }

  /** Writes 1 to a patch's `enabled` file: reverses its disable. */
  enable(patch: string): number {
    return this.onPatch(patch, (core, found) => core.livepatch.setEnabled(found, true));
  }

  /** Switches the remaining tasks whether or not that is safe. */
  force(patch: string): number {
    return this.onPatch(patch, (core, found) => core.livepatch.force(found));
  }

  /** The loaded modules, oldest first. */
  lsmod(): ModuleStatus[] {
    return this.view.lsmod();
  }

  /** The patches under `/sys/kernel/livepatch`, oldest first. */
  patches(): PatchStatus[] {
    return this.view.patches();
  }

  /** What is acquired and not yet released, by one module or by all. */
  held(module?: string): HeldResource[] {
    return this.view
      .held()
      .filter((held) => module === undefined || held.module === moduleName(module));
  }

  /** The transition under way, with who holds it up. */
  transition(): TransitionStatus | undefined {
    const { transition } = this[CORE].livepatch;
    if (!transition) return undefined;
    const blockers = transition
      .blockers()
      .map(({ task, func }) => ({ ...statusOf(task), function: func?.name }));
    const { name } = transition.patch;
    return { patch: name, direction: transition.direction, blockers, held: this.held(name) };
  }

  /** Calls a function through the redirection, as `TaskControl.call` does. With no arguments it passes fresh objects. */
  call(fn: string, ...args: unknown[]): unknown {
    return this.task(this[CORE].scheduler.shell.name).call(fn, ...args);
  }

  /** The task of that name, made on first use. */
  task(name: string): TaskControl {
    return this.tasks.get(name);
  }

  /** Every task. */
  ps(): TaskStatus[] {
    return [...this[CORE].scheduler.tasks].map(statusOf);
  }

  /** Lets time pass: sleepers wake, timers and work fire, and a stalled transition is retried. */
  sleep(milliseconds: number): void {
    if (!(milliseconds >= 0 && milliseconds <= MAX_SLEEP))
      throw new InputError('a sleep must be from 0 to 24 hours');
    const core = this[CORE];
    core.scheduler.runUntil(() => false, this.now + milliseconds);
    core.rest();
  }

  /** Lets time pass until no transition is under way. After 120 seconds that is a fault, and it gives `-ETIMEDOUT`. */
  wait(): number {
    return waitForTransition(this[CORE]);
  }

  /**
   * Makes a fallible kernel function fail. `init:MODULE` fails a module's init, `resolve:OBJECT`
   * refuses an object before its pre-patch, and `patch:OBJECT` after it.
   */
  fail(name: string, when: FailWhen = 1): void {
    const { registry, failures } = this[CORE];
    const [, step, object = ''] = STEP_OF_LOADING.exec(name) ?? [];
    if (step === undefined && !registry.functions.has(name)) {
      throw new InputError(
        `there is no kernel function ${name}${didYouMean(name, registry.functions.keys())}`,
      );
    }
    if (typeof when === 'number' && !(Number.isInteger(when) && when > 0))
      throw new InputError('calls are counted from 1');
    failures.plan(step === undefined ? name : `${step}:${moduleName(object)}`, when);
  }

  /** From now on, gives whatever this patch targets and the kernel lacks an empty stand-in. */
  standIn(patch: Bundle): void {
    const { available, modules } = this[CORE];
    available.standInFor(patch.manifest);
    for (const module of modules.all()) available.supplySymbols(module);
  }

  /** The value of a global or parameter, named `name` or `module:name`; undefined if there is none. */
  get<T = number>(variable: string): T | undefined {
    return this.view.get<T>(variable);
  }

  /** Sets a global, as a debugger would. */
  set(variable: string, value: unknown): void {
    const found = findVariable(this[CORE], variable);
    if (!found) throw new InputError(`no loaded object has a variable ${variable}`);
    found.value = value;
    this[CORE].settle();
  }

  /** A file of `/sys` or `/proc`, without its last newline. */
  read(path: string): string {
    return orThrow(path, readFile(this[CORE], path));
  }

  /** The names in a folder of `/sys` or `/proc`. */
  ls(path: string): string[] {
    return orThrow(path, listFolder(this[CORE], path));
  }

  /** Writes to a file of `/sys` or `/proc`. */
  write(path: string, value: string | number): number {
    return this.command((core) => writeFile(core, path, String(value)));
  }

  private onPatch(name: string, act: (core: Core, patch: Patch) => number): number {
    const patch = this[CORE].livepatch.visible().find((each) => each.name === moduleName(name));
    return patch ? this.command((core) => act(core, patch)) : -ENOENT;
  }

  private command(act: (core: Core) => number): number {
    const core = this[CORE];
    core.livepatch.busy = true;
    try {
      return act(core);
    } finally {
      core.livepatch.busy = false;
      core.settle();
    }
  }
}

function orThrow<T>(path: string, result: T | number): T {
  if (typeof result === 'number') throw new InputError(`cannot open ${path}: ${errnoName(result)}`);
  return result;
}

/** Boots a simulated kernel. Two kernels share nothing. */
export function createKernel(options: KernelOptions = {}): Kernel {
  return new Kernel(new KernelImage(options).boot());
}
