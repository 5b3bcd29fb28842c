// The protocol between instrumented code and the kernel. An instrumented function is an ordinary
// function to native callers; given a secret first argument, it hands over its generator or its state.

import type { Blocking, KernelFunction, SourceLocation } from '@klpkit/sdk';

/** Ends the source text of every instrumented function. */
export const COROUTINE_MARK = '/*klp*/}';
/** The generator behind a native function that may sleep. */
export const COROUTINE = Symbol('coroutine');
export const AS_COROUTINE = Symbol('as coroutine');
export const AS_CLOSURE = Symbol('as closure');

export type Coroutine = (...args: any[]) => Blocking<unknown>;

/** An instrumented function, seen from outside. */
export interface Closure {
  /** The loaded module whose code it is. */
  module: object;
  site: number;
  location: SourceLocation | undefined;
  arity: number;
  /** The current values of the local variables that it captured. */
  variables: () => unknown[];
}

/** What instrumented code knows as `$klp`. */
export interface Hooks {
  api: object;
  at(site: number): void;
  named(value: unknown, name: string): unknown;
  /** `mayBeData` is false for a list, which has no fields, and for a table of functions. */
  made(site: number, value: unknown, mayBeData: boolean): unknown;
  clamp(value: unknown, lowest: number, highest: number): unknown;
  enter(
    site: number,
    arity: number,
    self: unknown,
    args: unknown[],
    variables: () => unknown[],
    body: Coroutine,
  ): unknown;
  call(site: number, fn: unknown, args: unknown[]): Blocking<unknown>;
  method(site: number, self: any, key: PropertyKey, args: unknown[]): Blocking<unknown>;
}

function isInstrumented(fn: KernelFunction): boolean {
  return Function.prototype.toString.call(fn).endsWith(COROUTINE_MARK);
}

export function closureOf(fn: KernelFunction): Closure | undefined {
  return isInstrumented(fn) ? (fn(AS_CLOSURE) as Closure) : undefined;
}

/** Calls any function. If it is instrumented or a kernel function, the task can sleep inside it. */
export function* invoke(fn: KernelFunction, self: unknown, args: unknown[]): Blocking<unknown> {
  const coroutine = (fn as { [COROUTINE]?: Coroutine })[COROUTINE];
  if (coroutine) return yield* coroutine(...args);
  if (isInstrumented(fn)) return yield* fn.call(self, AS_COROUTINE, args) as Blocking<unknown>;
  return fn.apply(self, args);
}
