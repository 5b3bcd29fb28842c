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
import type { Parts } from '../machine/machine.ts';
import type { Module } from '../machine/module.ts';
import { sleepable } from '../machine/sleepable.ts';

type HookParts = Parts<'cpu' | 'scheduler' | 'observers' | 'layouts'>;

/** The kernel's side of one loaded bundle's instrumented code. */
export class ModuleHooks implements Hooks {
  readonly api: object;
  private readonly parts: HookParts;
  private readonly module: Module;
  private readonly program: Program;
  private readonly reached: Uint8Array | undefined;

  constructor(parts: HookParts, module: Module, program: Program, api: object) {
    this.parts = parts;
    this.module = module;
    this.program = program;
    this.api = api;
    this.reached = parts.observers.reachedSites?.(program);
  }

  at(site: number): void {
    this.parts.cpu.spend(1);
    if (this.reached) this.reached[site] = 1;
    this.parts.scheduler.current.location = this.program.locate(site);
  }

  /** A lock or work item that was given no name takes that of its variable, for messages. */
  named(value: unknown, name: string): unknown {
    const own = Object.getOwnPropertyDescriptor(Object(value), 'name');
    if (own?.writable && own.value === undefined) Object.assign(value as object, { name });
    return value;
  }

  /** What a patch's top level makes is its static data. What it makes later counts as allocated. */
  made(site: number, value: unknown, mayBeData: boolean): unknown {
    const { module, program, parts } = this;
    if (!module.livepatch || typeof value !== 'object' || value === null) return value;
    if (!module.definition) module.staticData.set(value, site);
    if (mayBeData && program.sharesData) parts.layouts.noteMade(value, module, false);
    return value;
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
    const { module, program, parts } = this;
    if (args[0] === AS_CLOSURE) {
      return { module, site, arity, variables, location: program.locate(site) } satisfies Closure;
    }
    if (module.unloaded) {
      parts.scheduler.current.location = program.locate(site);
      parts.cpu.requireLoaded(module, 'a function');
    }
    if (args[0] === AS_COROUTINE) return body.apply(self, args[1] as unknown[]);
    return parts.scheduler.drive(parts.cpu.inFrame('(anonymous)', module, body.apply(self, args)));
  }

  call(
    site: number,
    fn: unknown,
    args: unknown[],
    self?: unknown,
    name?: PropertyKey,
  ): Blocking<unknown> {
    this.parts.scheduler.current.location = this.program.locate(site);
    if (this.reached) this.reached[site] = 1;
    if (typeof fn !== 'function')
      throw new TypeError(`${name === undefined ? show(fn) : String(name)} is not a function`);
    const coroutine = (fn as { [COROUTINE]?: Coroutine })[COROUTINE];
    return coroutine
      ? coroutine(...args)
      : this.parts.cpu.call(this.module, fn as KernelFunction, args, self);
  }

  /** The built-in methods that call back are redone here, so that a task can sleep in the callback. */
  *method(site: number, self: any, key: PropertyKey, args: unknown[]): Blocking<unknown> {
    const fn = self[key];
    const [first, ...rest] = args;
    if (fn === Function.prototype.call) return yield* this.call(site, self, rest, first);
    if (fn === Function.prototype.bind) {
      return sleepable(this.parts.scheduler, (...more) => invoke(self, first, [...rest, ...more]), [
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
