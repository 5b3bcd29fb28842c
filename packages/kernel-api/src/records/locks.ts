import type { Acquisition, FunctionRecord, Release } from '@klpkit/sdk';
import {
  type Entries,
  HOTPLUG,
  RTNL,
  SLEEPS,
  type Table,
  counted,
  does,
  lock,
  mode,
  registered,
  section,
  spell,
  words,
} from './build.ts';

const INTERRUPTS_OFF = 'interrupts-off section';
export const SOFTIRQS_OFF = 'softirqs-off section';

const off = (kind: string): Acquisition => ({
  kind,
  nature: 'lock',
  handle: 'none',
  atomic: true,
  shared: true,
});

/** Interrupts are on or off, so turning them on ends every section and is never a fault. */
const INTERRUPTS_ON: Release = {
  kinds: [INTERRUPTS_OFF],
  handle: 'none',
  all: true,
  optional: true,
};
const INTERRUPTS_RESTORED: Release = { kinds: [INTERRUPTS_OFF], handle: 'none', optional: true };

const SUFFIXES: [take: string, give: string, beside?: Acquisition, undo?: Release][] = [
  ['', ''],
  ['_bh', '_bh', off(SOFTIRQS_OFF), { kinds: [SOFTIRQS_OFF], handle: 'none' }],
  ['_irq', '_irq', off(INTERRUPTS_OFF), INTERRUPTS_ON],
  ['_irqsave', '_irqrestore', off(INTERRUPTS_OFF), INTERRUPTS_RESTORED],
];

/** A lock with its `_bh`, `_irq` and `_irqsave` forms. `tries` lists the suffixes that its trylock has. */
function spinning(
  kind: string,
  take: string,
  give: string,
  tries: string = '',
  shared: boolean = false,
): Entries {
  const acquisition: Acquisition = { kind, nature: 'lock', handle: [0], atomic: true, shared };
  const entries: Record<string, FunctionRecord> = {};
  for (const [suffix, undoSuffix, beside, undo] of SUFFIXES) {
    const acquires = beside ? [acquisition, beside] : [acquisition];
    entries[take + suffix] = { acquires };
    entries[give + undoSuffix] = {
      releases: [{ kinds: [kind], handle: [0] }, ...(undo ? [undo] : [])],
    };
    if (words(tries).includes(suffix || '-'))
      entries[take.replace('lock', 'trylock') + suffix] = { acquires, failure: 'false' };
  }
  return entries;
}

const SPINLOCK = spinning('spinlock', 'spin_lock', 'spin_unlock', '- _bh _irq _irqsave');
const RAW_SPINLOCK = spinning(
  'raw spinlock',
  'raw_spin_lock',
  'raw_spin_unlock',
  '- _bh _irq _irqsave',
);
const SEMAPHORE: Acquisition = { kind: 'semaphore', nature: 'semaphore', handle: [0] };
const IS_HELD = does({ does: 'is-held' });
const READ_SIDE = lock('read semaphore', 'down_read', '', { shared: true });

export const locks = (): Table => [
  [
    'include/linux/mutex.h',
    lock(
      'mutex',
      'mutex_lock mutex_lock_nested mutex_lock_io mutex_lock_nest_lock',
      'mutex_unlock',
      {
        tries: 'mutex_trylock',
        killable: spell('mutex_lock_', 'interruptible killable', '- _nested'),
      },
    ),
    { mutex_is_locked: IS_HELD, 'mutex_init mutex_destroy': {} },
  ],
  [
    'include/linux/spinlock.h',
    SPINLOCK,
    RAW_SPINLOCK,
    {
      'spin_lock_nested spin_lock_nest_lock': SPINLOCK.spin_lock!,
      spin_lock_irqsave_nested: SPINLOCK.spin_lock_irqsave!,
      raw_spin_lock_nested: RAW_SPINLOCK.raw_spin_lock!,
      'spin_is_locked raw_spin_is_locked': IS_HELD,
      'spin_lock_init raw_spin_lock_init assert_spin_locked': {},
    },
  ],
  [
    'include/linux/rwlock.h',
    spinning('read lock', 'read_lock', 'read_unlock', '-', true),
    spinning('write lock', 'write_lock', 'write_unlock', '- _irqsave'),
    { rwlock_init: {} },
  ],
  [
    'include/linux/seqlock.h',
    spinning('seqlock', 'write_seqlock', 'write_sequnlock'),
    spinning('seqlock', 'read_seqlock_excl', 'read_sequnlock_excl'),
    mode('sequence count', 'write_seqcount_begin', 'write_seqcount_end', [0]),
  ],
  [
    'include/linux/bit_spinlock.h',
    lock('bit spinlock', 'bit_spin_lock', 'bit_spin_unlock', {
      key: [0, 1],
      atomic: true,
      tries: 'bit_spin_trylock',
    }),
  ],
  [
    'include/linux/local_lock.h',
    lock(
      'local lock',
      'local_lock local_lock_irq local_lock_irqsave',
      'local_unlock local_unlock_irq local_unlock_irqrestore',
      { atomic: true },
    ),
  ],
  [
    'include/linux/rwsem.h',
    lock('read semaphore', 'down_read down_read_nested', 'up_read', {
      shared: true,
      tries: 'down_read_trylock',
      killable: 'down_read_killable down_read_interruptible',
    }),
    lock('write semaphore', 'down_write down_write_nested', 'up_write', {
      tries: 'down_write_trylock',
      killable: 'down_write_killable',
    }),
    counted('unowned read semaphore', 'down_read_non_owner', 'up_read_non_owner', { take: SLEEPS }),
    {
      downgrade_write: {
        releases: [{ kinds: ['write semaphore'], handle: [0] }],
        acquires: READ_SIDE.down_read!.acquires,
      },
      rwsem_is_locked: IS_HELD,
      init_rwsem: {},
    },
  ],
  [
    'include/linux/percpu-rwsem.h',
    lock('per-CPU read semaphore', 'percpu_down_read', 'percpu_up_read', {
      shared: true,
      tries: 'percpu_down_read_trylock',
    }),
    lock('per-CPU write semaphore', 'percpu_down_write', 'percpu_up_write'),
    registered('per-CPU semaphore', 'percpu_init_rwsem', 'percpu_free_rwsem', {
      take: SLEEPS,
      release: { optional: true },
    }),
  ],
  [
    'include/linux/rtmutex.h',
    lock('RT mutex', 'rt_mutex_lock', 'rt_mutex_unlock', {
      tries: 'rt_mutex_trylock',
      killable: 'rt_mutex_lock_interruptible',
    }),
  ],
  [
    'include/linux/semaphore.h',
    {
      down: { acquires: [SEMAPHORE], sleeps: true },
      'down_interruptible down_killable down_timeout': {
        acquires: [SEMAPHORE],
        sleeps: true,
        failure: 'errno',
      },
      down_trylock: { acquires: [SEMAPHORE], failure: 'true' },
      up: { releases: [{ kinds: ['semaphore'], handle: [0] }] },
      sema_init: does({ does: 'define', target: 0, count: 1 }),
    },
  ],
  [
    'include/linux/irqflags.h',
    {
      'local_irq_disable local_irq_save': { acquires: [off(INTERRUPTS_OFF)] },
      local_irq_enable: { releases: [INTERRUPTS_ON] },
      local_irq_restore: { releases: [INTERRUPTS_RESTORED] },
    },
  ],
  ['include/linux/bottom_half.h', section(SOFTIRQS_OFF, 'local_bh_disable', 'local_bh_enable')],
  [
    'include/linux/preempt.h',
    section(
      'preemption lock',
      'preempt_disable preempt_disable_notrace',
      'preempt_enable preempt_enable_notrace preempt_enable_no_resched',
    ),
    mode('migration lock', 'migrate_disable', 'migrate_enable'),
  ],
  ['include/linux/smp.h', section('preemption lock', 'get_cpu', 'put_cpu')],
  [
    'include/linux/percpu-defs.h',
    section('preemption lock', 'get_cpu_ptr get_cpu_var', 'put_cpu_ptr put_cpu_var'),
  ],
  ['include/linux/uaccess.h', mode('page-fault block', 'pagefault_disable', 'pagefault_enable')],
  ['arch/x86/include/asm/fpu/api.h', section('FPU section', 'kernel_fpu_begin', 'kernel_fpu_end')],
  [
    'include/linux/rcupdate.h',
    section('RCU read lock', 'rcu_read_lock', 'rcu_read_unlock'),
    section(SOFTIRQS_OFF, 'rcu_read_lock_bh', 'rcu_read_unlock_bh'),
    section('preemption lock', 'rcu_read_lock_sched', 'rcu_read_unlock_sched'),
  ],
  [
    'include/linux/rcupdate_trace.h',
    mode('tracing RCU read lock', 'rcu_read_lock_trace', 'rcu_read_unlock_trace'),
  ],
  [
    'include/linux/srcu.h',
    mode('SRCU read lock', 'srcu_read_lock', 'srcu_read_unlock', [0]),
    registered('SRCU domain', 'init_srcu_struct', 'cleanup_srcu_struct', { both: SLEEPS }),
  ],
  [
    'include/linux/rtnetlink.h',
    lock(RTNL, 'rtnl_lock', 'rtnl_unlock __rtnl_unlock', {
      key: 'none',
      tries: 'rtnl_trylock',
      killable: 'rtnl_lock_killable',
    }),
    { ASSERT_RTNL: { needsLocks: [RTNL] }, rtnl_is_locked: does({ does: 'poll' }) },
  ],
  [
    'include/linux/cpuhplock.h',
    lock(HOTPLUG, 'cpus_read_lock', 'cpus_read_unlock', {
      key: 'none',
      shared: true,
      tries: 'cpus_read_trylock',
    }),
    lock('CPU hotplug write lock', 'cpus_write_lock', 'cpus_write_unlock', { key: 'none' }),
    counted('CPU hotplug block', 'cpu_hotplug_disable', 'cpu_hotplug_enable', {
      key: 'none',
      both: SLEEPS,
    }),
  ],
  [
    'include/linux/cpu.h, in older releases',
    lock(HOTPLUG, 'get_online_cpus', 'put_online_cpus', { key: 'none', shared: true }),
  ],
  [
    'include/linux/memory_hotplug.h',
    lock('memory hotplug lock', 'get_online_mems', 'put_online_mems', {
      key: 'none',
      shared: true,
    }),
    lock('memory hotplug write lock', 'mem_hotplug_begin', 'mem_hotplug_done', { key: 'none' }),
  ],
  [
    'include/linux/console.h',
    lock('console lock', 'console_lock', 'console_unlock', {
      key: 'none',
      tries: 'console_trylock',
    }),
    lock('console list lock', 'console_list_lock', 'console_list_unlock', { key: 'none' }),
  ],
  [
    'include/linux/suspend.h',
    lock('system sleep lock', 'lock_system_sleep', 'unlock_system_sleep', { key: 'none' }),
  ],
  ['include/linux/cgroup.h', lock('cgroup lock', 'cgroup_lock', 'cgroup_unlock', { key: 'none' })],
  [
    'include/linux/moduleparam.h',
    lock('parameter lock', 'kernel_param_lock', 'kernel_param_unlock'),
  ],
  [
    'include/linux/device.h',
    lock('device lock', 'device_lock', 'device_unlock', {
      tries: 'device_trylock',
      killable: 'device_lock_interruptible',
    }),
    lock('device hotplug lock', 'lock_device_hotplug', 'unlock_device_hotplug', { key: 'none' }),
  ],
  [
    'include/linux/pci.h',
    lock('PCI rescan lock', 'pci_lock_rescan_remove', 'pci_unlock_rescan_remove', { key: 'none' }),
  ],
  [
    'include/linux/fs.h',
    lock('inode lock', 'inode_lock inode_lock_nested', 'inode_unlock', { tries: 'inode_trylock' }),
    lock('shared inode lock', 'inode_lock_shared', 'inode_unlock_shared', {
      shared: true,
      tries: 'inode_trylock_shared',
    }),
    lock('write access', 'sb_start_write', 'sb_end_write', {
      shared: true,
      tries: 'sb_start_write_trylock',
    }),
  ],
  [
    'include/linux/mmap_lock.h',
    lock('mmap read lock', 'mmap_read_lock', 'mmap_read_unlock', {
      shared: true,
      tries: 'mmap_read_trylock',
      killable: 'mmap_read_lock_killable',
    }),
    lock('mmap write lock', 'mmap_write_lock', 'mmap_write_unlock', {
      killable: 'mmap_write_lock_killable',
    }),
    {
      mmap_write_downgrade: {
        releases: [{ kinds: ['mmap write lock'], handle: [0] }],
        acquires: [{ kind: 'mmap read lock', nature: 'lock', handle: [0], shared: true }],
      },
    },
  ],
  ['include/linux/sched/task.h', lock('task lock', 'task_lock', 'task_unlock', { atomic: true })],
  [
    'include/net/sock.h',
    lock('socket lock', 'lock_sock lock_sock_nested', 'release_sock'),
    lock('socket spinlock', 'bh_lock_sock bh_lock_sock_nested', 'bh_unlock_sock', { atomic: true }),
  ],
  [
    'include/linux/netdevice.h',
    lock('transmit lock', 'netif_tx_lock netif_tx_lock_bh', 'netif_tx_unlock netif_tx_unlock_bh', {
      atomic: true,
    }),
    lock(
      'address list lock',
      'netif_addr_lock netif_addr_lock_bh',
      'netif_addr_unlock netif_addr_unlock_bh',
      { atomic: true },
    ),
  ],
  [
    'include/net/genetlink.h',
    lock('generic netlink lock', 'genl_lock', 'genl_unlock', { key: 'none' }),
  ],
  ['include/linux/netfilter/nfnetlink.h', lock('nfnetlink lock', 'nfnl_lock', 'nfnl_unlock')],
  [
    'include/linux/lockdep.h',
    { 'lockdep_assert_held lockdep_is_held lockdep_assert_held_write': {} },
  ],
];
