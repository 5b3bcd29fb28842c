import type { FaultId } from '@klpkit/kernel-api';
import type { Blocking, SourceLocation, TaskHandle, WaitOptions } from '@klpkit/sdk';
import type { CallbackName } from './callback-names.ts';
import type { Fault, StackFrame } from './events.ts';
import { STATE } from './state.ts';

/** As in `/proc/PID/patch_state`: -1 outside a transition, 0 unpatched, 1 patched. */
export type PatchState = -1 | 0 | 1;

/** How much code a task may run without sleeping. A statement costs 1. */
export const FUEL = 10_000_000;

export interface Frame {
  name: string;
  module: { readonly name: string; readonly unloaded: boolean; readonly livepatch: boolean };
  /** What the livepatch stack check compares. */
  code?: object;
  /** Where the frame below had got to. */
  caller: SourceLocation | undefined;
  /** The module on which a task that stays in this frame holds a reference. */
  pins?: { references: number };
}

export interface Wait extends WaitOptions {
  /** Missing for a plain sleep, which then needs no polling. */
  ready: (() => boolean) | undefined;
  deadline: number;
  interrupted: boolean;
}

/** Ends the code that a task is running. The code cannot catch it. */
export class Oops extends Error {
  readonly details: Partial<Fault> & { rule: FaultId };

  constructor(rule: FaultId, message: string, details: Partial<Fault> = {}) {
    super(message);
    this.details = { ...details, rule };
  }
}

export class Task implements TaskHandle {
  readonly pid: number;
  readonly name: string;
  patchState: PatchState = -1;
  /** Cannot be switched whatever its stack, like a task that never leaves the CPU. */
  stalled = false;
  /** Stays when its job ends. */
  persistent = false;
  /** Someone waits for its job, so sleeping earns it no fuel. */
  foreground = false;
  exited = false;
  result: unknown;

  job: Blocking<unknown> | undefined;
  wait: Wait | undefined;
  readonly frames: Frame[] = [];
  /** Why it must not sleep, innermost last. */
  readonly atomic: string[] = [];
  /** It runs a timer or the like, for which Linux uses an interrupt. */
  inInterrupt = false;
  /** The next call that may sleep does, so that deferred code is still under way after its cancel. */
  isSlow = false;
  /** To do once it leaves atomic context, which ends an RCU grace period. */
  afterAtomic: (() => void)[] | undefined;
  /** The livepatch callback that it is in. */
  callback: CallbackName | undefined;
  /** The help for an exception in that callback. */
  hazard: string | undefined;
  /** What the kernel asked it to do, such as `pre-patch of vmlinux`. */
  activity = 'its own code';
  /** Tells one request to a task from the next. */
  request = 0;
  /** Its last call needed more of its arguments than fresh objects have. */
  guessed = false;
  /** The code that it last entered asked for a shadow variable and got null. */
  missedShadow = false;
  /** What its last call was given. */
  arguments: readonly unknown[] = [];

  location: SourceLocation | undefined;
  /** The last line of the function that returned last. */
  returnedFrom: SourceLocation | undefined;
  fuel = FUEL;
  /** Where the exception in flight was thrown. */
  crash: { error: unknown; location: SourceLocation | undefined; stack: StackFrame[] } | undefined;
  private readonly wake: (task: Task) => void;

  constructor(pid: number, name: string, wake: (task: Task) => void) {
    this.pid = pid;
    this.name = name;
    this.wake = wake;
  }

  interrupt(): void {
    if (!this.wait?.interruptible) return;
    this.wait.interrupted = true;
    this.wake(this);
  }

  leaveAtomic(reason: string): void {
    this.atomic.splice(this.atomic.lastIndexOf(reason), 1);
    if (this.atomic.length === 0) for (const act of this.afterAtomic?.splice(0) ?? []) act();
  }

  /** What messages call it. */
  get title(): string {
    return this.callback ? this.activity : this.name;
  }

  stack(): StackFrame[] {
    const stack = this.frames.map(({ name, module }, depth) => ({
      function: name,
      module: module.name,
      location: depth + 1 < this.frames.length ? this.frames[depth + 1]!.caller : this.location,
    }));
    return stack.reverse();
  }

  [STATE](): unknown[] {
    const frames = this.frames.flatMap(({ name, module, caller }) => [name, module, caller?.line]);
    const place = this.job && [this.wait?.what, this.location?.line, this.location?.column];
    return [this.patchState, this.stalled, this.exited, place, ...frames];
  }
}
