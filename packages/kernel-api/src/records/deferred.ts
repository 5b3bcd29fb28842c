import type { DeferredKind, FunctionRecord } from '@klpkit/sdk';
import {
  HOTPLUG,
  POLLS,
  SLEEPS,
  type Table,
  counted,
  does,
  made,
  madeOrError,
  registers,
  spell,
} from './build.ts';

const defines = (deferred: DeferredKind): FunctionRecord =>
  does({ does: 'define-deferred', deferred, target: 0, function: 1 });
const queues = (deferred: DeferredKind, target: number, queue?: number): FunctionRecord =>
  does({ does: 'queue', deferred, target, queue });

const CANCELS = does({ does: 'cancel', target: 0 });
const CANCELS_AND_SPINS = does({ does: 'cancel', target: 0, waits: true });
const CANCELS_AND_SLEEPS = { ...CANCELS_AND_SPINS, sleeps: true };
const FLUSHES = does({ does: 'flush', target: 0 }, SLEEPS);
const FLUSHES_QUEUE = does({ does: 'flush', queue: 0 }, SLEEPS);
const IS_PENDING = does({ does: 'is-pending', target: 0 });
const STOPS = does({ does: 'stop-thread', target: 0 }, SLEEPS);
const WAITS = does({ does: 'poll' }, { sleeps: true });
const AFTER_GRACE_PERIOD = {
  does: 'queue',
  deferred: 'RCU callback',
  target: 0,
  function: 1,
} as const;
const IN_INTERRUPT = 'an interrupt';

export const deferred = (): Table => [
  [
    'include/linux/workqueue.h',
    made(
      'workqueue',
      'alloc_workqueue alloc_ordered_workqueue create_workqueue create_freezable_workqueue create_singlethread_workqueue',
      'destroy_workqueue',
      { give: FLUSHES_QUEUE },
    ),
    {
      'INIT_WORK INIT_WORK_ONSTACK INIT_RCU_WORK': defines('work'),
      'INIT_DELAYED_WORK INIT_DELAYED_WORK_ONSTACK INIT_DEFERRABLE_WORK': defines('delayed work'),
      schedule_work: queues('work', 0),
      schedule_work_on: queues('work', 1),
      queue_work: queues('work', 1, 0),
      'queue_work_on queue_work_node': queues('work', 2, 1),
      queue_rcu_work: queues('work', 1, 0),
      schedule_delayed_work: queues('delayed work', 0),
      schedule_delayed_work_on: queues('delayed work', 1),
      'queue_delayed_work mod_delayed_work': queues('delayed work', 1, 0),
      'queue_delayed_work_on mod_delayed_work_on': queues('delayed work', 2, 1),
      'cancel_work cancel_delayed_work': CANCELS,
      'cancel_work_sync cancel_delayed_work_sync': CANCELS_AND_SLEEPS,
      'disable_work_sync disable_delayed_work_sync': does(
        { does: 'cancel', target: 0, waits: true, forGood: true },
        SLEEPS,
      ),
      'work_pending delayed_work_pending': IS_PENDING,
      'flush_work flush_delayed_work flush_rcu_work': FLUSHES,
      'flush_workqueue __flush_workqueue drain_workqueue': FLUSHES_QUEUE,
      flush_scheduled_work: does({ does: 'flush', deferred: 'work' }, SLEEPS),
      'work_on_cpu work_on_cpu_safe': does({ does: 'call', function: 1, data: 2 }, SLEEPS),
      schedule_on_each_cpu: does({ does: 'call', function: 0 }, SLEEPS),
      'destroy_work_on_stack destroy_delayed_work_on_stack': {},
    },
  ],
  [
    'include/linux/timer.h',
    {
      'timer_setup timer_setup_on_stack': defines('timer'),
      'add_timer add_timer_on mod_timer timer_reduce': queues('timer', 0),
      'del_timer timer_delete try_to_del_timer_sync': CANCELS,
      'del_timer_sync timer_delete_sync': CANCELS_AND_SPINS,
      timer_shutdown: does({ does: 'cancel', target: 0, forGood: true }),
      timer_shutdown_sync: does({ does: 'cancel', target: 0, waits: true, forGood: true }),
      timer_pending: IS_PENDING,
    },
  ],
  ['include/linux/timer.h, in older releases', { setup_timer: defines('timer') }],
  [
    'include/linux/hrtimer.h',
    {
      'hrtimer_init hrtimer_forward_now': {},
      'hrtimer_start hrtimer_start_range_ns': queues('timer', 0),
      hrtimer_cancel: CANCELS_AND_SPINS,
      hrtimer_try_to_cancel: CANCELS,
      'hrtimer_active hrtimer_is_queued': IS_PENDING,
    },
  ],
  ['include/linux/hrtimer.h, in later releases', { hrtimer_setup: defines('timer') }],
  [
    'include/linux/interrupt.h',
    counted('tasklet block', 'tasklet_disable tasklet_disable_nosync', 'tasklet_enable', {
      acquisition: { optional: true },
      release: { optional: true },
    }),
    {
      'tasklet_setup tasklet_init': defines('tasklet'),
      'tasklet_schedule tasklet_hi_schedule': queues('tasklet', 0),
      tasklet_kill: CANCELS_AND_SLEEPS,
    },
  ],
  [
    'include/linux/irq_work.h',
    {
      init_irq_work: defines('irq work'),
      'irq_work_queue irq_work_queue_on': queues('irq work', 0),
      irq_work_sync: FLUSHES,
    },
  ],
  [
    'include/linux/kthread.h',
    madeOrError(
      'kthread',
      'kthread_run kthread_create kthread_run_on_cpu kthread_create_on_node kthread_create_on_cpu',
      'kthread_stop',
      {
        take: {
          effect: { does: 'queue', deferred: 'thread', function: 0, target: 1 },
          typescript: {
            failure: 'null',
            effect: { does: 'queue', deferred: 'thread', function: 0 },
          },
        },
        give: STOPS,
      },
    ),
    madeOrError(
      'kthread worker',
      'kthread_create_worker kthread_create_worker_on_cpu',
      'kthread_destroy_worker',
      { give: FLUSHES_QUEUE },
    ),
    {
      kthread_stop_put: {
        ...STOPS,
        releases: [
          { kinds: ['kthread'], handle: [0] },
          { kinds: ['task reference'], handle: [0] },
        ],
      },
      'kthread_should_stop kthread_freezable_should_stop kthread_should_stop_or_park': does({
        does: 'should-stop',
      }),
      kthread_should_park: POLLS,
      'kthread_bind kthread_park kthread_unpark kthread_parkme': SLEEPS,
      kthread_init_work: defines('work'),
      kthread_init_delayed_work: defines('delayed work'),
      kthread_queue_work: queues('work', 1, 0),
      'kthread_queue_delayed_work kthread_mod_delayed_work': queues('delayed work', 1, 0),
      'kthread_cancel_work_sync kthread_cancel_delayed_work_sync': CANCELS_AND_SLEEPS,
      kthread_flush_work: FLUSHES,
      kthread_flush_worker: FLUSHES_QUEUE,
      kthread_complete_and_exit: does({ does: 'complete', target: 0 }),
    },
  ],
  [
    'include/linux/sched/task.h',
    { kernel_thread: does({ does: 'queue', deferred: 'thread', function: 0 }) },
  ],
  [
    'include/linux/smpboot.h',
    registers('smpboot_register_percpu_thread', { both: { sleeps: true, takesLocks: [HOTPLUG] } }),
  ],
  [
    'include/linux/rcupdate.h',
    {
      'call_rcu call_rcu_hurry call_rcu_tasks': {
        effect: AFTER_GRACE_PERIOD,
        typescript: { effect: { does: 'queue', deferred: 'RCU callback', function: 0 } },
      },
      rcu_barrier_tasks: does({ does: 'flush', deferred: 'RCU callback' }, SLEEPS),
      'synchronize_rcu synchronize_rcu_tasks': SLEEPS,
    },
  ],
  [
    'include/linux/rcutree.h',
    {
      rcu_barrier: does({ does: 'flush', deferred: 'RCU callback' }, SLEEPS),
      synchronize_rcu_expedited: SLEEPS,
    },
  ],
  ['include/linux/rcupdate.h, in older releases', { synchronize_sched: SLEEPS }],
  [
    'include/linux/srcu.h',
    {
      call_srcu: does({ ...AFTER_GRACE_PERIOD, target: 1, function: 2 }),
      synchronize_srcu: SLEEPS,
    },
  ],
  [
    'include/linux/srcutree.h',
    {
      srcu_barrier: does({ does: 'flush', deferred: 'RCU callback' }, SLEEPS),
      synchronize_srcu_expedited: SLEEPS,
    },
  ],
  [
    'include/linux/completion.h',
    {
      'complete complete_all': does({ does: 'complete', target: 0 }),
      [spell(
        'wait_for_completion',
        '- _timeout _interruptible _killable _io _interruptible_timeout _killable_timeout',
      )]: does({ does: 'wait-for-completion', target: 0 }, SLEEPS),
      'init_completion reinit_completion': {},
      'try_wait_for_completion completion_done': POLLS,
    },
  ],
  [
    'include/linux/wait.h',
    {
      [spell(
        'wait_event',
        '- _timeout _interruptible _killable _idle _freezable _interruptible_timeout',
      )]: WAITS,
      'wake_up wake_up_all wake_up_interruptible wake_up_interruptible_all init_waitqueue_head': {},
    },
  ],
  [
    'include/linux/sched.h',
    {
      [`schedule io_schedule ${spell('schedule_timeout', '- _interruptible _uninterruptible _killable _idle')}`]:
        WAITS,
      cond_resched: SLEEPS,
      'wake_up_process set_current_state __set_current_state': {},
    },
  ],
  ['include/linux/kernel.h', { might_sleep: SLEEPS }],
  [
    'include/linux/delay.h',
    {
      'msleep ssleep usleep_range fsleep': SLEEPS,
      msleep_interruptible: { ...WAITS, returns: { min: 0 } },
      'mdelay ndelay': {},
    },
  ],
  [
    'include/linux/stop_machine.h',
    {
      stop_machine: does(
        { does: 'call', function: 0, data: 1, atomic: 'stop_machine' },
        { sleeps: true, takesLocks: [HOTPLUG] },
      ),
      stop_machine_cpuslocked: does(
        { does: 'call', function: 0, data: 1, atomic: 'stop_machine' },
        SLEEPS,
      ),
      stop_one_cpu: does({ does: 'call', function: 1, data: 2, atomic: 'stop_machine' }, SLEEPS),
    },
  ],
  [
    'include/linux/smp.h',
    {
      'on_each_cpu smp_call_function': does({
        does: 'call',
        function: 0,
        data: 1,
        atomic: IN_INTERRUPT,
      }),
      'on_each_cpu_mask smp_call_function_single smp_call_function_many smp_call_function_any':
        does({ does: 'call', function: 1, data: 2, atomic: IN_INTERRUPT }),
      smp_call_on_cpu: does({ does: 'call', function: 1, data: 2 }, SLEEPS),
      'smp_processor_id raw_smp_processor_id': { ...POLLS, returns: { min: 0 } },
      kick_all_cpus_sync: {},
    },
  ],
];
