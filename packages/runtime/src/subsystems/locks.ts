// Exclusion, ownership and atomic context all follow from the functions' records.

import type { ApiFunction, Blocking, KernelContext, KernelPlugin } from '@klpkit/sdk';
import { expectHandle } from './handle.ts';
import { STATE } from './state.ts';

/** How many signals that nobody has waited for `verify` tells apart. */
export const MAX_SIGNALS = 4;

class Named {
  readonly name: string | undefined;

  constructor(name: string | undefined) {
    this.name = name;
  }

  title(kind: string): string {
    return this.name ? `${kind} "${this.name}"` : kind;
  }
}

class Mutex extends Named {}
class Spinlock extends Named {}

class Semaphore extends Named {
  count: number;
  private readonly initial: number;

  constructor(name: string, count: number) {
    super(name);
    this.count = this.initial = count;
  }

  [STATE](): unknown[] {
    return [Math.min(this.count, this.initial + MAX_SIGNALS)];
  }
}

class Completion extends Named {
  done = 0;

  [STATE](): unknown[] {
    return [this.done === Infinity || Math.min(this.done, MAX_SIGNALS)];
  }
}

const mutexIn = (kernel: KernelContext, value: unknown): Mutex =>
  expectHandle(kernel, value, Mutex, 'a mutex');
const semaphoreIn = (kernel: KernelContext, value: unknown): Semaphore =>
  expectHandle(kernel, value, Semaphore, 'a semaphore');
const completionIn = (kernel: KernelContext, value: unknown): Completion =>
  expectHandle(kernel, value, Completion, 'a completion');
const spin: ApiFunction = (kernel, lock) => expectHandle(kernel, lock, Spinlock, 'a spinlock') && 0;

export const locks: KernelPlugin = {
  name: 'locks',
  api: {
    DEFINE_MUTEX: (_, name?: string) => new Mutex(name),
    mutex_lock: (kernel, lock) => void mutexIn(kernel, lock),
    mutex_is_locked: (kernel, lock) => kernel.holder(mutexIn(kernel, lock)) !== undefined,
    mutex_trylock: (kernel, lock) => mutexIn(kernel, lock) && 1,

    DEFINE_SPINLOCK: (_, name?: string) => new Spinlock(name),
    spin_lock: spin,
    spin_lock_bh: spin,
    spin_lock_irq: spin,
    spin_lock_irqsave: spin,

    DEFINE_SEMAPHORE: (_, name: string, count: number = 1) => new Semaphore(name, count),
    *down(kernel, value): Blocking {
      const semaphore = semaphoreIn(kernel, value);
      yield* kernel.waitUntil(() => semaphore.count > 0, { what: semaphore.title('semaphore') });
      semaphore.count--;
    },
    down_trylock(kernel, value) {
      const semaphore = semaphoreIn(kernel, value);
      if (semaphore.count === 0) return 1;
      semaphore.count--;
      return 0;
    },
    up(kernel, value) {
      semaphoreIn(kernel, value).count++;
    },

    DECLARE_COMPLETION: (_, name?: string) => new Completion(name),
    *wait_for_completion(kernel, value): Blocking {
      const completion = completionIn(kernel, value);
      yield* kernel.waitUntil(() => completion.done > 0, {
        what: completion.title('completion'),
      });
      completion.done--;
    },
    complete(kernel, value) {
      completionIn(kernel, value).done++;
    },
    complete_all: (kernel, value) => void (completionIn(kernel, value).done = Infinity),
  },
};
