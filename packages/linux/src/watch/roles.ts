// What the watcher is to do at a call, from the record of the function that is called.

import type { FunctionEffect, FunctionRecord } from '@klpkit/sdk';
import type { KernelFunction, Linkage } from './linkage.ts';

/** As `enum role` in guest/watch.h, which says what `first` and `second` are to each. */
export const ROLES = [
  'plain',
  'unknown',
  'entry',
  'enable',
  'calls-back',
  'allocate',
  'free',
  'free-later',
  'shadow',
  'semaphore',
  'output',
  'named',
  'queue-work',
  'queue-delayed',
  'queue-rcu',
  'queue-other',
  'start-timer',
  'start-hrtimer',
  'cancel',
  'flush',
  'rcu-barrier',
  'wait',
  'nap',
  'start-thread',
  'stop-thread',
] as const;

export type Role = [
  name: (typeof ROLES)[number],
  first?: number | undefined,
  second?: number | undefined,
];

/** `kfree` can free these, so the watcher may put their free off. */
const KMALLOC_KINDS = new Set(['allocation', 'kvmalloc area']);

function roleOfQueueing(name: string, effect: FunctionEffect & { does: 'queue' }): Role {
  const { deferred, target, queue } = effect;
  if (deferred === 'thread') return ['start-thread'];
  if (deferred === 'RCU callback') return ['queue-rcu', target, effect.function];
  if (deferred === 'timer') {
    if (name.startsWith('hrtimer')) return ['start-hrtimer', target, 1];
    return ['start-timer', target, name.startsWith('add_timer') ? undefined : 1];
  }
  // Those of kthread workers and RCU work are not the workqueue's plain items.
  if (!/^(queue|mod)_(delayed_)?work_(on|node)$/.test(name)) return ['queue-other', target, queue];
  return [deferred === 'work' ? 'queue-work' : 'queue-delayed', target, queue];
}

function roleOfEffect(name: string, { effect, sleeps }: FunctionRecord): Role | undefined {
  switch (effect?.does) {
    case 'queue':
      return roleOfQueueing(name, effect);
    case 'cancel':
      return [effect.waits ? 'flush' : 'cancel', effect.target];
    case 'flush':
      return effect.deferred === 'RCU callback'
        ? ['rcu-barrier']
        : ['flush', effect.target ?? effect.queue ?? 0];
    case 'stop-thread':
      return ['stop-thread'];
    case 'shadow-alloc':
    case 'shadow-get-or-alloc':
      return ['shadow'];
    case 'call':
      return ['calls-back'];
    case 'wait-for-completion':
      return ['wait'];
    default:
      if (/^(msleep|usleep|schedule_timeout_)/.test(name)) return ['nap'];
      return effect?.does === 'poll' && sleeps ? ['wait'] : undefined;
  }
}

function roleOfAccount(
  { record, size, spellings }: KernelFunction,
  linkage: Linkage,
): Role | undefined {
  const [taken] = record?.acquires ?? [];
  const [given] = record?.releases ?? [];
  if (taken?.nature === 'semaphore' || given?.kinds.includes('semaphore')) return ['semaphore'];
  if (taken?.nature === 'memory' && taken.handle === 'result')
    return ['allocate', size, Number(KMALLOC_KINDS.has(taken.kind))];
  if (typeof taken?.handle === 'object' && 'output' in taken.handle)
    return ['output', taken.handle.output];
  if (taken?.alias) return ['named', taken.alias[0] as number];
  if (!given || !Array.isArray(given.handle)) return undefined;
  const [first, ...rest] = given.handle as number[];
  if (given.afterGracePeriod) return ['free-later'];
  if (given.kinds.some((kind) => linkage.isMemory(kind)))
    return ['free', first, Number(/^kv?free(_sensitive)?$/.test(spellings[0]!))];
  return rest.length > 0 && given.kinds.some((kind) => linkage.hasAlias(kind))
    ? ['named', first]
    : undefined;
}

/** Whether the host keeps an account of its calls, and so must hear of every one. */
export function isAccounted({ acquires, releases, keeps, effect }: FunctionRecord): boolean {
  return (
    Boolean(acquires ?? releases ?? keeps) || /^(shadow-(?!get$)|queue)/.test(effect?.does ?? '')
  );
}

/** Undefined for one that only computes or logs. Its writes are then the patch's own. */
export function roleOf(callee: KernelFunction, linkage: Linkage): Role | undefined {
  const { record, spellings } = callee;
  if (spellings[0] === 'klp_enable_patch') return ['enable'];
  if (!record) return ['unknown'];
  const role = roleOfEffect(spellings[0]!, record) ?? roleOfAccount(callee, linkage);
  const matters =
    isAccounted(record) ||
    record.sleeps ||
    record.failure ||
    record.effect?.does.startsWith('get-');
  return role ?? (matters ? ['plain'] : undefined);
}
