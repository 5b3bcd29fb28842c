// What Linux's names and macros say, beyond the functions that have records.
import type { FunctionRecord } from '@klpkit/sdk';
import { SLEEPS, registered } from './records/build.ts';

/** Words in the name of a function that has no record. They give doubts and guesses, never errors. */
export const conventions = {
  /** A macro such as `__ATTR`. In an initialiser it only notes the functions that it is given. */
  initialises: /^_*[A-Z][A-Z\d_]*$/,
  locks: /(^|_)(try)?lock(_|$)/,
  unlocks: /(^|_)unlock(_|$)/,
  tearsDown:
    /(^|_)(free|destroy|release|del|delete|remove|exit|put|(un|de)register|cancel|kill|close|cleanup|stop|flush)(_|$)/,
  takesOver:
    /free|put|destroy|release|add|insert|queue|splice|move|replace|install|attach|store|register/,
  /** It only uses the memory that it is given. */
  borrows:
    /(^|_)(init|setup|fill|read|write|get|copy|print|show|parse|check|load|zero|clear|find|lookup|dump|log|reset|test|compute)(_|$)/,
  registers: /^(\w+_)?register(_\w+)?$/,
  unregisters: /^(\w+_)?(?:un|de)register(_\w+)?$/,
  /** Part of enabling, undone by the kernel, or about a hardware register. */
  hasNoPair: /^(klp|devm)_|(^|_)(read|write|get|set|is|can|synchronize)_\w*register|_init$/,
  constructs: /(^|_)(alloc|create)(_|$)/,
};

/** The records of a pair that a macro defines for each tracepoint, if `name` is one of such a pair. */
export function tracepointRecords(name: string): [string, FunctionRecord][] {
  const [, tracepoint] = /^(?:un)?register_trace_(?:prio_)?(\w+)$/.exec(name) ?? [];
  if (!tracepoint || tracepoint === 'event') return [];
  const take = `register_trace_${name.includes('_trace_prio_') ? 'prio_' : ''}${tracepoint}`;
  const entries = registered(`${tracepoint} probe`, take, `unregister_trace_${tracepoint}`, {
    key: [0, 1],
    both: SLEEPS,
  });
  return Object.entries(entries).map(([each, record]) => [
    each,
    { ...record, source: 'include/linux/tracepoint.h' },
  ]);
}

type Pair = [lock: string, unlock: string];

const SPINNING = {
  spinlock: 'spin',
  raw_spinlock: 'raw_spin',
  read_lock: 'read',
  write_lock: 'write',
};
const UNLOCK_SUFFIX = { '': '', _bh: '_bh', _irq: '_irq', _irqsave: '_irqrestore' };

/** The lock classes of `guard()` and `scoped_guard()`. */
export const guards: ReadonlyMap<string, Pair> = new Map<string, Pair>([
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
