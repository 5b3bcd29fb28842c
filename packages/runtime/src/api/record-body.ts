// The code of a function that has a record and nothing else.

import type { Blocking, FunctionBehaviour, Handler, KernelFunction } from '@klpkit/sdk';
import { arityOf } from '../livepatch/calls.ts';
import { freshObject } from '../machine/fresh.ts';
import { guardedMemory } from '../subsystems/memory.ts';
import { argumentAt, isErrorPointer, isObject } from './arguments.ts';
import type { Context, Implementation } from './context.ts';
import { simulateEffect } from './effects.ts';

/** What it returns when it succeeds, unless its effect says. */
function makeResult(
  context: Context,
  { failure, returns, acquires }: FunctionBehaviour,
  args: unknown[],
): unknown {
  const { kind, nature, handle } = acquires?.[0] ?? {};
  const make = (): object => (nature === 'memory' ? guardedMemory(context, {}, true) : { kind });
  if (isObject(handle) && 'output' in handle) {
    const output = args[handle.output as number];
    if (!isObject(output))
      context.oops('oops', `the kernel needs a { value } to store the ${kind} in`);
    output['value'] = make();
  } else if (handle === 'result') return make();
  if (failure === 'false') return returns?.min ?? true;
  if (failure === 'true') return false;
  if (failure === 'null' || failure === 'error-pointer') return make();
  if (returns) return returns.min ?? Math.min(0, returns.max ?? 0);
  if (failure === 'errno') return 0;
  return kind === undefined ? undefined : handle === undefined ? make() : 0;
}

export function* callHandler(
  context: Context,
  { function: path, atomic }: Handler,
  args: unknown[],
): Blocking<unknown> {
  const fn = argumentAt(args, path) as KernelFunction | undefined;
  if (typeof fn !== 'function') return undefined;
  const length = arityOf(fn);
  const given = Array.from({ length }, () => freshObject(context.parts.scheduler.current));
  return yield* atomic ? context.callAtomic(atomic, fn, ...given) : context.call(fn, ...given);
}

/** `bodies` has the built-in functions, which carry out most effects. */
export function bodyFromRecord(
  name: string,
  behaviour: FunctionBehaviour,
  bodies: ReadonlyMap<string, Implementation>,
): Implementation {
  const { effect, failure, handlers = [] } = behaviour;
  return function* (context, args) {
    for (const handler of handlers) {
      if (handler.when !== 'now') continue;
      const status = yield* callHandler(context, handler, args);
      if (failure === 'errno' && isErrorPointer(status)) return status;
    }
    const outcome = effect && (yield* simulateEffect({ context, name, args, bodies }, effect));
    return outcome ?? makeResult(context, behaviour, args);
  };
}
