import type { KernelFunction } from '@klpkit/sdk';
import { COROUTINE, type Coroutine } from '../loader/hooks.ts';
import type { Scheduler } from './scheduler.ts';
import { STATE } from './state.ts';

/** A native function in which a task can sleep. `state` is what `verify` sees of it. */
export function sleepable(
  scheduler: Scheduler,
  coroutine: Coroutine,
  state: unknown[],
): KernelFunction {
  const fn = (...args: unknown[]): unknown => scheduler.drive(coroutine(...args));
  fn[COROUTINE] = coroutine;
  // V8 puts a function literal that is assigned to a property in its old generation: see accessors.ts.
  const read = (): unknown[] => state;
  fn[STATE] = read;
  return fn;
}
