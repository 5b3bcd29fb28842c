import { show } from '@klpkit/input';
import type { Blocking, KernelFunction } from '@klpkit/sdk';
import {
  AS_CLOSURE,
  AS_COROUTINE,
  COROUTINE,
  invoke,
  type Closure,
  type Coroutine,
  type Hooks,
} from '../loader/hooks.ts';
import type { Program } from '../loader/program.ts';
import type { Core } from './core.ts';
import type { Module } from './module.ts';
import { STATE } from './state.ts';

/** A native function in which a task can sleep. `state` is what `verify` sees of it. */
export function sleepable(core: Core, coroutine: Coroutine, state: unknown[]): KernelFunction {
  const fn = (...args: unknown[]): unknown => core.scheduler.drive(coroutine(...args));
  fn[COROUTINE] = coroutine;
  fn[STATE] = (): unknown[] => state;
  return fn;
}

/** The kernel's side of one loaded bundle's instrumented code. */
export class ModuleHooks implements Hooks {
  readonly api: object;
  private readonly core: Core;
  private readonly module: Module;
  private readonly program: Program;

  constructor(core: Core, module: Module, program: Program, api: object) {
    this.core = core;
    this.module = module;
    this.program = program;
    this.api = api;
  }

  at(site: number): void {
    this.core.cpu.spend(1);
    this.core.scheduler.current.location = this.program.locate(site);
  }

  clamp(value: unknown, lowest: number, highest: number): unknown {
    return typeof value === 'number' ? Math.min(Math.max(value, lowest), highest) : value;
  }

  enter(
    site: number,
    arity: number,
    self: unknown,
    args: unknown[],
    variables: () => unknown[],
    body: Coroutine,
  ): unknown {
    const { module, program, core } = this;
    if (args[0] === AS_CLOSURE) {
      return { module, site, arity, variables, location: program.locate(site) } satisfies Closure;
    }
    if (module.unloaded) {
      core.scheduler.current.location = program.locate(site);
      core.cpu.requireLoaded(module, 'a function');
    }
    if (args[0] === AS_COROUTINE) return body.apply(self, args[1] as unknown[]);
    return core.scheduler.drive(core.cpu.inFrame('(anonymous)', module, body.apply(self, args)));
  }

  call(
    site: number,
    fn: unknown,
    args: unknown[],
    self?: unknown,
    name?: PropertyKey,
  ): Blocking<unknown> {
    this.core.scheduler.current.location = this.program.locate(site);
    if (typeof fn !== 'function')
      throw new TypeError(`${name === undefined ? show(fn) : String(name)} is not a function`);
    const coroutine = (fn as { [COROUTINE]?: Coroutine })[COROUTINE];
    return coroutine
      ? coroutine(...args)
      : this.core.cpu.call(this.module, fn as KernelFunction, args, self);
  }

  /** The built-in methods that call back are redone here, so that a task can sleep in the callback. */
  *method(site: number, self: any, key: PropertyKey, args: unknown[]): Blocking<unknown> {
    const fn = self[key];
    const [first, ...rest] = args;
    if (fn === Function.prototype.call) return yield* this.call(site, self, rest, first);
    if (fn === Function.prototype.bind) {
      return sleepable(this.core, (...more) => invoke(self, first, [...rest, ...more]), [
        self,
        ...args,
      ]);
    }
    if (fn !== Array.prototype.forEach) return yield* this.call(site, fn, args, self, key);
    for (let index = 0, { length } = self; index < length; index++) {
      if (index in self) yield* this.call(site, first, [self[index], index, self], rest[0]);
    }
    return undefined;
  }
}
