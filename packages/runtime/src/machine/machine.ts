import type { KernelVar } from '@klpkit/sdk';
import type { AvailableModules } from './available-modules.ts';
import { Cpu } from './cpu.ts';
import { DeferredQueue } from './deferred.ts';
import { EventStream } from './events.ts';
import { FailureInjector } from './failures.ts';
import { FaultLog } from './faults.ts';
import { Interruptions } from './interruptions.ts';
import { Layouts } from './layouts.ts';
import { Ledger } from './ledger.ts';
import { Listeners } from './listeners.ts';
import { KernelLog } from './log.ts';
import { ModuleList } from './module-list.ts';
import type { Module, Variable } from './module.ts';
import { Scheduler } from './scheduler.ts';

/** How `verify` watches a run. */
export interface Observers {
  /** Told before a livepatch reads or writes a global. */
  onTouch?: (variable: Variable) => void;
  /** Told as a callback starts, and when it has returned. */
  aroundCallback?: (starts: boolean) => void;
  /** Runs the init of a module that is no patch. */
  aroundInit?: (module: Module, init: () => number) => number;
  /** For a program, where to put a 1 for each site that runs. */
  reachedSites?: (program: object) => Uint8Array | undefined;
}

/** The parts of a kernel that know nothing of livepatch, of the kernel API or of loading code. */
export class Machine {
  readonly events: EventStream = new EventStream(() => this.scheduler.clock.now);
  readonly scheduler: Scheduler = new Scheduler(this.events);
  readonly log = new KernelLog(this.events);
  readonly faults = new FaultLog(this.events, this.scheduler);
  readonly ledger = new Ledger(this.events, this.scheduler);
  readonly cpu = new Cpu(this.scheduler, this.faults, this.ledger);
  readonly layouts = new Layouts(this.scheduler, this.faults, this.ledger);
  readonly deferred = new DeferredQueue(this.scheduler, this.ledger, this.cpu);
  readonly listeners = new Listeners(this.cpu);
  readonly interruptions = new Interruptions(this.scheduler, this.deferred, this.listeners);
  readonly failures = new FailureInjector();
  readonly available: AvailableModules;
  readonly modules: ModuleList;
  readonly sysctls = new Map<string, { module: Module | undefined; cell: KernelVar<unknown> }>();
  /** The fields of kernel objects that have files under /sys, by path. */
  readonly attributes = new Map<string, Variable>();
  /** Devices, and the arguments of calls made under a patch, each with its name for messages. */
  readonly kernelObjects = new Map<object, string>();
  /** What subsystems and plugins keep, by the function that made it. */
  readonly states = new Map<() => unknown, unknown>();
  readonly observers: Observers = {};

  constructor(available: AvailableModules) {
    this.available = available;
    this.modules = new ModuleList(available);
  }
}

/** The parts that a piece of code needs. */
export type Parts<Name extends keyof Machine> = Pick<Machine, Name>;
