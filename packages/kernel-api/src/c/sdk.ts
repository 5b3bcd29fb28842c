// How C spells the SDK's functions, where a call is the same call.

import type { CFunction } from '@klpkit/sdk';
import { sdkConstants } from '../constants.ts';
import { spell, words } from '../records/build.ts';

const SIGNATURES: Record<string, Record<string, string>> = {
  'linux/slab.h': {
    'kmalloc kzalloc kvmalloc kvzalloc': 'void *(size_t, gfp_t)',
    kcalloc: 'void *(size_t, size_t, gfp_t)',
    'kfree kvfree': 'void (const void *)',
  },
  'linux/vmalloc.h': {
    'vmalloc vzalloc': 'void *(unsigned long)',
    vfree: 'void (const void *)',
  },
  'linux/mutex.h': {
    'mutex_lock mutex_unlock': 'void (struct mutex *)',
    mutex_trylock: 'int (struct mutex *)',
    mutex_is_locked: 'bool (struct mutex *)',
  },
  'linux/rtnetlink.h': { 'rtnl_lock rtnl_unlock': 'void (void)' },
  'linux/spinlock.h': {
    [spell('spin_lock spin_unlock', '- _bh _irq')]: 'void (spinlock_t *)',
    'spin_lock_irqsave spin_unlock_irqrestore': 'void (spinlock_t *, unsigned long)',
  },
  'linux/preempt.h': { 'preempt_disable preempt_enable': 'void (void)' },
  'linux/semaphore.h': {
    'down up': 'void (struct semaphore *)',
    down_trylock: 'int (struct semaphore *)',
  },
  'linux/completion.h': {
    'wait_for_completion complete complete_all': 'void (struct completion *)',
  },
  'linux/rcupdate.h': {
    'rcu_read_lock rcu_read_unlock synchronize_rcu rcu_barrier': 'void (void)',
  },
  'asm/barrier.h': { [`barrier ${spell('- smp_', 'mb rmb wmb')}`]: 'void (void)' },
  'linux/bug.h': { WARN_ON: 'bool (bool)', BUG_ON: 'void (bool)' },
  'linux/delay.h': {
    'msleep ssleep': 'void (unsigned int)',
    msleep_interruptible: 'unsigned long (unsigned int)',
  },
  'linux/sched.h': { 'cond_resched might_sleep': 'void (void)' },
  'linux/jiffies.h': {
    get_jiffies_64: 'u64 (void)',
    msecs_to_jiffies: 'unsigned long (unsigned int)',
  },
  'linux/kthread.h': {
    kthread_should_stop: 'bool (void)',
    kthread_stop: 'int (struct task_struct *)',
  },
  'linux/workqueue.h': {
    'schedule_work cancel_work_sync flush_work': 'bool (struct work_struct *)',
    'cancel_delayed_work cancel_delayed_work_sync flush_delayed_work':
      'bool (struct delayed_work *)',
    schedule_delayed_work: 'bool (struct delayed_work *, unsigned long)',
    queue_work: 'bool (struct workqueue_struct *, struct work_struct *)',
    queue_delayed_work: 'bool (struct workqueue_struct *, struct delayed_work *, unsigned long)',
    'flush_workqueue destroy_workqueue': 'void (struct workqueue_struct *)',
  },
  'linux/timer.h': {
    mod_timer: 'int (struct timer_list *, unsigned long)',
    timer_pending: 'bool (struct timer_list *)',
    'timer_delete timer_delete_sync timer_shutdown_sync': 'int (struct timer_list *)',
  },
  'linux/netdevice.h': {
    [spell('- un', 'register_netdevice_notifier')]: 'int (struct notifier_block *)',
  },
  'linux/module.h': {
    [spell('- un', 'register_module_notifier')]: 'int (struct notifier_block *)',
  },
  'linux/inetdevice.h': {
    [spell('- un', 'register_inetaddr_notifier')]: 'int (struct notifier_block *)',
  },
  'linux/reboot.h': {
    [spell('- un', 'register_reboot_notifier')]: 'int (struct notifier_block *)',
  },
  'net/net_namespace.h': {
    register_pernet_subsys: 'int (struct pernet_operations *)',
    unregister_pernet_subsys: 'void (struct pernet_operations *)',
  },
  'linux/sysctl.h': { unregister_sysctl_table: 'void (struct ctl_table_header *)' },
};

const spelt: Record<string, CFunction> = Object.fromEntries(
  Object.entries(SIGNATURES).flatMap(([header, signatures]) =>
    Object.entries(signatures).flatMap(([names, signature]) =>
      words(names).map((name) => [name, { signature, header, exported: true }]),
    ),
  ),
);

export const sdkInC: Readonly<Record<string, CFunction>> = {
  ...spelt,
  // Linux 6.15 drops the older names.
  del_timer: { ...spelt.timer_delete!, as: 'timer_delete' },
  del_timer_sync: { ...spelt.timer_delete_sync!, as: 'timer_delete_sync' },
};

/** An object that C defines with the macro of the SDK function's name. */
export interface SdkObject {
  type: string;
  header: string;
  /** The signature of the function that it runs. */
  runs?: string;
}

const RUNS_WORK = 'void (struct work_struct *work)';

export const sdkObjects: Readonly<Record<string, SdkObject>> = {
  DEFINE_MUTEX: { type: 'struct mutex', header: 'linux/mutex.h' },
  DEFINE_SPINLOCK: { type: 'spinlock_t', header: 'linux/spinlock.h' },
  DEFINE_SEMAPHORE: { type: 'struct semaphore', header: 'linux/semaphore.h' },
  DECLARE_COMPLETION: { type: 'struct completion', header: 'linux/completion.h' },
  DECLARE_WORK: { type: 'struct work_struct', header: 'linux/workqueue.h', runs: RUNS_WORK },
  DECLARE_DELAYED_WORK: {
    type: 'struct delayed_work',
    header: 'linux/workqueue.h',
    runs: RUNS_WORK,
  },
  DEFINE_TIMER: {
    type: 'struct timer_list',
    header: 'linux/timer.h',
    runs: 'void (struct timer_list *timer)',
  },
};

const CONSTANT_HEADERS: [name: RegExp, header: string][] = [
  [/^E[A-Z\d]+$/, 'linux/errno.h'],
  [/^HZ$/, 'linux/jiffies.h'],
  [/^NOTIFY_/, 'linux/notifier.h'],
  [/^NET(DEV|IF_F)_/, 'linux/netdevice.h'],
  [/^MODULE_STATE_/, 'linux/module.h'],
];

/** Where Linux defines a constant of the SDK. Undefined for a plugin's. */
export function constantHeader(name: string): string | undefined {
  if (!Object.hasOwn(sdkConstants, name)) return undefined;
  return CONSTANT_HEADERS.find(([pattern]) => pattern.test(name))?.[1];
}

/** The tables of functions that the SDK takes as objects: the signature of each field. */
export const sdkOperations: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  'struct notifier_block': {
    notifier_call: 'int (struct notifier_block *nb, unsigned long event, void *data)',
  },
  'struct pernet_operations': { init: 'int (struct net *net)', exit: 'void (struct net *net)' },
};

/** What the `data` of a notifier is, by the function that registers it. */
export const notifierSubjects: Readonly<Record<string, { type: string; through?: string }>> = {
  register_netdevice_notifier: {
    type: 'struct net_device *',
    through: 'netdev_notifier_info_to_dev',
  },
  register_module_notifier: { type: 'struct module *' },
  register_inetaddr_notifier: { type: 'struct in_ifaddr *' },
};
