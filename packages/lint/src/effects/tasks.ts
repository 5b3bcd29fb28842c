import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter } from '../analysis/interpreter.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import {
  type Atom,
  type Value,
  isClosure,
  isGuess,
  isPlace,
  just,
  locationKey,
  nameOf,
} from '../analysis/values.ts';
import type { TaskKind } from '../knowledge.ts';
import { isOwn } from './context.ts';
import type { Holding, Ledger } from './ledger.ts';
import type { Runner } from './runner.ts';
import { subjectOf } from './wording.ts';

/** A work item, timer, RCU callback or thread. */
interface Task {
  kind: TaskKind;
  handle: Atom;
  at: SourceLocation;
  body: Value;
  argument: Value;
  /** One for each time it was queued. */
  holdings: Holding[];
  /** The paths on which it can never be queued again. */
  shutDown: Guard;
  queues: Set<Atom>;
  running?: boolean;
}

const ATOMIC_CONTEXTS: Partial<Record<TaskKind, string>> = {
  timer: 'a timer function',
  'RCU callback': 'an RCU callback',
};

/** Code that the patch hands to the kernel to run later. */
export class Tasks {
  private readonly tasks = new Map<Atom, Task>();
  private readonly machine: Machine;
  private readonly ledger: Ledger;
  private readonly runner: Runner;

  constructor(interpreter: Interpreter, ledger: Ledger, runner: Runner) {
    this.machine = interpreter.machine;
    this.ledger = ledger;
    this.runner = runner;
  }

  define(
    kind: TaskKind,
    handle: Atom,
    body: Value,
    at: SourceLocation,
    argument: Value = just(handle),
  ): void {
    const known = this.tasks.get(handle);
    if (known) known.body = this.machine.select(this.machine.path, body, known.body);
    else
      this.tasks.set(handle, {
        kind,
        handle,
        at,
        body,
        argument,
        holdings: [],
        shutDown: NEVER,
        queues: new Set(),
      });
  }

  pending(handle: Atom): Guard {
    const task = this.tasks.get(handle);
    if (task) return this.ledger.heldBy(task.holdings);
    return this.machine.logic.choose(isGuess(handle) ? 'guess' : 'input');
  }

  queue(kind: TaskKind, handle: Atom, at: SourceLocation, queue?: Value): void {
    const machine = this.machine;
    if (isOwn(handle) && !this.tasks.has(handle)) this.define(kind, handle, just(undefined), at);
    const task = this.tasks.get(handle);
    if (!task) {
      if (isGuess(handle))
        machine.journal.notice('not-followed', at, '', `the ${kind} that this queues is not known`);
      return;
    }
    // The kernel's own functions outlive the patch.
    if (task.body.every(({ atom }) => atom !== undefined && !isClosure(atom))) return;
    for (const { atom } of queue ?? []) task.queues.add(atom);
    machine.branch(machine.logic.not(machine.logic.or(task.shutDown, this.pending(handle))), () => {
      const holding = this.ledger.take(
        { kind: task.kind, task: task.kind, group: this.groupOf(task), handle },
        at,
      );
      task.holdings.push(holding);
      // A thread is balanced as a resource, by `kthread_stop`.
      if (kind === 'thread') this.ledger.lose([holding], 'handedOver');
      // The kernel may cancel the work and timers in its objects, but never an RCU callback.
      else if (isPlace(handle) && handle.origin === 'caller' && kind !== 'RCU callback')
        this.ledger.lose([holding]);
    });
  }

  cancel(handle: Atom, at: SourceLocation, forGood?: boolean): void {
    const task = this.find(handle);
    if (!task) return;
    this.unqueue(task, at);
    this.ledger.attempt(this.groupOf(task), at);
    if (forGood) task.shutDown = this.machine.logic.or(task.shutDown, this.machine.path);
  }

  flush(handle: Atom, at: SourceLocation): void {
    const task = this.find(handle);
    if (task) this.waitFor(task, at);
  }

  /** Delayed work that is not yet due is not on the queue. */
  flushQueue(queue: Atom, at: SourceLocation): void {
    this.flushAll(
      at,
      (task) =>
        task.kind === 'work' &&
        (task.queues.has(queue) || (!isOwn(queue) && task.queues.size === 0)),
    );
  }

  flushKinds(kinds: readonly TaskKind[], at: SourceLocation): void {
    this.flushAll(at, (task) => kinds.includes(task.kind));
  }

  /** Lets each queued task run now, or not. */
  offerTurn(): void {
    const machine = this.machine;
    for (const task of Array.from(this.tasks.values())) {
      const pending = this.pending(task.handle);
      if (machine.within(pending) === NEVER) continue;
      machine.branch(machine.logic.and(pending, machine.logic.choose('event')), () => {
        machine.event(`${subjectOf(task)} runs`);
        this.run(task, task.at);
      });
    }
  }

  private groupOf({ kind, handle, at }: Task): string {
    return `${kind} ${nameOf(handle)} ${locationKey(at)}`;
  }

  private find(handle: Atom): Task | undefined {
    if (isGuess(handle)) for (const task of this.tasks.values()) this.ledger.lose(task.holdings);
    return this.tasks.get(handle);
  }

  private flushAll(at: SourceLocation, matches: (task: Task) => boolean): void {
    for (const task of Array.from(this.tasks.values())) if (matches(task)) this.waitFor(task, at);
  }

  private waitFor(task: Task, at: SourceLocation): void {
    if (task.running) return;
    this.ledger.attempt(this.groupOf(task), at);
    this.machine.branch(this.pending(task.handle), () => this.run(task, at));
  }

  private unqueue(task: Task, at: SourceLocation): void {
    for (const holding of task.holdings) this.ledger.give(holding, at);
  }

  private run(task: Task, at: SourceLocation): void {
    this.unqueue(task, at);
    const atomic = ATOMIC_CONTEXTS[task.kind];
    task.running = true;
    this.runner.run(
      {
        role: 'task',
        label: subjectOf(task),
        at: task.at,
        atomic: atomic ? { name: atomic, at: task.at } : undefined,
      },
      this.machine.narrow(task.body),
      [task.argument],
    );
    task.running = false;
  }
}
