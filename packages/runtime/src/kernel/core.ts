import type { PluginRegistry } from '../api/registry.ts';
import { Livepatch, type Profile } from '../livepatch/livepatch.ts';
import type { AvailableModules } from '../machine/available-modules.ts';
import { Machine } from '../machine/machine.ts';
import type { Entry } from './file-entry.ts';
import { ModuleLoader } from './module-loader.ts';
import { checkInvariants } from './view.ts';

/** The parts of one kernel, wired together. Only its drivers see it whole. Two cores share no state. */
export class Core extends Machine {
  readonly registry: PluginRegistry;
  readonly livepatch: Livepatch;
  readonly loader: ModuleLoader;
  /** Set while a module is only being described: whatever it links to exists, and does nothing. */
  isDescribing = false;
  /** The root of /sys and /proc, made on first use. */
  files: Entry | undefined;
  private readonly brokenInvariants = new Set<string>();

  constructor(registry: PluginRegistry, available: AvailableModules, profile: Profile) {
    super(available);
    this.registry = registry;
    this.livepatch = new Livepatch(this, profile);
    this.loader = new ModuleLoader(this);
    this.deferred.onWorker = this.livepatch.adopt.bind(this.livepatch);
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
    checkInvariants(this, this.registry.invariants, this.brokenInvariants);
    this.faults.forget();
  }
}
