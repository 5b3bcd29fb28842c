import type { Blocking } from '@klpkit/sdk';
import type { Cpu } from './cpu.ts';
import type { Module } from './module.ts';

/** The kernel announces it by itself, each time that a module changes state. */
export const MODULE_EVENT = 'module';

interface Listener {
  event: string;
  module: Module;
  hear: (subject: any) => Blocking<unknown>;
}

/** Code that waits for something to happen to the kernel. */
export class Listeners {
  readonly all = new Set<Listener>();
  private readonly cpu: Cpu;

  constructor(cpu: Cpu) {
    this.cpu = cpu;
  }

  /** Returns the function that removes it. */
  add(listener: Listener): () => void {
    this.all.add(listener);
    return () => void this.all.delete(listener);
  }

  *announce(event: string, subject?: unknown): Blocking {
    for (const listener of Array.from(this.all)) {
      if (listener.event !== event || !this.all.has(listener)) continue;
      yield* this.cpu.guard(`a ${event} notifier`, () => listener.hear(subject));
    }
  }
}
