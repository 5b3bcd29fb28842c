// One CPU, no preemption: a task runs until it sleeps. A task's job is a generator that yields when
// it must wait. Code that cannot yield (the livepatch core, native functions) calls `drive`, which
// runs the other tasks from inside the wait.

import type { Blocking, WaitOptions } from '@klpkit/sdk';
import { Clock, type Alarm } from './clock.ts';
import type { EventStream } from './events.ts';
import { FUEL, Oops, Task, type Wait } from './task.ts';

/** Linux's hung task timeout. */
export const HUNG_AFTER = 120_000;

export class Scheduler {
  readonly clock = new Clock();
  readonly tasks = new Set<Task>();
  /** The task that gives the commands. */
  readonly shell: Task;
  current: Task;
  /** Given a wait that would hang, does what might still end it. */
  lastResort: (woke: () => boolean) => boolean = () => false;
  private readonly ready = new Set<Task>();
  private readonly parked = new Map<Task, Alarm | undefined>();
  private readonly polled = new Set<Task>();
  /** Tasks that wait inside `drive`, outermost first. Only the last can wake. */
  private readonly nested: Task[] = [];
  private nextPid = 1;
  private readonly events: EventStream;

  constructor(events: EventStream) {
    this.events = events;
    this.shell = this.current = this.createTask('sh');
    this.shell.persistent = true;
  }

  createTask(name: string, parent?: Task): Task {
    const task = new Task(this.nextPid++, name, this.wake);
    task.patchState = parent?.patchState ?? -1;
    this.tasks.add(task);
    if (parent) this.events.emit({ type: 'task', task: name, pid: task.pid, state: 'start' });
    return task;
  }

  exit(task: Task): void {
    task.exited = true;
    this.tasks.delete(task);
    this.events.emit({ type: 'task', task: task.name, pid: task.pid, state: 'exit' });
  }

  start(task: Task, job: Blocking<unknown>): void {
    task.job = job;
    task.fuel = FUEL;
    this.ready.add(task);
  }

  /** Makes the current task wait. The result is false after a timeout or a signal. */
  *waitUntil(ready: (() => boolean) | undefined, options: WaitOptions): Blocking<boolean> {
    const task = this.current;
    const deadline = this.clock.now + (options.timeout ?? Infinity);
    const wait: Wait = { ...options, ready, deadline, interrupted: false };
    while (!ready?.()) {
      if (wait.interrupted || this.clock.now >= deadline) return false;
      this.refuseCycle(task, wait);
      task.wait = wait;
      try {
        yield;
      } finally {
        task.wait = undefined;
      }
    }
    return true;
  }

  /** Runs a job to its end in the current task. */
  drive<T>(job: Blocking<T>): T {
    const task = this.current;
    let step = job.next();
    while (!step.done) {
      const wait = task.wait!;
      this.nested.push(task);
      const woke = this.outlast(wait, () => wait.interrupted || (wait.ready?.() ?? false));
      this.nested.pop();
      step = woke ? job.next() : job.throw(this.hung(task, wait));
    }
    return step.value;
  }

  /** Runs the kernel until a task has finished its job. A job that hangs is ended. */
  finish(task: Task): void {
    task.foreground = true;
    for (this.runReady(); task.job; this.runReady()) {
      const wait = task.wait!;
      if (!this.outlast(wait, () => task.wait !== wait)) this.kill(task, this.hung(task, wait));
    }
    task.foreground = false;
  }

  /** Runs the kernel until `done` or the time `deadline`, and says whether it is done. */
  runUntil(done: () => boolean, deadline: number): boolean {
    do {
      this.runReady();
      if (done()) return true;
    } while (this.clock.ringNext(deadline));
    this.clock.now = Math.max(this.clock.now, deadline);
    return false;
  }

  /** Runs the kernel until `done`, for as long as a task may hang. */
  waitLong(done: () => boolean): boolean {
    return this.runUntil(done, this.clock.now + HUNG_AFTER);
  }

  /** The threads and workers that will run by themselves, each after so many milliseconds. */
  backgroundTasks(): { task: Task; delay: number }[] {
    return [...this.tasks].flatMap((task) => {
      if (task.persistent || !task.job) return [];
      if (this.ready.has(task)) return [{ task, delay: 0 }];
      if (!this.parked.has(task)) return [];
      const { ready, deadline } = task.wait!;
      const delay = ready?.() ? 0 : Math.max(0, deadline - this.clock.now);
      return delay < Infinity ? [{ task, delay }] : [];
    });
  }

  /** Runs what can run without time passing. */
  settle(): void {
    this.runUntil(() => false, this.clock.now);
  }

  private outlast(wait: Wait, woke: () => boolean): boolean {
    if (wait.deadline < Infinity) {
      this.runUntil(woke, wait.deadline);
      return true;
    }
    return this.waitLong(woke) || this.lastResort(woke);
  }

  private runReady(): void {
    for (;;) {
      for (const task of this.polled) if (task.wait!.ready!()) this.wake(task);
      if (this.ready.size === 0) return;
      for (const task of this.ready) {
        this.ready.delete(task);
        this.resume(task);
      }
    }
  }

  private resume(task: Task, error?: Oops): void {
    const outer = this.current;
    this.current = task;
    const step = error ? task.job!.throw(error) : task.job!.next();
    this.current = outer;
    if (!step.done) return this.park(task);
    task.job = undefined;
    task.result = step.value;
    if (!task.persistent) this.exit(task);
  }

  private park(task: Task): void {
    const { ready, deadline } = task.wait!;
    const timeUp = (): void => {
      if (!task.foreground) task.fuel = FUEL;
      this.wake(task);
    };
    const timed = deadline < Infinity;
    this.parked.set(task, timed ? this.clock.after(deadline - this.clock.now, timeUp) : undefined);
    if (ready) this.polled.add(task);
  }

  private unpark(task: Task): boolean {
    const alarm = this.parked.get(task);
    if (alarm) alarm.ring = undefined;
    this.polled.delete(task);
    return this.parked.delete(task);
  }

  private readonly wake = (task: Task): void => {
    if (this.unpark(task)) this.ready.add(task);
  };

  private kill(task: Task, error: Oops): void {
    this.unpark(task);
    this.resume(task, error);
  }

  private refuseCycle(task: Task, wait: Wait): void {
    const chain = new Set<Task>();
    for (let next = wait.owner?.() as Task | undefined; next && !chain.has(next);) {
      if (next === task) {
        const links = [...chain].map((other) => `${other.title} waits for ${other.wait!.what}`);
        const cause = links.length > 0 ? `while ${links.join(' and ')}` : 'which it holds itself';
        const notes = [...chain].flatMap(({ title, location }) =>
          location ? [{ ...location, message: `${title} waits here` }] : [],
        );
        throw new Oops('deadlock', `deadlock: ${task.title} waits for ${wait.what}, ${cause}`, {
          notes,
        });
      }
      chain.add(next);
      next = next.wait?.owner?.() as Task | undefined;
    }
  }

  private hung(task: Task, wait: Wait): Oops {
    const owner = wait.owner?.() as Task | undefined;
    if (owner && this.nested.includes(owner)) {
      const reason = `${task.name} and ${owner.name} both wait inside native functions, which the simulator cannot resume out of order`;
      return new Oops('not-simulated', reason, {
        help: 'Sleep in a for…of loop instead of in the callback of an array method.',
      });
    }
    const held = owner ? `, which ${owner.name} holds` : '';
    return new Oops(
      'deadlock',
      `deadlock: task ${task.name} blocked for more than ${HUNG_AFTER / 1000} seconds, waiting for ${wait.what}${held}`,
    );
  }
}
