import type { Blocking } from '@klpkit/sdk';
import type { Cpu } from './cpu.ts';
import type { Module } from './module.ts';

/** The kernel announces it by itself, each time that a module changes state. */
export const MODULE_EVENT = 'module';

/** Nothing happens after it. */
export const REBOOT_EVENT = 'reboot';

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

  /** The events that a script can raise, and that some module listens for. */
  events(isWanted: (module: Module) => boolean = () => true): string[] {
    const wanted = [...this.all].filter(
      ({ event, module }) => event !== MODULE_EVENT && isWanted(module),
    );
    return [...new Set(wanted.map(({ event }) => event))];
  }

  *announce(event: string, subject?: unknown): Blocking {
    for (const listener of Array.from(this.all)) {
      if (listener.event !== event || !this.all.has(listener)) continue;
      yield* this.cpu.guard(`the ${event} notifier`, () => listener.hear(subject));
    }
  }
}
