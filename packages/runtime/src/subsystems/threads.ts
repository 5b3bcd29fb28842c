import type {
  Blocking,
  KernelContext,
  KernelFunction,
  KernelPlugin,
  TaskHandle,
} from '@klpkit/sdk';
import { expectHandle } from './handle.ts';

class Kthread {
  readonly task: TaskHandle;
  /** A handle that holds a function is one that the ledger never hands over. */
  readonly run: KernelFunction;

  constructor(task: TaskHandle, run: KernelFunction) {
    this.task = task;
    this.run = run;
  }
}

function stoppingThreads(): Set<TaskHandle> {
  return new Set();
}

/** Returns the time left. */
function* sleep(
  kernel: KernelContext,
  what: string,
  milliseconds: number,
  interruptible: boolean = false,
): Blocking<number> {
  const timeout = Math.max(1, Math.ceil(Number(milliseconds)) || 0);
  if (timeout === Infinity) kernel.oops('oops', `${what} needs a finite time`);
  const end = kernel.now + timeout;
  yield* kernel.waitUntil(undefined, { what, timeout, interruptible });
  return Math.max(0, end - kernel.now);
}

export const threads: KernelPlugin = {
  name: 'threads',
  api: {
    *msleep(kernel, milliseconds: number): Blocking {
      yield* sleep(kernel, 'msleep', milliseconds);
    },
    *ssleep(kernel, seconds: number): Blocking {
      yield* sleep(kernel, 'ssleep', seconds * 1000);
    },
    *msleep_interruptible(kernel, milliseconds: number): Blocking<number> {
      return yield* sleep(kernel, 'msleep_interruptible', milliseconds, true);
    },
    *cond_resched(kernel): Blocking {
      yield* sleep(kernel, 'cond_resched', 1);
    },
    might_sleep: () => {},
    get_jiffies_64: (kernel) => kernel.now,
    msecs_to_jiffies: (_, milliseconds: number) => Math.ceil(milliseconds),

    kernel_thread: (kernel, run: KernelFunction, name: string) =>
      kernel.fork(String(name), run).pid,
    kthread_run: (kernel, run: KernelFunction, name: string) =>
      new Kthread(kernel.fork(String(name), run), run),
    kthread_should_stop: (kernel) => kernel.state(stoppingThreads).has(kernel.task),
    *kthread_stop(kernel, thread): Blocking<unknown> {
      const { task } = expectHandle(kernel, thread, Kthread, 'a kthread');
      const stopping = kernel.state(stoppingThreads);
      if (task.exited) {
        kernel.oops(
          'use-after-free',
          `use after free: kthread_stop of thread "${task.name}", which has returned by itself, so that its task is freed`,
          thread,
        );
      }
      stopping.add(task);
      task.interrupt();
      yield* kernel.waitUntil(() => task.exited, {
        what: `thread ${task.name}`,
        owner: () => task,
      });
      stopping.delete(task);
      return typeof task.result === 'number' ? task.result : 0;
    },
  },
};
