// Binds a module's imports to one kernel, as insmod does, and runs its top level.

import * as sdk from '@klpkit/sdk';
import type { Blocking, KernelApi, KernelFunction, ModuleFactory } from '@klpkit/sdk';
import type { Bundle, BundleCode } from '../bundle/format.ts';
import type { Definition } from '../loader/definition.ts';
import {
  AS_CLOSURE,
  AS_COROUTINE,
  COROUTINE,
  invoke,
  type Closure,
  type Hooks,
} from '../loader/hooks.ts';
import { programOf, type Program } from '../loader/program.ts';
import { show } from '../text.ts';
import { Context } from './context.ts';
import type { Core } from './core.ts';
import type { Module } from './module.ts';
import { STATE } from './state.ts';

/** What `insmod` loads: a bundle, a function that makes a definition, or a definition that calls no kernel function. */
export type ModuleSource = Bundle | ModuleFactory | Definition;

const API_COST = 50;
/** The SDK's exports that need no kernel. */
const PURE = new Map(Object.entries(sdk).filter(([, value]) => value !== sdk.kfree));

export function isCode<Code extends BundleCode>(
  source: Code | ModuleFactory | Definition,
): source is Code {
  return typeof source === 'object' && 'sourceMap' in source;
}

/** The kernel functions that a bundle imports. */
export function symbolsOf(code: BundleCode): string[] {
  return programOf(code).imports.filter((name) => !PURE.has(name));
}

/** A native function in which a task can sleep. `state` is what `verify` sees of it. */
export function sleepable(
  core: Core,
  coroutine: (...args: unknown[]) => Blocking<unknown>,
  state: unknown[],
): KernelFunction {
  const fn = (...args: unknown[]): unknown => core.scheduler.drive(coroutine(...args));
  return Object.assign(fn, { [COROUTINE]: coroutine, [STATE]: () => state });
}

function bindApi(core: Core, module: Module): KernelApi {
  const context = new Context(core, module);
  const bound = new Map<string, unknown>();
  const bind = (name: string): unknown => {
    const implementation = core.registry.functions.get(name);
    if (!implementation) return PURE.get(name) ?? (core.lenient ? () => ({}) : undefined);
    const call = (...args: unknown[]): Blocking<unknown> => {
      core.cpu.spend(API_COST);
      return implementation(context, args);
    };
    return sleepable(core, call, [name]);
  };
  return new Proxy({} as KernelApi, {
    get(_, name) {
      if (typeof name !== 'string') return undefined;
      if (!bound.has(name)) bound.set(name, bind(name));
      return bound.get(name);
    },
  });
}

function createHooks(core: Core, module: Module, program: Program): Hooks {
  const { scheduler, cpu } = core;

  function* callAt(
    site: number,
    fn: unknown,
    self: unknown,
    args: unknown[],
    name?: string,
  ): Blocking<unknown> {
    scheduler.current.location = program.locate(site);
    if (typeof fn !== 'function') throw new TypeError(`${name ?? show(fn)} is not a function`);
    if (Object.hasOwn(fn, COROUTINE)) return yield* invoke(fn as KernelFunction, self, args);
    return yield* cpu.call(module, fn as KernelFunction, args, self);
  }

  /** The built-in methods that call back, redone so that a task can sleep in the callback. */
  function* callMethod(
    site: number,
    self: any,
    key: PropertyKey,
    args: unknown[],
  ): Blocking<unknown> {
    const fn = self[key];
    const [first, ...rest] = args;
    if (fn === Function.prototype.call) return yield* callAt(site, self, first, rest);
    if (fn === Function.prototype.bind) {
      return sleepable(core, (...more) => invoke(self, first, [...rest, ...more]), [self, ...args]);
    }
    if (fn !== Array.prototype.forEach) return yield* callAt(site, fn, self, args, String(key));
    for (let index = 0, { length } = self; index < length; index++) {
      if (index in self) yield* callAt(site, first, rest[0], [self[index], index, self]);
    }
    return undefined;
  }

  return {
    api: bindApi(core, module),
    at(site) {
      cpu.spend(1);
      scheduler.current.location = program.locate(site);
    },
    clamp: (value, lowest, highest) =>
      typeof value === 'number' ? Math.min(Math.max(value, lowest), highest) : value,
    enter(site, arity, self, args, variables, body) {
      if (args[0] === AS_CLOSURE) {
        return { module, site, arity, variables, location: program.locate(site) } satisfies Closure;
      }
      if (module.unloaded) {
        scheduler.current.location = program.locate(site);
        cpu.requireLoaded(module, 'a function');
      }
      if (args[0] === AS_COROUTINE) return body.apply(self, args[1] as unknown[]);
      return scheduler.drive(cpu.inFrame('(anonymous)', module, body.apply(self, args)));
    },
    call: (site, fn, args) => callAt(site, fn, undefined, args),
    method: callMethod,
  };
}

/** A bare definition serves many loads, which must not share its arrays and objects. */
function copyData(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyData);
  if (value instanceof Map || value instanceof Set) return structuredClone(value);
  if (typeof value !== 'object' || value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, copyData(field)]));
}

/** Makes a fresh instance of a module's code and returns its definition. It may throw anything. */
export function evaluate(core: Core, module: Module, source: ModuleSource | BundleCode): unknown {
  if (typeof source === 'function') return source(bindApi(core, module));
  if (!isCode(source))
    return 'variables' in source ? { ...source, variables: copyData(source.variables) } : source;
  const program = programOf(source);
  // Printing goes to the kernel log, where it cannot corrupt a report on standard output.
  const print = (...values: unknown[]): void =>
    core.log(
      'info',
      values.map((value) => (typeof value === 'string' ? value : show(value))).join(' '),
    );
  const console = { log: print, info: print, warn: print, error: print, debug: print };
  const { definition, variables } = program.link(createHooks(core, module, program), console);
  module.statics = variables;
  return definition;
}
