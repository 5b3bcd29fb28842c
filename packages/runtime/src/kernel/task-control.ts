import { InputError } from '@klpkit/input';
import { EBUSY, EINVAL, type Blocking } from '@klpkit/sdk';
import { findFunction, userCall } from '../livepatch/calls.ts';
import type { Core } from './core.ts';
import { OOPSED } from '../machine/cpu.ts';
import type { StackFrame } from '../machine/events.ts';
import type { PatchState, Task } from '../machine/task.ts';

/** A task, as `ps` shows it. */
export interface TaskStatus {
  readonly pid: number;
  readonly name: string;
  /** As in `/proc/PID/patch_state`: -1 outside a transition, 0 unpatched, 1 patched. */
  readonly patchState: PatchState;
  /** What it sleeps on, if it is in the middle of a call. */
  readonly waitingFor: string | undefined;
  /** Innermost first. */
  readonly stack: StackFrame[];
}

/** A task that does as it is told. Functions are named `name`, `object:name` or `object:name,sympos`. */
export interface TaskControl extends TaskStatus {
  /** Calls a function, lets time pass until it returns, and gives its result (undefined after an oops). */
  call(fn: string, ...args: unknown[]): unknown;
  /** Starts a call and returns once it sleeps or ends. Gives 0, or `-EBUSY` if the task is in a call. */
  spawn(fn: string, ...args: unknown[]): number;
  /** As `spawn`, and the task then stays inside the function until `leave`. */
  enter(fn: string, ...args: unknown[]): number;
  /** Returns from the innermost entered function. Gives 0 or a negative errno. */
  leave(): number;
  /** Keeps the task from switching in any transition, whatever it runs, until `resume`. */
  stall(): void;
  /** Undoes `stall`. */
  resume(): void;
  /** Makes a task that starts with this one's patch state. */
  fork(name: string): TaskControl;
}

export function statusOf(task: Task): TaskStatus {
  const { pid, name, patchState } = task;
  return { pid, name, patchState, waitingFor: task.wait?.what, stack: task.stack() };
}

/** The tasks that users have named. */
export class NamedTasks {
  private readonly controls = new Map<string, TaskControl>();
  private readonly core: Core;

  constructor(core: Core) {
    this.core = core;
  }

  get(name: string): TaskControl {
    const { shell } = this.core.scheduler;
    return this.controls.get(name) ?? this.create(name, shell);
  }

  create(name: string, parent: Task): TaskControl {
    const { scheduler } = this.core;
    if (this.controls.has(name)) throw new InputError(`there is a task named ${name} already`);
    const task =
      name === scheduler.shell.name ? scheduler.shell : scheduler.createTask(name, parent);
    task.persistent = true;
    const control = new Control(this.core, task, this);
    this.controls.set(name, control);
    return control;
  }
}

class Control implements TaskControl {
  private readonly core: Core;
  private readonly task: Task;
  private readonly named: NamedTasks;

  constructor(core: Core, task: Task, named: NamedTasks) {
    this.core = core;
    this.task = task;
    this.named = named;
  }

  get pid(): number {
    return this.task.pid;
  }

  get name(): string {
    return this.task.name;
  }

  get patchState(): PatchState {
    return this.task.patchState;
  }

  get waitingFor(): string | undefined {
    return this.task.wait?.what;
  }

  get stack(): StackFrame[] {
    return this.task.stack();
  }

  call(fn: string, ...args: unknown[]): unknown {
    const { scheduler } = this.core;
    const task = this.task;
    if (task.job)
      throw new InputError(`task ${task.name} is busy: it waits for ${task.wait?.what}`);
    scheduler.start(task, this.job(fn, args, false));
    scheduler.finish(task);
    this.core.settle();
    return task.result === OOPSED ? undefined : task.result;
  }

  spawn(fn: string, ...args: unknown[]): number {
    return this.begin(this.job(fn, args, false));
  }

  enter(fn: string, ...args: unknown[]): number {
    return this.begin(this.job(fn, args, true));
  }

  leave(): number {
    if (this.task.job) return -EBUSY;
    const frame = this.task.frames.pop();
    if (!frame) return -EINVAL;
    frame.pins!.references--;
    this.core.settle();
    return 0;
  }

  stall(): void {
    this.refuseShell();
    this.task.stalled = true;
  }

  resume(): void {
    this.task.stalled = false;
    this.core.settle();
  }

  fork(name: string): TaskControl {
    return this.named.create(name, this.task);
  }

  private job(fn: string, args: unknown[], stay: boolean): Blocking<unknown> {
    return userCall(this.core, findFunction(this.core, fn), args, stay);
  }

  private begin(job: Blocking<unknown>): number {
    this.refuseShell();
    if (this.task.job) return -EBUSY;
    this.core.scheduler.start(this.task, job);
    this.core.settle();
    return 0;
  }

  private refuseShell(): void {
    if (this.task !== this.core.scheduler.shell) return;
    throw new InputError(`${this.name} is the task that runs the commands; choose another name`);
  }
}
