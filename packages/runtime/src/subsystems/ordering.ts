import type {
  Blocking,
  DeferredJob,
  KernelContext,
  KernelFunction,
  KernelPlugin,
  KernelVar,
} from '@klpkit/sdk';
import { STATE } from './state.ts';

const GRACE_PERIOD = 10;
const BARRIERS = ['barrier', 'mb', 'rmb', 'wmb', 'smp_mb', 'smp_rmb', 'smp_wmb'];

/** The ledger has the jobs that matter, so this list adds nothing to the kernel's state. */
function rcuCallbacks(): { jobs: DeferredJob[]; [STATE]: () => unknown[] } {
  return { jobs: [], [STATE]: () => [] };
}

function variableIn(kernel: KernelContext, value: unknown): KernelVar<unknown> {
  if (typeof value === 'object' && value !== null && 'value' in value) return value;
  return kernel.oops('oops', 'READ_ONCE and WRITE_ONCE need a kernel_var or a module_param');
}

export const ordering: KernelPlugin = {
  name: 'ordering',
  api: {
    // One CPU runs one task at a time, so memory is always in order.
    ...Object.fromEntries(BARRIERS.map((name) => [name, () => {}])),
    READ_ONCE: (kernel, variable) => variableIn(kernel, variable).value,
    WRITE_ONCE: (kernel, variable, value) => void (variableIn(kernel, variable).value = value),

    *stop_machine(kernel, fn: KernelFunction, data: unknown): Blocking<unknown> {
      return (yield* kernel.callAtomic('stop_machine', fn, data)) ?? 0;
    },

    // Readers cannot sleep, so none is running when another task is.
    synchronize_rcu: () => {},
    call_rcu(kernel, run: KernelFunction) {
      const job = kernel.defer({ kind: 'RCU callback', run, delay: GRACE_PERIOD, atomic: true });
      kernel.state(rcuCallbacks).jobs.push(job);
    },
    *rcu_barrier(kernel): Blocking {
      const jobs = kernel.state(rcuCallbacks).jobs.splice(0);
      for (const job of jobs) job.expedite();
      yield* kernel.waitUntil(() => jobs.every(({ status }) => status === 'done'), {
        what: 'RCU callbacks',
      });
    },
  },
};
