// The consistency model: tasks move to the new state one by one, each when it is outside every
// function that the move would change.

import type { Alarm } from '../machine/clock.ts';
import type { Parts } from '../machine/machine.ts';
import type { Direction, KernelEvent } from '../machine/events.ts';
import type { Task } from '../machine/task.ts';
import type { PatchedFunction, Patch } from './patch.ts';
import { codeOf, type Redirects } from './redirects.ts';

const RETRY_EVERY = 1000;
const SIGNAL_EVERY = 15;

/** A task that cannot switch yet. A stalled task needs no function for that. */
export interface Blocker {
  task: Task;
  func: PatchedFunction | undefined;
}

/** What a transition needs of the livepatch core. */
export interface TransitionHost {
  readonly redirects: Redirects;
  retry(): void;
}

type TransitionParts = Parts<'scheduler' | 'events' | 'log'>;

export class Transition {
  readonly patch: Patch;
  direction: Direction;
  private completing = false;
  private retries = 0;
  private alarm: Alarm | undefined;
  private readonly reported = new Set<Task>();
  private readonly parts: TransitionParts;
  private readonly host: TransitionHost;

  constructor(parts: TransitionParts, host: TransitionHost, patch: Patch, direction: Direction) {
    this.parts = parts;
    this.host = host;
    this.patch = patch;
    this.direction = direction;
    this.log('debug', `initializing ${direction} transition`);
    for (const task of parts.scheduler.tasks) task.patchState = this.target === 1 ? 0 : 1;
  }

  get target(): 0 | 1 {
    return this.direction === 'patching' ? 1 : 0;
  }

  start(): void {
    this.log('notice', `starting ${this.direction} transition`);
    this.announce('start');
    this.patch.enabled = this.direction === 'patching';
    this.retries = 0;
    this.reported.clear();
    this.scheduleRetry();
  }

  reverse(): void {
    const from = this.direction;
    this.direction = from === 'patching' ? 'unpatching' : 'patching';
    this.log('debug', `reversing transition from ${from} to ${this.direction}`);
    this.announce('reverse');
    this.start();
  }

  /** Turns round a transition that has not started. */
  cancel(): void {
    this.log('debug', 'canceling patching transition, going to unpatch');
    this.direction = 'unpatching';
    this.announce('cancel');
  }

  force(): void {
    this.parts.log.write('warn', 'livepatch: forcing remaining tasks to the patched state');
    this.announce('force');
    for (const task of this.parts.scheduler.tasks) task.patchState = this.target;
  }

  /** An idle worker would have switched long before it was given a job. */
  adopt(worker: Task): void {
    if (!this.completing) worker.patchState = this.target;
  }

  blockers(): Blocker[] {
    const blockers: Blocker[] = [];
    let unsafe: Map<unknown, PatchedFunction> | undefined;
    for (const task of this.parts.scheduler.tasks) {
      if (task.patchState === this.target) continue;
      if (task.frames.length > 0) unsafe ??= this.unsafeCode();
      const func = unsafe?.get(task.frames.findLast(({ code }) => unsafe!.has(code))?.code);
      if (func || task.stalled) blockers.push({ task, func });
    }
    return blockers;
  }

  /** Switches every task that can switch, and says whether all have. */
  switchTasks(): boolean {
    const { scheduler, events } = this.parts;
    const blockers = this.blockers();
    const blocked = new Set(blockers.map(({ task }) => task));
    for (const task of scheduler.tasks) {
      if (blocked.has(task)) continue;
      task.patchState = this.target;
      if (this.reported.delete(task))
        events.emit({ type: 'task', task: task.name, pid: task.pid, state: 'switch' });
    }
    if (blockers.length > 0 && this.reported.size === 0) this.announce('stall');
    for (const blocker of blockers)
      if (!this.reported.has(blocker.task)) this.reportBlocker(blocker);
    return blockers.length === 0;
  }

  /** Before the last callbacks run. */
  beginCompletion(): void {
    this.log('debug', `completing ${this.direction} transition`);
    if (this.alarm) this.alarm.ring = undefined;
    for (const task of this.parts.scheduler.tasks) task.patchState = -1;
    this.completing = true;
  }

  /** After them. */
  endCompletion(): void {
    this.log('notice', `${this.direction} complete`);
    this.announce('complete');
  }

  private unsafeCode(): Map<unknown, PatchedFunction> {
    const { redirects } = this.host;
    const unsafe = new Map<unknown, PatchedFunction>();
    for (const { patched, funcs } of this.patch.objects) {
      if (!patched) continue;
      for (const func of funcs)
        unsafe.set(this.target === 1 ? redirects.codeUnder(func) : codeOf(func), func);
    }
    unsafe.delete(undefined);
    return unsafe;
  }

  private reportBlocker({ task, func }: Blocker): void {
    const { name, pid } = task;
    this.reported.add(task);
    const reason = func ? `is sleeping on function ${func.name}` : 'is running';
    this.parts.log.write('debug', `livepatch: klp_try_switch_task: ${name}:${pid} ${reason}`);
    this.parts.events.emit({ type: 'task', task: name, pid, state: 'block' });
  }

  private scheduleRetry(): void {
    if (this.alarm) this.alarm.ring = undefined;
    this.alarm = this.parts.scheduler.clock.after(RETRY_EVERY, () => {
      this.scheduleRetry();
      this.host.retry();
      if (!this.completing && ++this.retries % SIGNAL_EVERY === 0) this.signal();
    });
  }

  private signal(): void {
    if (this.retries === SIGNAL_EVERY)
      this.parts.log.write('notice', 'livepatch: signaling remaining tasks');
    for (const { task } of this.blockers()) task.interrupt();
  }

  private log(level: 'debug' | 'notice', text: string): void {
    this.parts.log.write(level, `livepatch: '${this.patch.name}': ${text}`);
  }

  private announce(phase: Extract<KernelEvent, { type: 'transition' }>['phase']): void {
    this.parts.events.emit({
      type: 'transition',
      patch: this.patch.name,
      direction: this.direction,
      phase,
    });
  }
}
