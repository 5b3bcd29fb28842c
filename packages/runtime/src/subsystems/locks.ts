// Exclusion, ownership and atomic context all follow from the lock kinds in resources.ts.

import type { ApiFunction, Blocking, KernelContext, KernelPlugin } from '@klpkit/sdk';
import { labelOf } from '../kernel/resource-api.ts';
import { expectHandle } from './handle.ts';

class Named {
  readonly name: string | undefined;

  constructor(name: string | undefined) {
    this.name = name;
  }
}

class Mutex extends Named {}
class Spinlock extends Named {}

class Semaphore extends Named {
  count = 0;
}

class Completion extends Named {
  done = 0;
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
    mutex_trylock(kernel, lock) {
      // Failing stands for another task holding it at this moment.
      if (kernel.holder(mutexIn(kernel, lock)) || kernel.fails('mutex_trylock')) return 0;
      kernel.acquire('mutex', lock, labelOf('mutex', lock));
      return 1;
    },

    DEFINE_SPINLOCK: (_, name?: string) => new Spinlock(name),
    spin_lock: spin,
    spin_lock_bh: spin,
    spin_lock_irq: spin,
    spin_lock_irqsave: spin,

    DEFINE_SEMAPHORE: (_, name: string, count: number = 1) =>
      Object.assign(new Semaphore(name), { count }),
    *down(kernel, value): Blocking {
      const semaphore = semaphoreIn(kernel, value);
      yield* kernel.waitUntil(() => semaphore.count > 0, { what: labelOf('semaphore', semaphore) });
      semaphore.count--;
    },
    down_trylock(kernel, value) {
      const semaphore = semaphoreIn(kernel, value);
      if (semaphore.count === 0 || kernel.fails('down_trylock')) return 1;
      semaphore.count--;
      kernel.acquire('semaphore', semaphore, labelOf('semaphore', semaphore));
      return 0;
    },
    up(kernel, value) {
      semaphoreIn(kernel, value).count++;
    },

    DECLARE_COMPLETION: (_, name?: string) => new Completion(name),
    *wait_for_completion(kernel, value): Blocking {
      const completion = completionIn(kernel, value);
      kernel.mightSleep('wait_for_completion');
      yield* kernel.waitUntil(() => completion.done > 0, {
        what: labelOf('completion', completion),
      });
      completion.done--;
    },
    complete(kernel, value) {
      completionIn(kernel, value).done++;
    },
    complete_all: (kernel, value) => void (completionIn(kernel, value).done = Infinity),
  },
};
