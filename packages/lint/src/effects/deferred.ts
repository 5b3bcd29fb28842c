import type { DeferredKind, SourceLocation } from '@klpkit/sdk';
import type { KernelCall } from '../analysis/interpreter.ts';
import { type Run, type Step, deedOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { Reach } from '../analysis/reach.ts';
import {
  type Atom,
  NOTHING,
  type Value,
  isClosure,
  isGuess,
  isOwn,
  isPlace,
  just,
  nameOf,
} from '../analysis/values.ts';
import { type Actor, isInOrder } from '../findings/finding.ts';
import type { Knowledge } from '../knowledge.ts';
import { locationKey } from '../location.ts';
import type { TaskContext } from './context.ts';
import { type Holding, type PathLedger, thingOf } from './path-ledger.ts';
import type { Runner } from './runner.ts';

/** A work item, timer, tasklet, RCU callback or thread. */
interface Item {
  kind: DeferredKind;
  actor: Actor & { role: 'deferred' };
  group: string;
  handle: Atom;
  at: SourceLocation;
  body: Value;
  argument: Value;
  /** One for each time it was queued. */
  queued: Holding[];
  /** Cancels that came too late, each on the paths where it had started. Its body has yet to be run. */
  started: Step[];
  /** Runs that began before a cancel, and may sleep for any time. */
  lingering: Holding[];
  /** The paths on which it can never be queued again. */
  shutDown: Guard;
  /** For a thread, where it has returned without asking whether to stop. */
  ended: Run['returns'];
  queues: Set<Atom>;
  isRunning?: boolean;
}

const ATOMIC_CONTEXTS: Partial<Record<DeferredKind, string>> = {
  timer: 'a timer function',
  tasklet: 'a tasklet',
  'irq work': 'an irq_work function',
  'RCU callback': 'an RCU callback',
};

/** Code that the patch hands to the kernel to run later. */
export class DeferredCode {
  private readonly items = new Map<Atom, Item>();
  /** The paths on which each completion has been signalled. */
  private readonly completions = new Map<Atom, Guard>();
  /** The paths on which the thread now running has asked whether to stop. */
  private askedToStop: Guard = NEVER;

  constructor(
    private readonly machine: SymbolicMachine,
    private readonly ledger: PathLedger,
    private readonly runner: Runner,
    private readonly context: TaskContext,
    private readonly knowledge: Knowledge,
  ) {}

  define(
    kind: DeferredKind,
    handle: Atom,
    body: Value,
    at: SourceLocation,
    argument: Value = just(handle),
  ): void {
    const known = this.items.get(handle);
    if (known) return void (known.body = this.machine.select(this.machine.path, body, known.body));
    const [fn] = body.map(({ atom }) => atom).filter(isClosure);
    // The item is mostly named by a variable that it is put in after this.
    const thing = {
      kind,
      nature: 'deferred' as const,
      deferred: kind,
      get name(): string | undefined {
        return nameOf(handle) || fn?.node.name || undefined;
      },
    };
    this.items.set(handle, {
      kind,
      actor: { role: 'deferred', thing, version: this.machine.run.actor.version },
      group: `${kind} ${locationKey(at)} ${isPlace(handle) && handle.parent ? nameOf(handle) : ''}`,
      handle,
      at,
      body,
      argument,
      queued: [],
      started: [],
      lingering: [],
      shutDown: NEVER,
      ended: [],
      queues: new Set(),
    });
  }

  pending(handle: Atom): Guard {
    const item = this.items.get(handle);
    if (item) return this.ledger.heldBy(item.queued);
    return this.machine.logic.choose(isGuess(handle) ? 'guess' : 'input');
  }

  queue(kind: DeferredKind, handle: Atom, at: SourceLocation, queue?: Value): void {
    const { machine, ledger } = this;
    if (isOwn(handle) && !this.items.has(handle)) this.define(kind, handle, NOTHING, at);
    const item = this.items.get(handle);
    if (!item) {
      if (isGuess(handle) && !machine.inKernelCode)
        machine.journal.notFollowed(at, `the ${kind} that this queues is not known`);
      return;
    }
    // The kernel's own functions outlive the patch.
    if (item.body.every(({ atom }) => atom !== undefined && !isClosure(atom))) return;
    for (const { atom } of queue ?? []) item.queues.add(atom);
    machine.branch(machine.logic.not(machine.logic.or(item.shutDown, this.pending(handle))), () => {
      const holding = ledger.take({ thing: item.actor.thing, group: item.group, handle }, at);
      item.queued.push(holding);
      // A thread is balanced as a resource, by `kthread_stop`.
      if (kind === 'thread') ledger.lose([holding], 'handedOver');
      // The kernel may cancel the work and timers in its objects, but never an RCU callback.
      else if (isPlace(handle) && handle.origin === 'caller' && kind !== 'RCU callback')
        ledger.lose([holding]);
    });
  }

  /** Returns the paths on which it was queued and had not started. */
  cancel(
    handle: Atom,
    call: KernelCall,
    { waits, forGood }: { waits?: boolean; forGood?: boolean },
  ): Guard {
    const { machine } = this;
    const item = this.find(handle);
    if (!item) return call.discarded ? NEVER : this.pending(handle);
    if (waits) this.finish(item, call);
    if (this.mayInterleave && !item.isRunning)
      this.perhaps(item, waits ? 'runs' : 'starts', () => {
        if (waits) return this.run(item, call.at, call);
        this.unqueue(item, call.at);
        item.started.push(machine.step(call.at));
      });
    const pending = this.pending(handle);
    this.unqueue(item, call.at);
    this.ledger.attempt(item.group, call.at);
    if (forGood) item.shutDown = machine.logic.or(item.shutDown, machine.path);
    return pending;
  }

  flush(handle: Atom, call: KernelCall): void {
    const item = this.find(handle);
    if (item) this.waitFor(item, call);
  }

  /** Delayed work that is not yet due is not on the queue. */
  flushQueue(queue: Atom, call: KernelCall): void {
    for (const item of this.all) {
      if (!item.queues.has(queue) && (isOwn(queue) || item.queues.size > 0)) continue;
      if (item.kind === 'work') this.waitFor(item, call);
      else if (item.kind === 'delayed work') this.finish(item, call);
    }
  }

  flushKind(kind: DeferredKind, call: KernelCall): void {
    for (const item of this.all) {
      if (item.kind === kind) this.waitFor(item, call);
      else if (kind === 'work' && item.kind === 'delayed work') this.finish(item, call);
    }
  }

  shouldStop(): Guard {
    this.askedToStop = this.machine.logic.or(this.askedToStop, this.machine.path);
    return this.machine.logic.choose('input');
  }

  /** Linux frees the task of a thread that ends by itself, unless someone has a reference to it. */
  stopThread(handle: Atom, call: KernelCall): void {
    const { machine, ledger } = this;
    const item = this.find(handle);
    const thread = ledger.ownerOf(handle);
    if (!item || !thread) return;
    this.waitFor(item, call);
    const references = ledger.under(handle).filter(({ thing }) => thing.nature === 'reference');
    const stop = machine.step(
      call.at,
      machine.logic.without(machine.within(thread.held), ledger.heldBy(references)),
    );
    for (const { guard, at: exit } of item.ended)
      machine.journal.fault({
        group: thread.group,
        rank: 'use',
        guard: machine.logic.and(stop.guard, guard),
        explain: () => ({
          type: 'thread-ended',
          ...deedOf(stop),
          thing: thingOf(thread),
          name: call.name,
          exit,
        }),
      });
  }

  complete(completion: Atom): void {
    const { logic, path } = this.machine;
    this.completions.set(completion, logic.or(this.completions.get(completion) ?? NEVER, path));
  }

  /** Waits only for code that can signal it. If none does, the kernel is taken to. */
  waitForCompletion(completion: Atom, call: KernelCall): void {
    const { machine, ledger } = this;
    const signalled = (): Guard => this.completions.get(completion) ?? NEVER;
    const reaches = new Map(
      this.all.map((item) => [item, new Reach().addValues([item.body, item.argument])]),
    );
    const has = (item: Item, does: string): boolean =>
      [...reaches.get(item)!.externals].some(
        (name) => this.knowledge.record(name)?.effect?.does === does,
      );
    const all = this.all.filter((item) => has(item, 'complete') || reaches.get(item)!.isOpen);
    const naming = all.filter((item) => reaches.get(item)!.atoms.has(completion));
    const signallers = naming.length > 0 ? naming : all;
    const starters = this.all.filter((item) =>
      signallers.some((other) => other !== item && reaches.get(item)!.atoms.has(other.handle)),
    );
    for (const item of [...signallers, ...starters, ...(starters.length > 0 ? signallers : [])])
      machine.branch(machine.logic.not(signalled()), () => this.waitFor(item, call));
    // A thread that is waited for, and ends by itself, need not be stopped.
    for (const { handle, ended } of signallers) {
      const thread = ended.length > 0 ? ledger.ownerOf(handle) : undefined;
      if (thread)
        ledger.lose(
          [thread],
          'handedOver',
          machine.within(machine.logic.any(ended.map(({ guard }) => guard))),
        );
    }
    this.completions.set(completion, machine.logic.without(signalled(), machine.path));
  }

  /** Lets each queued item run now, or not. */
  offerTurn(): void {
    this.finishStarted();
    for (const item of this.all) this.perhaps(item, 'runs', () => this.run(item, item.at));
  }

  /** As `offerTurn`, from inside a callback. With `touching`, only for items that can reach it. */
  interleave(touching?: Atom): void {
    if (!this.mayInterleave) return;
    const isReading = this.context.readSections.length > 0;
    for (const item of this.all) {
      if (
        this.machine.within(this.pending(item.handle)) === NEVER ||
        (isReading && item.kind === 'RCU callback')
      )
        continue;
      if (
        touching === undefined ||
        new Reach().addValues([item.body, item.argument]).atoms.has(touching)
      )
        this.perhaps(item, 'runs', () => this.run(item, item.at));
    }
  }

  /** Runs what had started when it was cancelled. One that sleeps can go on for any time. */
  finishStarted(): void {
    const { machine } = this;
    for (const item of this.all)
      for (const cancel of item.started.splice(0))
        machine.branch(cancel.guard, () => {
          const { slept } = this.runBody(item);
          machine.branch(slept, () => {
            const what = {
              thing: item.actor.thing,
              group: item.group,
              handle: item.handle,
              leftRunningBy: cancel,
            };
            item.lingering.push(this.ledger.take(what, cancel.at));
          });
        });
  }

  /** Code that was not followed may have cancelled or waited for these. */
  doubt(matches: (handle: Atom, kind: DeferredKind) => boolean): void {
    for (const { handle, kind, queued, lingering } of this.all)
      if (matches(handle, kind)) this.ledger.lose([...queued, ...lingering]);
  }

  private get all(): Item[] {
    return [...this.items.values()];
  }

  private get mayInterleave(): boolean {
    return isInOrder(this.machine.run.actor) && !this.machine.atomic;
  }

  private perhaps(item: Item, type: 'runs' | 'starts', action: () => void): void {
    const { machine } = this;
    const pending = this.pending(item.handle);
    if (machine.within(pending) === NEVER) return;
    machine.branch(machine.logic.and(pending, machine.logic.choose('event')), () => {
      machine.event({ type, actor: item.actor });
      action();
    });
  }

  private find(handle: Atom): Item | undefined {
    if (isGuess(handle)) this.doubt(() => true);
    return this.items.get(handle);
  }

  private waitFor(item: Item, call: KernelCall): void {
    if (item.isRunning) return;
    this.ledger.attempt(item.group, call.at);
    const pending = this.pending(item.handle);
    this.finish(item, call);
    this.machine.branch(pending, () => this.run(item, call.at, call));
  }

  /** Waits for a run in progress. */
  private finish(item: Item, call: KernelCall): void {
    const { machine } = this;
    for (const cancel of item.started) {
      const { guard } = cancel;
      cancel.guard = machine.logic.without(guard, machine.path);
      machine.branch(guard, () => void this.runBody(item, call));
    }
    for (const holding of item.lingering) this.ledger.give(holding, call.at);
  }

  private unqueue(item: Item, at: SourceLocation): void {
    for (const holding of item.queued) this.ledger.give(holding, at);
  }

  private run(item: Item, at: SourceLocation, wait?: KernelCall): void {
    this.unqueue(item, at);
    this.runBody(item, wait);
  }

  private runBody(item: Item, wait?: KernelCall): Run {
    const { machine, askedToStop } = this;
    const atomic = ATOMIC_CONTEXTS[item.kind];
    item.isRunning = true;
    this.askedToStop = NEVER;
    const { run } = this.runner.run(
      {
        actor: item.actor,
        at: item.at,
        atomic: atomic ? { name: atomic, at: item.at } : undefined,
        awaitedBy: wait && { actor: machine.run.actor, at: wait.at, name: wait.name },
      },
      machine.narrow(item.body),
      [item.argument],
    );
    const waitsUnseen = item.kind === 'thread' && this.mayAskUnseen(item);
    if (item.kind === 'thread' && !waitsUnseen)
      for (const { guard, at } of run.returns)
        item.ended.push({ guard: machine.logic.without(guard, this.askedToStop), at });
    item.isRunning = false;
    this.askedToStop = askedToStop;
    return run;
  }

  /** Whether a thread has code that was not read, or calls a function that may be its whole loop. */
  private mayAskUnseen({ body }: Item): boolean {
    const { isOpen, externals } = new Reach(true).addValues([body]);
    return (
      isOpen ||
      [...externals].some(
        (name) => !this.knowledge.record(name) && /thread|stop|loop|worker/.test(name),
      )
    );
  }
}
