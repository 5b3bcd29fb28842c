import { printable } from '@klpkit/input';
import type { KernelVar, LogLevel } from '@klpkit/sdk';
import { Livepatch, type Profile } from '../livepatch/livepatch.ts';
import type { Catalog } from './catalog.ts';
import { Cpu } from './cpu.ts';
import { DeferredQueue } from './deferred.ts';
import { EventStream } from './events.ts';
import { Failures } from './failures.ts';
import { Faults } from './faults.ts';
import type { Entry } from './files.ts';
import { Ledger } from './ledger.ts';
import type { Module, Variable } from './module.ts';
import { Modules } from './modules.ts';
import type { Registry } from './registry.ts';
import { Scheduler } from './scheduler.ts';
import { checkInvariants } from './view.ts';

/** Starts each log line that explains a refusal in klpkit's own words. */
export const HINT = 'klpkit: ';

/** The parts of one kernel, wired together. Two cores share no state. */
export class Core {
  readonly events: EventStream = new EventStream(() => this.scheduler.clock.now);
  readonly scheduler: Scheduler = new Scheduler(this.events);
  readonly faults = new Faults(this.events, this.scheduler);
  readonly ledger = new Ledger(this.events, this.scheduler);
  readonly cpu: Cpu = new Cpu(this);
  readonly deferred = new DeferredQueue();
  readonly failures = new Failures();
  readonly modules: Modules = new Modules(this);
  readonly livepatch: Livepatch;
  readonly sysctls = new Map<string, { module: Module | undefined; cell: KernelVar<unknown> }>();
  /** What subsystems and plugins keep, by the function that made it. */
  readonly states = new Map<() => unknown, unknown>();
  readonly registry: Registry;
  readonly catalog: Catalog;
  /** Set while a module is only being described: whatever it links to exists, and does nothing. */
  lenient = false;
  /** The root of /sys and /proc, made on first use. */
  files: Entry | undefined;
  /** Set while nobody will read the log. */
  quiet = false;
  /** Told before a livepatch reads or writes a global. */
  onTouch: ((variable: Variable) => void) | undefined;
  /** Told as a callback starts, and when it has returned. */
  aroundCallback: ((starts: boolean) => void) | undefined;
  private readonly brokenInvariants = new Set<string>();

  constructor(registry: Registry, catalog: Catalog, profile: Profile) {
    this.registry = registry;
    this.catalog = catalog;
    this.livepatch = new Livepatch(this, profile);
    this.scheduler.lastResort = (wait) => this.deferred.held && this.deferred.releasedFor(wait);
  }

  /** Ends a command: whatever can run or switch without time passing does so. */
  settle(): void {
    this.scheduler.settle();
    if (this.livepatch.transition) {
      this.livepatch.retry();
      this.scheduler.settle();
    }
    this.rest();
  }

  /** Ends a command that let time pass. */
  rest(): void {
    checkInvariants(this, this.brokenInvariants);
    this.faults.forget();
  }

  state<T>(create: () => T): T {
    if (!this.states.has(create)) this.states.set(create, create());
    return this.states.get(create) as T;
  }

  log(level: LogLevel, text: string): void {
    if (this.quiet) return;
    const body = text.endsWith('\n') ? text.slice(0, -1) : text;
    for (const line of body.includes('\n') ? body.split('\n') : [body]) {
      this.events.emit({ type: 'log', level, text: printable(line) });
    }
  }

  hint(text: string): void {
    this.log('notice', HINT + text);
  }
}
