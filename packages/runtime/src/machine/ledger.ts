import type { DiagnosticNote, HeldResource, SourceLocation } from '@klpkit/sdk';
import type { CallbackName } from './callback-names.ts';
import type { EventStream } from './events.ts';
import { noteAt } from './faults.ts';
import type { Module } from './module.ts';
import type { Scheduler } from './scheduler.ts';
import type { Task } from './task.ts';

/** What may become of a resource when its module unloads. */
export type Succession =
  /** Nothing: it points into the module's code. */
  | 'none'
  /** It passes to a module that can still reach its handle. */
  | 'reachable'
  /** It passes to the module's heir, which can name it without being told. */
  | 'inherited';

export interface Taking {
  kind: string;
  label: string;
  handle: unknown;
  owner: Module;
  succession: Succession;
  /** The values after `handle` that tell it from others. */
  key?: readonly unknown[] | undefined;
  /** Other values that a release may name it by. */
  alias?: readonly unknown[] | undefined;
  /** The handle of what it lives in, and goes with. */
  within?: unknown;
  /** Says whether it need not be given back. */
  isOptional?: (() => boolean) | undefined;
  /** For a state such as "interrupts off": the lock that the same call took. */
  comesWith?: { handle: unknown; takenBy: string } | undefined;
  /** How to mend a leak of it, if the usual advice would mislead. */
  advice?: string | undefined;
  onRelease?: (() => void) | undefined;
  /** For a loan, the module whose registration it is. */
  lender?: Module;
  lock?: boolean | undefined;
  shared?: boolean | undefined;
  atomic?: boolean | undefined;
}

export interface Holding extends Taking {
  task: Task;
  request: number;
  callback: CallbackName | undefined;
  /** The public face of this entry. */
  resource: HeldResource;
  /** The module that took it, if it has changed hands since. */
  firstOwner?: Module;
  released?: { during: string; location: SourceLocation | undefined };
}

/** Who holds what. */
export class Ledger {
  readonly holdings = new Set<Holding>();
  readonly locks = new Set<Holding>();
  /** Locks that were taken from their owners after a fault. Their late unlock is no second fault. */
  readonly brokenLocks = new Set<unknown>();
  /** Whether anything has ever been taken `within` something else. */
  hasNested = false;
  private readonly byHandle = new Map<unknown, Holding[]>();
  private readonly lastReleased = new Map<unknown, Holding>();
  private nextId = 1;
  private readonly events: EventStream;
  private readonly scheduler: Scheduler;

  constructor(events: EventStream, scheduler: Scheduler) {
    this.events = events;
    this.scheduler = scheduler;
  }

  acquire(taking: Taking): Holding {
    const { kind, label, handle, owner } = taking;
    const task = this.scheduler.current;
    const { name, activity: during, location, request, callback } = task;
    const resource = {
      id: this.nextId++,
      kind,
      label,
      module: owner.name,
      task: name,
      during,
      location,
    };
    const holding = Object.assign(taking, { task, request, callback, resource });
    this.holdings.add(holding);
    this.hasNested ||= holding.within !== undefined;
    if (holding.lock) this.locks.add(holding);
    if (holding.atomic) task.atomic.push(label);
    const siblings = this.byHandle.get(handle);
    if (siblings) siblings.push(holding);
    else this.byHandle.set(handle, [holding]);
    this.events.emit({ type: 'acquire', resource });
    return holding;
  }

  /** What is held under a handle, oldest first. */
  under(handle: unknown): readonly Holding[] {
    return this.byHandle.get(handle) ?? [];
  }

  release(holding: Holding): void {
    if (!this.remove(holding)) return;
    const { activity: during, location } = this.scheduler.current;
    holding.released = { during, location };
    this.lastReleased.set(holding.handle, holding);
    holding.onRelease?.();
    this.events.emit({ type: 'release', resource: holding.resource, location });
  }

  writeOff(holding: Holding): void {
    if (!this.remove(holding)) return;
    if (holding.lock) this.brokenLocks.add(holding.handle);
    this.events.emit({ type: 'leak', resource: holding.resource });
  }

  handOver(holding: Holding, owner: Module): void {
    holding.firstOwner ??= holding.owner;
    holding.owner = owner;
    holding.resource = { ...holding.resource, module: owner.name };
    this.events.emit({ type: 'hand-over', resource: holding.resource });
  }

  releasedUnder(handle: unknown): Holding | undefined {
    return this.lastReleased.get(handle);
  }

  /** Where a handle was last taken and given back, for a fault's notes. */
  historyOf(handle: unknown): DiagnosticNote[] {
    const holding = this.under(handle).at(-1) ?? this.releasedUnder(handle);
    if (!holding) return [];
    const { resource, released } = holding;
    return [
      ...noteAt(resource.location, `acquired in ${resource.during}`),
      ...noteAt(released?.location, `released in ${released?.during}`),
    ];
  }

  private remove(holding: Holding): boolean {
    if (!this.holdings.delete(holding)) return false;
    this.locks.delete(holding);
    const siblings = this.byHandle.get(holding.handle)!;
    siblings.splice(siblings.lastIndexOf(holding), 1);
    if (siblings.length === 0) this.byHandle.delete(holding.handle);
    if (holding.atomic) holding.task.leaveAtomic(holding.label);
    return true;
  }
}
