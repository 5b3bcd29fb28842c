// What a call in C becomes in a module's file, once macros and inline functions are expanded.
// A function that is not listed is called by its own name, or leaves no call at all.
import type { FunctionRecord } from '@klpkit/sdk';
import { spell, words } from './records/build.ts';

export interface CompiledForm {
  /** The names in source that become this call. The first gives the record. */
  spellings: readonly string[];
  /** The arguments with the size and the allocation flags. */
  size?: number;
  flags?: number;
  /** With CONFIG_SLAB_BUCKETS, the flags come one argument later. */
  takesBuckets?: boolean;
  /** Laid over the record, where the call's arguments are not those of the source. */
  record?: FunctionRecord;
}

type Forms = Record<string, CompiledForm>;

const from = (names: string, rest?: Omit<CompiledForm, 'spellings'>): CompiledForm => ({
  spellings: words(names),
  ...rest,
});

const KMALLOC = `${spell('kmalloc kzalloc kcalloc kmalloc_array', '- _node')} kmalloc_track_caller`;
const KVMALLOC = `${spell('kvmalloc kvzalloc kvcalloc', '- _node')} kvmalloc_array`;
const SIZE_AND_FLAGS = { size: 0, flags: 1 };

/** `_raw_spin_lock_irq` and its kin. */
function spinning(symbolPrefix: string, ...prefixes: string[]): Forms {
  const verbs = `${spell('lock trylock', '- _bh _irq _irqsave')} ${spell('unlock', '- _bh _irq _irqrestore')}`;
  return Object.fromEntries(
    words(verbs).map((verb) => [
      `${symbolPrefix}_${verb}`,
      from(prefixes.map((prefix) => `${prefix}_${verb}`).join(' ')),
    ]),
  );
}

/** Functions that a macro of the same name, less the underscores, passes its arguments on to. */
const underscored = (names: string): Forms =>
  Object.fromEntries(words(names).map((name) => [`__${name}`, from(name)]));

const keyed = (kind: string, handle: number[]): FunctionRecord => ({
  acquires: [{ kind, nature: 'registration', handle }],
});

const forms = (): Forms => ({
  '__kmalloc __kmalloc_large __kmalloc_large_node kmalloc_large kmalloc_large_node': from(
    KMALLOC,
    SIZE_AND_FLAGS,
  ),
  '__kmalloc_node __kmalloc_node_track_caller': from(KMALLOC, {
    ...SIZE_AND_FLAGS,
    takesBuckets: true,
  }),
  '__kmalloc_cache kmalloc_trace': from(KMALLOC, { size: 2, flags: 1 }),
  '__kmalloc_cache_node kmalloc_node_trace': from(KMALLOC, { size: 3, flags: 1 }),
  kvmalloc_node: from(KVMALLOC, SIZE_AND_FLAGS),
  __kvmalloc_node: from(KVMALLOC, { ...SIZE_AND_FLAGS, takesBuckets: true }),
  kmem_cache_alloc: from('kmem_cache_alloc kmem_cache_zalloc', { flags: 1 }),
  kmem_cache_alloc_node: from('kmem_cache_alloc_node', { flags: 1 }),
  __kmem_cache_create_args: from('kmem_cache_create kmem_cache_create_usercopy KMEM_CACHE'),
  kmemdup: from('kmemdup', { size: 1, flags: 2 }),
  // The block that it is given ends when the kernel frees it or returns it.
  krealloc: from('krealloc krealloc_array', {
    size: 1,
    flags: 2,
    record: {
      failure: 'null',
      sleeps: 'gfp',
      acquires: [{ kind: 'allocation', nature: 'memory', handle: 'result' }],
    },
  }),
  kvfree_call_rcu: from(spell('kfree_rcu kvfree_rcu', '- _mightsleep')),
  ...Object.fromEntries(
    words(spell('vmalloc vzalloc', '- _node')).map((name) => [name, from(name, { size: 0 })]),
  ),
  __vmalloc: from('__vmalloc', SIZE_AND_FLAGS),
  __vmalloc_array: from('vcalloc vmalloc_array'),
  vfree_atomic: from('vfree_atomic'),
  'get_free_pages __get_free_pages': from('__get_free_pages __get_free_page', { flags: 0 }),
  free_pages: from('free_pages free_page'),
  'pcpu_alloc __alloc_percpu __alloc_percpu_gfp': from('alloc_percpu_gfp alloc_percpu'),
  mempool_create_node: from(
    `mempool_create ${spell('mempool_create_', 'slab kmalloc page', '_pool')}`,
  ),

  ...spinning('_raw_spin', 'spin', 'raw_spin'),
  ...spinning('_raw_read', 'read'),
  ...spinning('_raw_write', 'write'),
  ...underscored('rcu_read_lock rcu_read_unlock srcu_read_lock srcu_read_unlock'),
  mutex_lock_nested: from('mutex_lock mutex_lock_nested'),
  mutex_lock_interruptible_nested: from('mutex_lock_interruptible'),
  mutex_lock_killable_nested: from('mutex_lock_killable'),
  __rtnl_unlock: from('__rtnl_unlock'),
  lock_sock_nested: from('lock_sock lock_sock_nested'),

  alloc_workqueue: from(
    'alloc_workqueue alloc_ordered_workqueue create_workqueue create_freezable_workqueue create_singlethread_workqueue',
  ),
  queue_work_on: from('queue_work_on queue_work schedule_work schedule_work_on'),
  queue_delayed_work_on: from(
    'queue_delayed_work_on queue_delayed_work schedule_delayed_work schedule_delayed_work_on',
  ),
  mod_delayed_work_on: from('mod_delayed_work_on mod_delayed_work'),
  __flush_workqueue: from('flush_workqueue flush_scheduled_work'),
  timer_delete: from('timer_delete del_timer'),
  timer_delete_sync: from('timer_delete_sync del_timer_sync'),
  hrtimer_start_range_ns: from('hrtimer_start hrtimer_start_range_ns'),
  kthread_create_on_node: from('kthread_create kthread_run kthread_create_on_node'),
  usleep_range_state: from('usleep_range'),
  work_on_cpu_key: from('work_on_cpu'),
  __seq_puts: from('seq_puts'),
  ...underscored('tasklet_schedule tasklet_hi_schedule'),

  register_sysctl_sz: from('register_sysctl register_sysctl_sz'),
  register_net_sysctl_sz: from('register_net_sysctl register_net_sysctl_sz'),
  unregister_netdevice_queue: from('unregister_netdevice unregister_netdevice_queue'),
  alloc_netdev_mqs: from('alloc_netdev alloc_netdev_mq alloc_netdev_mqs'),
  proc_create_single_data: from('proc_create_single proc_create_single_data'),
  proc_create_seq_private: from('proc_create_seq proc_create_seq_data proc_create_seq_private'),
  debugfs_remove: from('debugfs_remove debugfs_remove_recursive'),
  sysfs_create_file_ns: from('sysfs_create_file sysfs_create_file_ns'),
  sysfs_remove_file_ns: from('sysfs_remove_file sysfs_remove_file_ns'),
  ida_alloc_range: from(`${spell('ida_alloc', '- _min _max _range')} ida_simple_get`),
  ida_free: from('ida_free ida_simple_remove'),
  __percpu_counter_init: from('percpu_counter_init'),
  __percpu_counter_init_many: from('percpu_counter_init percpu_counter_init_many'),
  'percpu_counter_destroy percpu_counter_destroy_many': from(
    'percpu_counter_destroy percpu_counter_destroy_many',
  ),
  ...underscored(
    'kfifo_alloc kfifo_free percpu_init_rwsem symbol_get symbol_put platform_driver_register pci_register_driver netlink_kernel_create root_device_register',
  ),
  __register_chrdev: from('register_chrdev', { record: keyed('character device', [3]) }),
  __unregister_chrdev: from('unregister_chrdev', {
    record: { releases: [{ kinds: ['character device'], handle: [3] }] },
  }),
  // A dynamic state is known by the number that the call returns. A fixed one returns 0.
  __cpuhp_setup_state: from(spell('cpuhp_setup_state', '- _nocalls _multi'), {
    record: {
      variants: [],
      acquires: [{ kind: 'hotplug state', nature: 'object', handle: 'result' }],
    },
  }),
  __cpuhp_remove_state: from(
    'cpuhp_remove_state cpuhp_remove_state_nocalls cpuhp_remove_multi_state',
  ),
  __cpuhp_remove_state_cpuslocked: from('cpuhp_remove_state_nocalls_cpuslocked'),
});

let bySymbol: ReadonlyMap<string, CompiledForm> | undefined;

/** By the symbol that is called, less the `_noprof` that allocators have in later releases. */
export const compiledForms = (): ReadonlyMap<string, CompiledForm> =>
  (bySymbol ??= new Map(
    Object.entries(forms()).flatMap(([symbols, form]) =>
      words(symbols).map((symbol): [string, CompiledForm] => [symbol, form]),
    ),
  ));
