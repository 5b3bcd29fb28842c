import type { Blocking } from '@klpkit/sdk';
import type { Cpu } from './cpu.ts';
import { freshObject } from './fresh.ts';
import type { Module } from './module.ts';
import type { Task } from './task.ts';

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

  /** The events that some module listens for. */
  events(isWanted: (module: Module) => boolean = () => true): string[] {
    const wanted = [...this.all].filter(({ module }) => isWanted(module));
    return [...new Set(wanted.map(({ event }) => event))];
  }

  /** Makes an event up. A fresh object stands for its subject, and marks `asker` if more is read of it. */
  *trigger(event: string, asker: Task): Blocking {
    asker.guessed = false;
    if (event !== MODULE_EVENT) return yield* this.announce(event, freshObject(asker));
    for (const state of ['COMING', 'LIVE', 'GOING'])
      yield* this.announce(event, { name: 'unrelated', state });
  }

  *announce(event: string, subject?: unknown): Blocking {
    for (const listener of Array.from(this.all)) {
      if (listener.event !== event || !this.all.has(listener)) continue;
      yield* this.cpu.guard(`the ${event} notifier`, () => listener.hear(subject));
    }
  }
}
