import { builtinResources } from '@klpkit/runtime';
import * as sdk from '@klpkit/sdk';
import type { Effect, KernelKnowledge } from './knowledge.ts';

const all = (names: string, effect: Effect): Record<string, Effect> =>
  Object.fromEntries(names.split(' ').map((name) => [name, effect]));

const namesOf = (type: string): [string, never][] =>
  Object.entries(sdk).filter(([, value]) => typeof value === type) as [string, never][];

const lock = { handle: 'argument', lock: true } as const;

/** What the linter knows of the SDK's kernel API. */
export const sdkKnowledge: KernelKnowledge = {
  constants: Object.fromEntries([...namesOf('number'), ...namesOf('string')]),
  resources: [
    ...builtinResources,
    { ...lock, name: 'mutex', acquire: 'mutex_trylock', release: 'mutex_unlock', failure: 'false' },
    {
      name: 'semaphore',
      acquire: 'down_trylock',
      release: 'up',
      handle: 'argument',
      failure: 'true',
    },
  ],
  effects: {
    ...Object.fromEntries(namesOf('function').map(([name]) => [name, { does: 'nothing' }])),
    ...all('msleep ssleep cond_resched might_sleep synchronize_rcu', {
      does: 'nothing',
      sleeps: true,
    }),
    ...all(
      'unregister_netdevice_notifier unregister_module_notifier unregister_inetaddr_notifier ' +
        'unregister_reboot_notifier unregister_netdev unregister_sysctl_table',
      { does: 'nothing', returns: 0, sleeps: true },
    ),
    ...all(
      'register_netdevice_notifier register_module_notifier register_inetaddr_notifier ' +
        'register_reboot_notifier',
      { does: 'call-field', field: 'notifier_call', whileHeld: true },
    ),
    register_pernet_subsys: { does: 'call-field', field: 'init' },
    unregister_pernet_subsys: { does: 'call-field', field: 'exit', sleeps: true },
    ...all('get_jiffies_64 kthread_should_stop', { does: 'poll' }),
    msleep_interruptible: { does: 'poll', sleeps: true },
    msecs_to_jiffies: { does: 'return-argument', argument: 0 },
    WARN_ON: { does: 'test', argument: 0 },
    BUG_ON: { does: 'halt' },

    kernel_var: { does: 'kernel-variable' },
    kernel_func: { does: 'kernel-function' },
    module_param: { does: 'parameter' },
    READ_ONCE: { does: 'read', pointer: 0 },
    WRITE_ONCE: { does: 'write', pointer: 0, value: 1 },
    stop_machine: { does: 'call', function: 0, data: 1, atomic: 'stop_machine', sleeps: true },

    ...all('DEFINE_MUTEX DEFINE_SPINLOCK DECLARE_COMPLETION', { does: 'define' }),
    DEFINE_SEMAPHORE: { does: 'define', count: 1 },
    mutex_is_locked: { does: 'is-held' },
    wait_for_completion: {
      does: 'flush',
      tasks: ['work', 'delayed work', 'timer', 'RCU callback', 'thread'],
      sleeps: true,
    },

    DECLARE_WORK: { does: 'define-task', task: 'work', function: 0 },
    DECLARE_DELAYED_WORK: { does: 'define-task', task: 'delayed work', function: 0 },
    DEFINE_TIMER: { does: 'define-task', task: 'timer', function: 0 },
    schedule_work: { does: 'queue', task: 'work', target: 0 },
    schedule_delayed_work: { does: 'queue', task: 'delayed work', target: 0 },
    queue_work: { does: 'queue', task: 'work', queue: 0, target: 1 },
    queue_delayed_work: { does: 'queue', task: 'delayed work', queue: 0, target: 1 },
    mod_timer: { does: 'queue', task: 'timer', target: 0 },
    call_rcu: { does: 'queue', task: 'RCU callback', function: 0 },
    ...all('kthread_run kernel_thread', { does: 'queue', task: 'thread', function: 0 }),
    timer_pending: { does: 'pending', target: 0 },
    ...all('cancel_work_sync cancel_delayed_work_sync', {
      does: 'cancel',
      target: 0,
      sleeps: true,
    }),
    ...all('cancel_delayed_work timer_delete timer_delete_sync del_timer del_timer_sync', {
      does: 'cancel',
      target: 0,
    }),
    timer_shutdown_sync: { does: 'cancel', target: 0, forGood: true },
    ...all('flush_work flush_delayed_work kthread_stop', {
      does: 'flush',
      target: 0,
      sleeps: true,
    }),
    ...all('flush_workqueue destroy_workqueue', { does: 'flush', queue: 0, sleeps: true }),
    rcu_barrier: { does: 'flush', tasks: ['RCU callback'], sleeps: true },

    klp_shadow_get: { does: 'shadow-get' },
    klp_shadow_alloc: { does: 'shadow-alloc' },
    klp_shadow_get_or_alloc: { does: 'shadow-get-or-alloc' },
    klp_shadow_free: { does: 'shadow-free' },
    klp_shadow_free_all: { does: 'shadow-free-all' },
    klp_get_state: { does: 'get-state' },
    klp_get_prev_state: { does: 'get-previous-state' },
  },
};
