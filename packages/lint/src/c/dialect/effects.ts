import type { Effect } from '../../knowledge.ts';

const each = (names: string, effect: Effect): [string, Effect][] =>
  names
    .trim()
    .split(/\s+/)
    .map((name) => [name, effect]);

const logging = ['pr', 'dev', 'netdev'].flatMap((prefix) =>
  ['emerg', 'alert', 'crit', 'err', 'warn', 'notice', 'info', 'debug', 'dbg', 'cont'].flatMap(
    (level) => ['', '_once', '_ratelimited'].map((suffix) => `${prefix}_${level}${suffix}`),
  ),
);

const atomics = ['atomic', 'atomic64', 'atomic_long', 'refcount'].flatMap((type) => [
  ...each(`${type}_read`, { does: 'read', pointer: 0 }),
  ...each(`${type}_set ${type}_xchg`, { does: 'write', pointer: 0, value: 1 }),
  ...each(`${type}_inc ${type}_inc_return`, { does: 'add', pointer: 0, sign: 1 }),
  ...each(`${type}_dec ${type}_dec_return`, { does: 'add', pointer: 0, sign: -1 }),
  ...each(`${type}_dec_and_test`, { does: 'add', pointer: 0, sign: -1, testsZero: true }),
  ...each(`${type}_add ${type}_add_return`, { does: 'add', pointer: 1, amount: 0, sign: 1 }),
  ...each(`${type}_sub ${type}_sub_return`, { does: 'add', pointer: 1, amount: 0, sign: -1 }),
]);

/** What the kernel's C functions do, where the SDK lacks them or gives them other arguments. */
export const EFFECTS: Record<string, Effect> = Object.fromEntries([
  ...each(
    `${logging.join(' ')} printk printk_once printk_ratelimited trace_printk seq_printf seq_puts seq_putc
     seq_write strlen strnlen strstr strchr memzero_explicit barrier mb rmb wmb smp_mb smp_rmb
     smp_wmb cpu_relax lockdep_assert_held lockdep_is_held ASSERT_RTNL kmemleak_not_leak wake_up
     wake_up_all wake_up_process complete complete_all init_completion INIT_LIST_HEAD hash_init
     get_random_bytes dump_stack shrinker_register kthread_bind hrtimer_init destroy_work_on_stack symbol_exists entry_in_folder debugfs_create_u8 debugfs_create_u32
     debugfs_create_u64 debugfs_create_ulong debugfs_create_bool debugfs_create_atomic_t`,
    { does: 'nothing' },
  ),
  ...each(
    `msleep msleep_interruptible ssleep usleep_range fsleep schedule schedule_timeout cond_resched
     schedule_timeout_interruptible schedule_timeout_uninterruptible might_sleep wait_for_completion
     wait_for_completion_timeout wait_for_completion_interruptible wait_event wait_event_timeout
     wait_event_interruptible synchronize_rcu synchronize_rcu_expedited synchronize_rcu_tasks
     synchronize_sched synchronize_srcu synchronize_net synchronize_irq request_module
     copy_from_user copy_to_user static_branch_enable static_branch_disable`,
    { does: 'poll', sleeps: true },
  ),
  ...each(
    'kthread_should_stop signal_pending ktime_get ktime_get_ns get_random_u32 time_after  time_before',
    { does: 'poll' },
  ),
  ...each('memset', { does: 'fill' }),
  ...each('symbol_address kallsyms_lookup_name', { does: 'kernel-variable' }),
  ...each('container_of', { does: 'container' }),
  ...each('hash_add hash_add_rcu', { does: 'list', operation: 'add' }),
  ...each(
    'list_del list_del_init list_del_rcu hlist_del hlist_del_init hlist_del_rcu hash_del hash_del_rcu',
    { does: 'list', operation: 'remove' },
  ),
  ...each('list_for_each', { does: 'list', operation: 'nodes' }),
  ...each('list_any', { does: 'list', operation: 'any' }),
  ...each('klp_register_patch klp_unregister_patch', { does: 'nothing', returns: 0 }),
  ...each('WARN_ON WARN_ON_ONCE WARN WARN_ONCE', { does: 'test', argument: 0 }),
  ...each('BUG BUG_ON panic unreachable', { does: 'halt' }),
  ...each('IS_ERR IS_ERR_VALUE', { does: 'is-error' }),
  ...each('IS_ERR_OR_NULL', { does: 'is-error', orNull: true }),
  ...each('PTR_ERR ERR_PTR ERR_CAST', { does: 'return-argument', argument: 0 }),

  ...each('READ_ONCE smp_load_acquire', { does: 'read', pointer: 0 }),
  ...each('WRITE_ONCE smp_store_release xchg', { does: 'write', pointer: 0, value: 1 }),
  ...atomics,
  ...each('strcpy strncpy strlcpy strscpy strscpy_pad memcpy memmove', {
    does: 'copy',
    to: 0,
    from: 1,
  }),
  ...each('snprintf scnprintf', { does: 'format', to: 0, format: 2 }),
  ...each('sprintf', { does: 'format', to: 0, format: 1 }),
  ...each('strcmp strncmp memcmp', { does: 'compare' }),

  ...each('stop_machine stop_machine_cpuslocked', {
    does: 'call',
    function: 0,
    data: 1,
    atomic: 'stop_machine',
    sleeps: true,
  }),
  ...each('on_each_cpu smp_call_function', {
    does: 'call',
    function: 0,
    data: 1,
    atomic: 'an interrupt',
  }),
  ...each('smp_call_function_single', {
    does: 'call',
    function: 1,
    data: 2,
    atomic: 'an interrupt',
  }),

  ...each('mutex_init mutex_destroy spin_lock_init raw_spin_lock_init rwlock_init init_rwsem', {
    does: 'nothing',
  }),
  ...each('sema_init', { does: 'define', target: 0, count: 1 }),
  ...each('mutex_is_locked spin_is_locked', { does: 'is-held' }),
  ...each('INIT_WORK INIT_WORK_ONSTACK', {
    does: 'define-task',
    task: 'work',
    target: 0,
    function: 1,
  }),
  ...each('INIT_DELAYED_WORK INIT_DEFERRABLE_WORK', {
    does: 'define-task',
    task: 'delayed work',
    target: 0,
    function: 1,
  }),
  ...each('timer_setup setup_timer hrtimer_setup', {
    does: 'define-task',
    task: 'timer',
    target: 0,
    function: 1,
  }),
  ...each('schedule_work', { does: 'queue', task: 'work', target: 0 }),
  ...each('schedule_work_on', { does: 'queue', task: 'work', target: 1 }),
  ...each('queue_work', { does: 'queue', task: 'work', queue: 0, target: 1 }),
  ...each('queue_work_on', { does: 'queue', task: 'work', queue: 1, target: 2 }),
  ...each('schedule_delayed_work', { does: 'queue', task: 'delayed work', target: 0 }),
  ...each('schedule_delayed_work_on', { does: 'queue', task: 'delayed work', target: 1 }),
  ...each('queue_delayed_work mod_delayed_work', {
    does: 'queue',
    task: 'delayed work',
    queue: 0,
    target: 1,
  }),
  ...each('queue_delayed_work_on', { does: 'queue', task: 'delayed work', queue: 1, target: 2 }),
  ...each('add_timer add_timer_on mod_timer hrtimer_start', {
    does: 'queue',
    task: 'timer',
    target: 0,
  }),
  ...each('call_rcu call_rcu_hurry', {
    does: 'queue',
    task: 'RCU callback',
    target: 0,
    function: 1,
  }),
  ...each('cancel_work_sync cancel_delayed_work_sync', { does: 'cancel', target: 0, sleeps: true }),
  ...each('disable_work_sync disable_delayed_work_sync', {
    does: 'cancel',
    target: 0,
    forGood: true,
    sleeps: true,
  }),
  ...each(
    'cancel_work cancel_delayed_work del_timer del_timer_sync timer_delete timer_delete_sync hrtimer_cancel',
    { does: 'cancel', target: 0 },
  ),
  ...each('timer_shutdown timer_shutdown_sync', { does: 'cancel', target: 0, forGood: true }),
  ...each('work_pending delayed_work_pending timer_pending', { does: 'pending', target: 0 }),
  ...each('flush_work flush_delayed_work', { does: 'flush', target: 0, sleeps: true }),
  ...each('flush_workqueue drain_workqueue', { does: 'flush', queue: 0, sleeps: true }),
  ...each('flush_scheduled_work', { does: 'flush', tasks: ['work'], sleeps: true }),
]);
