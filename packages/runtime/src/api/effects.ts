// Carries out a record's effect, mostly as a call of the built-in function that has the same one.

import { isDeepStrictEqual } from 'node:util';
import type { Blocking, DeferredKind, FunctionEffect, KernelFunction } from '@klpkit/sdk';
import { isErrorPointer, isObject } from './arguments.ts';
import type { Context, Implementation } from './context.ts';

interface Call {
  context: Context;
  name: string;
  args: unknown[];
  bodies: ReadonlyMap<string, Implementation>;
}

/** Effects whose arguments are always those of the built-in function. */
const SAME_AS: Partial<Record<FunctionEffect['does'], string>> = {
  'should-stop': 'kthread_should_stop',
  'shadow-alloc': 'klp_shadow_alloc',
  'shadow-get-or-alloc': 'klp_shadow_get_or_alloc',
  'shadow-get': 'klp_shadow_get',
  'shadow-free': 'klp_shadow_free',
  'shadow-free-all': 'klp_shadow_free_all',
  'get-state': 'klp_get_state',
  'get-previous-state': 'klp_get_prev_state',
  'link-variable': 'kernel_var',
  'link-function': 'kernel_func',
  parameter: 'module_param',
};

const isWork = (kind: DeferredKind): boolean => kind === 'work' || kind === 'delayed work';

type BuiltInCall = [name: string, ...args: unknown[]];

function queueCall(
  effect: Extract<FunctionEffect, { does: 'queue' }>,
  { context, name, args }: Call,
): BuiltInCall | undefined {
  const { deferred, target, queue } = effect;
  const item = target === undefined ? undefined : args[target];
  if (effect.function !== undefined) {
    const given = args[effect.function] as KernelFunction;
    const run = target === undefined ? given : (): unknown => given(item);
    if (deferred === 'thread') return ['kthread_run', run, name];
    return deferred === 'RCU callback' ? ['call_rcu', run] : undefined;
  }
  if (!isWork(deferred)) return ['mod_timer', item, context.now];
  const delay = Number(deferred === 'delayed work');
  return queue === undefined
    ? ['schedule_work', item, delay]
    : ['queue_work', args[queue], item, delay];
}

function builtInCall(effect: FunctionEffect, call: Call): BuiltInCall | undefined {
  const { args } = call;
  switch (effect.does) {
    case 'warn':
      return ['WARN_ON', args[effect.argument]];
    case 'halt':
      return ['BUG_ON', effect.argument === undefined || args[effect.argument]];
    case 'define':
      if (effect.target !== undefined) return undefined;
      return effect.count === undefined
        ? ['DECLARE_COMPLETION', args[0]]
        : ['DEFINE_SEMAPHORE', args[0], args[effect.count]];
    case 'define-deferred':
      if (effect.target !== undefined) return undefined;
      return [isWork(effect.deferred) ? 'DECLARE_WORK' : 'DEFINE_TIMER', args[effect.function]];
    case 'queue':
      return queueCall(effect, call);
    case 'cancel':
      if (effect.forGood) return ['timer_shutdown_sync', args[effect.target]];
      return [effect.waits ? 'cancel_work_sync' : 'cancel_delayed_work', args[effect.target]];
    case 'is-pending':
      return ['timer_pending', args[effect.target]];
    case 'flush':
      if (effect.target !== undefined) return ['flush_work', args[effect.target]];
      if (effect.queue !== undefined) return ['flush_workqueue', args[effect.queue]];
      return effect.deferred === 'RCU callback' ? ['rcu_barrier'] : undefined;
    case 'stop-thread':
      return ['kthread_stop', args[effect.target]];
    case 'complete':
      return ['complete', args[effect.target]];
    case 'wait-for-completion':
      return ['wait_for_completion', args[effect.target]];
    default: {
      const name = SAME_AS[effect.does];
      return name === undefined ? undefined : [name, ...args];
    }
  }
}

function pointee({ context, name, args }: Call, argument: number): Record<string, unknown> {
  const value = args[argument];
  return isObject(value)
    ? value
    : context.oops('oops', `${name} needs an object as argument ${argument + 1}`);
}

/** Gives the function's result, or undefined if the effect has none. */
export function* simulateEffect(call: Call, effect: FunctionEffect): Blocking<unknown> {
  const { context, name, args, bodies } = call;
  switch (effect.does) {
    case 'poll':
    case 'borrow':
      return undefined;
    case 'return-argument':
      return args[effect.argument];
    case 'is-error':
      return isErrorPointer(args[0]) || (effect.orNull === true && !args[0]);
    case 'is-held':
      return context.holder(args[0]) !== undefined;
    case 'compare':
      return Number(!isDeepStrictEqual(args[0], args[1]));
    case 'copy':
      return Object.assign(pointee(call, effect.to), pointee(call, effect.from));
    case 'read':
      return pointee(call, effect.pointer)[effect.field ?? 'value'];
    case 'write': {
      const [target, field] = [pointee(call, effect.pointer), effect.field ?? 'value'];
      const old = target[field];
      target[field] = args[effect.value];
      return old;
    }
    case 'add': {
      const target = pointee(call, effect.pointer);
      const amount = effect.amount === undefined ? 1 : Number(args[effect.amount]);
      const sum = Number(target['value'] ?? 0) + effect.sign * amount;
      target['value'] = sum;
      return effect.testsZero ? sum === 0 : sum;
    }
    case 'call': {
      const fn = args[effect.function] as KernelFunction;
      const data = effect.data === undefined ? [] : [args[effect.data]];
      if (effect.repeats) break;
      return yield* effect.atomic
        ? context.callAtomic(effect.atomic, fn, ...data)
        : context.call(fn, ...data);
    }
    default: {
      const [builtIn, ...given] = builtInCall(effect, call) ?? [];
      if (builtIn !== undefined) return yield* bodies.get(builtIn)!(context, given);
    }
  }
  return context.oops(
    'not-simulated',
    `${name} cannot be run from its record, whose "${effect.does}" effect needs code: define it under "api" in a plugin`,
  );
}
