import type { LintResource } from '../../knowledge.ts';

type Traits = Partial<LintResource>;

const words = (text: string): string[] => text.trim().split(/\s+/);

export const pair = (
  name: string,
  acquire: string,
  release: string,
  traits: Traits,
): LintResource => ({
  name,
  acquire: words(acquire),
  release: words(release),
  ...traits,
});

const MEMORY: Traits = { handle: 'result', failure: 'null', sleeps: 'gfp' };
export const OBJECT: Traits = { handle: 'result', failure: 'null', sleeps: true };
export const OBJECT_OR_ERROR: Traits = { ...OBJECT, failure: 'error-pointer' };
const REGISTRATION: Traits = { handle: 'argument', failure: 'errno', sleeps: true };
const SECOND_ARGUMENT: Traits = { acquireArgument: 1, releaseArgument: 1 };
const COUNT: Traits = { handle: 'argument', counted: true };
const SLEEPING_LOCK: Traits = { handle: 'argument', lock: true, sleeps: true };
const SPINNING_LOCK: Traits = { handle: 'argument', lock: true, atomic: true };
export const SECTION: Traits = { handle: 'none', lock: true, atomic: true, counted: true };
const GLOBAL_LOCK: Traits = { ...SLEEPING_LOCK, handle: 'none' };
const TRY: Traits = { failure: 'false', sleeps: false };

function spinning(name: string, prefix: string, traits: Traits = {}): LintResource[] {
  const variants = (verb: string, suffixes: string[]): string =>
    suffixes.map((suffix) => `${prefix}_${verb}${suffix}`).join(' ');
  const release = variants('unlock', ['', '_bh', '_irq', '_irqrestore']);
  const suffixes = ['', '_bh', '_irq', '_irqsave'];
  return [
    pair(name, variants('lock', [...suffixes, '_nested']), release, {
      ...SPINNING_LOCK,
      ...traits,
    }),
    pair(name, variants('trylock', suffixes), release, { ...SPINNING_LOCK, ...traits, ...TRY }),
  ];
}

const KFREE = 'kfree kvfree kfree_sensitive kzfree kfree_const kvfree_sensitive';

/** The pairs of the kernel's C API. Those that the SDK has too are repeated with their variants. */
export const RESOURCES: LintResource[] = [
  pair(
    'allocation',
    `kmalloc kzalloc kcalloc kmalloc_array kmalloc_node kzalloc_node kcalloc_node kmemdup kmemdup_nul
     kstrdup kstrndup kstrdup_const kasprintf kmalloc_obj kzalloc_obj kmalloc_objs kzalloc_objs`,
    KFREE,
    MEMORY,
  ),
  pair(
    'vmalloc area',
    'vmalloc vzalloc vcalloc vmalloc_array vmalloc_node vzalloc_node __vmalloc',
    'vfree kvfree',
    OBJECT,
  ),
  pair(
    'kvmalloc area',
    'kvmalloc kvzalloc kvcalloc kvmalloc_array kvmalloc_node kvzalloc_node',
    'kvfree kvfree_sensitive',
    MEMORY,
  ),
  pair('page', 'alloc_page alloc_pages', '__free_page __free_pages put_page', MEMORY),
  pair(
    'page mapping',
    '__get_free_page __get_free_pages get_zeroed_page',
    'free_page free_pages',
    MEMORY,
  ),
  pair('per-CPU allocation', 'alloc_percpu __alloc_percpu', 'free_percpu', OBJECT),
  pair(
    'slab cache',
    'kmem_cache_create kmem_cache_create_usercopy KMEM_CACHE',
    'kmem_cache_destroy',
    OBJECT,
  ),
  pair('slab object', 'kmem_cache_alloc kmem_cache_zalloc', 'kmem_cache_free', {
    ...MEMORY,
    releaseArgument: 1,
  }),
  pair(
    'memory pool',
    'mempool_create mempool_create_slab_pool mempool_create_kmalloc_pool',
    'mempool_destroy',
    OBJECT,
  ),
  pair('CPU mask', 'alloc_cpumask_var', 'free_cpumask_var', MEMORY),
  pair('bitmap', 'bitmap_alloc bitmap_zalloc', 'bitmap_free kfree', MEMORY),
  pair('socket buffer', 'alloc_skb', 'kfree_skb consume_skb dev_kfree_skb', MEMORY),
  pair('I/O mapping', 'ioremap ioremap_wc ioremap_cache', 'iounmap', OBJECT),
  pair(
    'workqueue',
    'alloc_workqueue alloc_ordered_workqueue create_workqueue create_singlethread_workqueue',
    'destroy_workqueue',
    OBJECT,
  ),
  pair(
    'kthread',
    'kthread_run kthread_create kthread_run_on_cpu',
    'kthread_stop kthread_stop_put',
    OBJECT_OR_ERROR,
  ),
  pair('file', 'filp_open', 'filp_close fput', OBJECT_OR_ERROR),
  pair('hash transform', 'crypto_alloc_shash', 'crypto_free_shash', OBJECT_OR_ERROR),
  pair(
    'sysctl table',
    'register_sysctl register_sysctl_sz register_sysctl_table register_sysctl_paths register_net_sysctl register_net_sysctl_sz',
    'unregister_sysctl_table unregister_net_sysctl_table',
    OBJECT,
  ),
  pair('shrinker', 'shrinker_alloc', 'shrinker_free', OBJECT),
  pair('kobject', 'kobject_create_and_add', 'kobject_put', OBJECT),
  pair('network device', 'alloc_netdev alloc_etherdev', 'free_netdev', OBJECT),
  pair('device reference', 'dev_get_by_name dev_get_by_index', 'dev_put', {
    ...OBJECT,
    sleeps: false,
  }),

  pair('kprobe', 'register_kprobe', 'unregister_kprobe', REGISTRATION),
  pair('sysfs group', 'sysfs_create_group', 'sysfs_remove_group', {
    ...REGISTRATION,
    ...SECOND_ARGUMENT,
  }),
  pair(
    'netfilter hook',
    'nf_register_net_hook nf_register_net_hooks',
    'nf_unregister_net_hook nf_unregister_net_hooks',
    {
      ...REGISTRATION,
      ...SECOND_ARGUMENT,
    },
  ),

  pair('character device', 'register_chrdev', 'unregister_chrdev', {
    ...REGISTRATION,
    ...SECOND_ARGUMENT,
  }),
  pair('block device', 'register_blkdev', 'unregister_blkdev', {
    ...REGISTRATION,
    ...SECOND_ARGUMENT,
  }),
  pair('interrupt handler', 'request_irq request_threaded_irq', 'free_irq', REGISTRATION),
  pair('packet handler', 'dev_add_pack', 'dev_remove_pack __dev_remove_pack', {
    handle: 'argument',
  }),
  pair(
    'hash table',
    'rhashtable_init',
    'rhashtable_destroy rhashtable_free_and_destroy',
    REGISTRATION,
  ),
  pair('per-CPU counter', 'percpu_counter_init', 'percpu_counter_destroy', REGISTRATION),
  pair('SRCU domain', 'init_srcu_struct', 'cleanup_srcu_struct', REGISTRATION),
  pair(
    'netdev',
    'register_netdev register_netdevice',
    'unregister_netdev unregister_netdevice',
    REGISTRATION,
  ),

  pair('module reference', '__module_get', 'module_put', COUNT),
  pair('task reference', 'get_task_struct', 'put_task_struct', COUNT),
  pair(
    'hotplug state',
    'cpuhp_setup_state cpuhp_setup_state_nocalls',
    'cpuhp_remove_state cpuhp_remove_state_nocalls',
    { failure: 'errno', sleeps: true },
  ),
  pair('module reference', 'try_module_get', 'module_put', { ...COUNT, ...TRY }),
  pair(
    'static key',
    'static_branch_inc static_key_slow_inc',
    'static_branch_dec static_key_slow_dec',
    { ...COUNT, sleeps: true },
  ),
  pair('CPU hotplug block', 'cpu_hotplug_disable', 'cpu_hotplug_enable', {
    handle: 'none',
    counted: true,
    sleeps: true,
  }),
  pair('semaphore', 'down_interruptible down_killable down_timeout', 'up', REGISTRATION),
  pair('semaphore', 'down_trylock', 'up', { handle: 'argument', failure: 'true' }),

  pair('mutex', 'mutex_lock_nested mutex_lock_io', 'mutex_unlock', SLEEPING_LOCK),
  pair('mutex', 'mutex_lock_interruptible mutex_lock_killable', 'mutex_unlock', {
    ...SLEEPING_LOCK,
    failure: 'errno',
  }),
  pair('mutex', 'mutex_trylock', 'mutex_unlock', { ...SLEEPING_LOCK, ...TRY }),
  pair('rtnl lock', 'rtnl_trylock', 'rtnl_unlock', { ...GLOBAL_LOCK, ...TRY }),
  pair('rtnl lock', 'rtnl_lock_killable', 'rtnl_unlock', { ...GLOBAL_LOCK, failure: 'errno' }),
  pair('read semaphore', 'down_read down_read_nested', 'up_read', {
    ...SLEEPING_LOCK,
    counted: true,
  }),
  pair('read semaphore', 'down_read_killable down_read_interruptible', 'up_read', {
    ...SLEEPING_LOCK,
    counted: true,
    failure: 'errno',
  }),
  pair('read semaphore', 'down_read_trylock', 'up_read', {
    ...SLEEPING_LOCK,
    counted: true,
    ...TRY,
  }),
  pair('write semaphore', 'down_write down_write_nested', 'up_write', SLEEPING_LOCK),
  pair('write semaphore', 'down_write_killable', 'up_write', {
    ...SLEEPING_LOCK,
    failure: 'errno',
  }),
  pair('write semaphore', 'down_write_trylock', 'up_write', { ...SLEEPING_LOCK, ...TRY }),
  pair('CPU hotplug lock', 'cpus_read_lock get_online_cpus', 'cpus_read_unlock put_online_cpus', {
    ...GLOBAL_LOCK,
    counted: true,
  }),
  pair('console lock', 'console_lock', 'console_unlock', GLOBAL_LOCK),
  pair('device lock', 'device_lock', 'device_unlock', SLEEPING_LOCK),
  pair('device lock', 'device_trylock', 'device_unlock', { ...SLEEPING_LOCK, ...TRY }),
  pair('console lock', 'console_trylock', 'console_unlock', { ...GLOBAL_LOCK, ...TRY }),
  pair('inode lock', 'inode_trylock', 'inode_unlock', { ...SLEEPING_LOCK, ...TRY }),
  pair('inode lock', 'inode_lock inode_lock_nested', 'inode_unlock', SLEEPING_LOCK),
  pair('socket lock', 'lock_sock lock_sock_nested', 'release_sock', SLEEPING_LOCK),
  pair('SRCU read lock', 'srcu_read_lock', 'srcu_read_unlock', { ...COUNT, lock: true }),
  ...spinning('spinlock', 'spin'),
  ...spinning('raw spinlock', 'raw_spin'),
  ...spinning('read lock', 'read', { counted: true }),
  ...spinning('write lock', 'write'),
  pair(
    'seqlock',
    'write_seqlock write_seqlock_bh write_seqlock_irq',
    'write_sequnlock write_sequnlock_bh write_sequnlock_irq',
    SPINNING_LOCK,
  ),
  pair('task lock', 'task_lock', 'task_unlock', SPINNING_LOCK),
  pair('RCU-bh read lock', 'rcu_read_lock_bh', 'rcu_read_unlock_bh', SECTION),
  pair('RCU-sched read lock', 'rcu_read_lock_sched', 'rcu_read_unlock_sched', SECTION),

  pair('CPU pin', 'get_cpu', 'put_cpu', SECTION),
];
