// Livepatch's own functions, and those that only read, write, compute or log.
import type { FunctionRecord } from '@klpkit/sdk';
import { BORROWS, type Entries, POLLS, SLEEPS, type Table, does, spell } from './build.ts';

const LEVELS = 'emerg alert crit err warn notice info';
const NOT_NEGATIVE: FunctionRecord = { returns: { min: 0 } };
const RETURNS_ARGUMENT = does({ does: 'return-argument', argument: 0 });
const READS = does({ does: 'read', pointer: 0 });
const WRITES = does({ does: 'write', pointer: 0, value: 1 });
const NEVER_EMPTY = does({ does: 'collection', least: 1 });

/** What the counters of these types have in common. */
const counters = (types: string): Entries => ({
  [spell(types, '_read')]: READS,
  [spell(types, '_set')]: WRITES,
  [spell(types, '_inc')]: does({ does: 'add', pointer: 0, sign: 1 }),
  [spell(types, '_dec')]: does({ does: 'add', pointer: 0, sign: -1 }),
  [spell(types, '_dec_and_test')]: does({ does: 'add', pointer: 0, sign: -1, testsZero: true }),
  [spell(types, '_add')]: does({ does: 'add', pointer: 1, amount: 0, sign: 1 }),
});

const ATOMICS = 'atomic atomic64 atomic_long';

export const basics = (): Table => [
  [
    'include/linux/livepatch.h',
    {
      klp_shadow_get: does({ does: 'shadow-get' }),
      klp_shadow_alloc: does(
        { does: 'shadow-alloc' },
        { typescript: does({ does: 'shadow-alloc', template: 2 }) },
      ),
      klp_shadow_get_or_alloc: does(
        { does: 'shadow-get-or-alloc' },
        { typescript: does({ does: 'shadow-get-or-alloc', template: 2 }) },
      ),
      klp_shadow_free: does({ does: 'shadow-free' }),
      klp_shadow_free_all: does({ does: 'shadow-free-all' }),
      klp_get_state: does({ does: 'get-state' }),
      klp_get_prev_state: does({ does: 'get-previous-state' }),
    },
  ],
  [
    'include/linux/livepatch.h, in older releases',
    { 'klp_register_patch klp_unregister_patch': { returns: { min: 0, max: 0 } } },
  ],
  ["kpatch's kmod/patch/kpatch-macros.h", { KPATCH_PRINTK: {} }],
  [
    'include/linux/printk.h',
    {
      [`${spell('pr_', `${LEVELS} debug devel`, '- _once _ratelimited')} pr_cont ${spell('printk', '- _once _ratelimited _deferred')} no_printk dump_stack print_hex_dump print_hex_dump_bytes`]:
        {},
    },
  ],
  ['include/linux/dev_printk.h', { [spell('dev_', `${LEVELS} dbg`, '- _once _ratelimited')]: {} }],
  ['include/net/net_debug.h', { [spell('netdev_', `${LEVELS} dbg`)]: {} }],
  ['include/linux/kernel.h', { trace_printk: {} }],
  ['include/linux/seq_file.h', { 'seq_printf seq_puts seq_putc seq_write': {} }],
  ['include/linux/sysfs.h', { 'sysfs_emit sysfs_emit_at': { ...BORROWS, ...NOT_NEGATIVE } }],
  [
    'include/asm-generic/bug.h',
    {
      'WARN_ON WARN_ON_ONCE WARN WARN_ONCE': does({ does: 'warn', argument: 0 }),
      BUG: does({ does: 'halt' }),
      BUG_ON: does({ does: 'halt', argument: 0 }),
    },
  ],
  ['include/linux/panic.h', { panic: does({ does: 'halt' }) }],
  ['include/linux/compiler.h', { unreachable: does({ does: 'halt' }), barrier: {} }],
  [
    'include/linux/err.h',
    {
      'IS_ERR IS_ERR_VALUE': does({ does: 'is-error' }),
      IS_ERR_OR_NULL: does({ does: 'is-error', orNull: true }),
      'PTR_ERR ERR_PTR ERR_CAST': RETURNS_ARGUMENT,
    },
  ],
  [
    'include/asm-generic/rwonce.h',
    {
      READ_ONCE: { ...READS, typescript: does({ does: 'read', pointer: 0, field: 'value' }) },
      WRITE_ONCE: {
        ...WRITES,
        typescript: does({ does: 'write', pointer: 0, value: 1, field: 'value' }),
      },
    },
  ],
  [
    'include/asm-generic/barrier.h',
    {
      'mb rmb wmb smp_mb smp_rmb smp_wmb smp_mb__before_atomic smp_mb__after_atomic': {},
      smp_load_acquire: READS,
      smp_store_release: WRITES,
    },
  ],
  ['arch/x86/include/asm/vdso/processor.h', { cpu_relax: {} }],
  [
    'include/linux/atomic/atomic-instrumented.h',
    counters(ATOMICS),
    {
      [`xchg ${spell(ATOMICS, '_xchg _set_release')}`]: WRITES,
      [spell(ATOMICS, '_read_acquire')]: READS,
      [spell(ATOMICS, '_inc_return')]: does({ does: 'add', pointer: 0, sign: 1 }),
      [spell(ATOMICS, '_dec_return')]: does({ does: 'add', pointer: 0, sign: -1 }),
      [spell(ATOMICS, '_add_return')]: does({ does: 'add', pointer: 1, amount: 0, sign: 1 }),
      [spell(ATOMICS, '_sub _sub_return')]: does({ does: 'add', pointer: 1, amount: 0, sign: -1 }),
    },
  ],
  ['include/linux/refcount.h', counters('refcount')],
  [
    'include/linux/string.h',
    {
      memset: does({ does: 'fill' }),
      'strcpy strncpy strscpy strscpy_pad memcpy memmove': does({ does: 'copy', to: 0, from: 1 }),
      'strcmp strncmp memcmp': does({ does: 'compare' }),
      'strlen strnlen': NOT_NEGATIVE,
      'strstr strchr strrchr strcasecmp sysfs_streq memchr memzero_explicit': {},
    },
  ],
  [
    'include/linux/string.h, in older releases',
    { strlcpy: does({ does: 'copy', to: 0, from: 1 }) },
  ],
  [
    'include/linux/sprintf.h',
    {
      'snprintf scnprintf': does({ does: 'format', to: 0, format: 2 }),
      sprintf: does({ does: 'format', to: 0, format: 1 }),
      sscanf: BORROWS,
    },
  ],
  [
    'include/linux/kstrtox.h',
    { [spell('kstrto', 'int uint l ul ll ull u8 u16 u32 u64 bool')]: BORROWS },
  ],
  [
    'include/linux/uaccess.h',
    { 'copy_from_user copy_to_user': { ...BORROWS, ...SLEEPS }, copy_from_kernel_nofault: BORROWS },
  ],
  ['include/linux/sort.h', { sort: does({ does: 'call', function: 3, data: 0, repeats: true }) }],
  ['include/linux/bsearch.h', { bsearch: does({ does: 'call', function: 4, repeats: true }) }],
  ['include/linux/list_sort.h', { list_sort: does({ does: 'call', function: 2, repeats: true }) }],
  [
    'include/linux/kallsyms.h',
    {
      kallsyms_lookup_name: does({ does: 'symbol-address' }),
      // Its function moved from the first argument to the second in Linux 6.3.
      module_kallsyms_on_each_symbol: does({ does: 'borrow' }),
      kallsyms_on_each_symbol: does({ does: 'call', function: 0, data: 1, repeats: true }),
      kallsyms_on_each_match_symbol: does({ does: 'call', function: 0, data: 2, repeats: true }),
    },
  ],
  ['include/linux/container_of.h', { container_of: does({ does: 'container' }) }],
  [
    'include/linux/list.h',
    {
      'list_del list_del_init hlist_del hlist_del_init': does({
        does: 'list',
        operation: 'remove',
      }),
      list_for_each: does({ does: 'list', operation: 'nodes' }),
      'INIT_LIST_HEAD INIT_HLIST_HEAD INIT_HLIST_NODE': {},
    },
  ],
  [
    'include/linux/rculist.h',
    {
      'list_del_rcu hlist_del_rcu hlist_del_init_rcu': does({ does: 'list', operation: 'remove' }),
    },
  ],
  [
    'include/linux/hashtable.h',
    {
      'hash_add hash_add_rcu': does({ does: 'list', operation: 'add' }),
      'hash_del hash_del_rcu': does({ does: 'list', operation: 'remove' }),
      hash_init: {},
    },
  ],
  [
    'include/linux/sched/signal.h',
    {
      'for_each_process for_each_process_thread for_each_thread': NEVER_EMPTY,
      'signal_pending fatal_signal_pending': POLLS,
    },
  ],
  [
    'include/linux/cpumask.h',
    {
      [`for_each_cpu ${spell('for_each_', 'possible online present', '_cpu')}`]: NEVER_EMPTY,
      [spell('num_', 'possible online present', '_cpus')]: { returns: { min: 1 } },
    },
  ],
  ['include/linux/nodemask.h', { 'for_each_node for_each_online_node': NEVER_EMPTY }],
  ['include/net/net_namespace.h', { for_each_net: NEVER_EMPTY }],
  [
    'include/linux/jiffies.h',
    {
      get_jiffies_64: { ...POLLS, ...NOT_NEGATIVE },
      'time_after time_before time_after_eq': POLLS,
      msecs_to_jiffies: RETURNS_ARGUMENT,
    },
  ],
  [
    'include/linux/timekeeping.h',
    {
      [spell('ktime_get', '- _ns _seconds _real_seconds _boottime')]: { ...POLLS, ...NOT_NEGATIVE },
    },
  ],
  ['include/linux/random.h', { get_random_bytes: {}, 'get_random_u32 get_random_u64': POLLS }],
  ['include/linux/kmod.h', { request_module: { ...POLLS, ...SLEEPS } }],
];

/** What only the SDK has, or has as functions where C has macros that declare a variable. */
export const sdkOnly = (): Table => [
  ['include/linux/mutex.h', { DEFINE_MUTEX: does({ does: 'define' }) }],
  ['include/linux/spinlock_types.h', { DEFINE_SPINLOCK: does({ does: 'define' }) }],
  ['include/linux/semaphore.h', { DEFINE_SEMAPHORE: does({ does: 'define', count: 1 }) }],
  ['include/linux/completion.h', { DECLARE_COMPLETION: does({ does: 'define' }) }],
  [
    'include/linux/workqueue.h',
    {
      DECLARE_WORK: does({ does: 'define-deferred', deferred: 'work', function: 0 }),
      DECLARE_DELAYED_WORK: does({
        does: 'define-deferred',
        deferred: 'delayed work',
        function: 0,
      }),
    },
  ],
  [
    'include/linux/timer.h',
    { DEFINE_TIMER: does({ does: 'define-deferred', deferred: 'timer', function: 0 }) },
  ],
  ['include/linux/moduleparam.h', { module_param: does({ does: 'parameter' }) }],
  [
    "klpkit's SDK",
    { kernel_var: does({ does: 'link-variable' }), kernel_func: does({ does: 'link-function' }) },
  ],
];
