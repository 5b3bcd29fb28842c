type Pair = [lock: string, unlock: string];

const SPINNING = {
  spinlock: 'spin',
  raw_spinlock: 'raw_spin',
  read_lock: 'read',
  write_lock: 'write',
};
const UNLOCK_SUFFIX = { '': '', _bh: '_bh', _irq: '_irq', _irqsave: '_irqrestore' };

/** The lock classes of `guard()` and `scoped_guard()`. */
export const GUARDS = new Map<string, Pair>([
  ['mutex', ['mutex_lock', 'mutex_unlock']],
  ['rcu', ['rcu_read_lock', 'rcu_read_unlock']],
  ['preempt', ['preempt_disable', 'preempt_enable']],
  ['irq', ['local_irq_disable', 'local_irq_enable']],
  ['irqsave', ['local_irq_save', 'local_irq_restore']],
  ['rwsem_read', ['down_read', 'up_read']],
  ['rwsem_write', ['down_write', 'up_write']],
  ['cpus_read_lock', ['cpus_read_lock', 'cpus_read_unlock']],
  ['task_lock', ['task_lock', 'task_unlock']],
  ['device', ['device_lock', 'device_unlock']],
  ['rtnl', ['rtnl_lock', 'rtnl_unlock']],
  ...Object.entries(SPINNING).flatMap(([lockClass, prefix]) =>
    Object.entries(UNLOCK_SUFFIX).map(([suffix, undo]): [string, Pair] => [
      lockClass + suffix,
      [`${prefix}_lock${suffix}`, `${prefix}_unlock${undo}`],
    ]),
  ),
]);

const CURSORS: [loop: RegExp, positions: number[]][] = [
  [/^(h?list|llist)_\w*for_each\w*_safe/, [0, 1]],
  [/^(h?list|llist)_\w*for_each/, [0]],
  [/^hash_for_each_possible/, [1]],
  [/^hash_for_each_safe/, [3]],
  [/^hash_for_each/, [2]],
  [/^for_each_(process|net|net_rcu|\w+_cpu|cpu|set_bit)$/, [0]],
  [/^for_each_(netdev|netdev_rcu|thread)$/, [1]],
  [/^for_each_netdev_safe$/, [1, 2]],
];

/** Which arguments a loop macro sets. For one that is not listed: the locals that have no value yet. */
export function cursorPositions(loop: string, isUnset: boolean[]): number[] {
  const listed = CURSORS.find(([pattern]) => pattern.test(loop))?.[1];
  return listed ?? isUnset.flatMap((unset, position) => (unset ? position : []));
}

/** Which argument of a list's loop names the link inside each entry. Negative counts from the end. */
export function memberPosition(loop: string): number | undefined {
  if (loop.startsWith('hash_')) return loop.includes('_possible') ? -2 : -1;
  if (!loop.includes('_entry')) return undefined;
  return loop.includes('_safe') ? 3 : 2;
}
