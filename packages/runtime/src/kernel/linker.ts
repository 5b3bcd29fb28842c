// Binds a module's imports to one kernel, as insmod does, and runs its top level.

import { show } from '@klpkit/input';
import * as sdk from '@klpkit/sdk';
import type { Blocking, KernelApi } from '@klpkit/sdk';
import type { BundleCode } from '../bundle/format.ts';
import { programOf } from '../loader/program.ts';
import { Context, type ApiParts } from '../api/context.ts';
import type { PluginRegistry } from '../api/registry.ts';
import { isCode, type ModuleSource } from '../machine/module-source.ts';
import { sleepable } from '../machine/sleepable.ts';
import type { Parts } from '../machine/machine.ts';
import type { Module } from '../machine/module.ts';
import { ModuleHooks } from './module-hooks.ts';

export type LinkerParts = ApiParts & Parts<'interruptions'> & { readonly registry: PluginRegistry };

const API_COST = 50;
/** The SDK's exports that need no kernel. */
const PURE = new Map(Object.entries(sdk).filter(([, value]) => value !== sdk.kfree));

export function kernelSymbols(imports: readonly string[]): string[] {
  return imports.filter((name) => !PURE.has(name));
}

/** The kernel functions that a bundle imports. */
export function symbolsOf(code: BundleCode): string[] {
  return kernelSymbols(programOf(code).imports);
}

function bindApi(parts: LinkerParts, module: Module): KernelApi {
  const context = new Context(parts, module);
  const bound = new Map<string, unknown>();
  const bind = (name: string): unknown => {
    const implementation = parts.registry.functions.get(name);
    if (!implementation)
      return (
        parts.registry.constants.get(name) ??
        PURE.get(name) ??
        (parts.isDescribing ? () => ({}) : undefined)
      );
    const call = (...args: unknown[]): Blocking<unknown> => {
      parts.cpu.spend(API_COST);
      if (!parts.interruptions.isWatching || !module.livepatch || !module.definition)
        return implementation(context, args);
      return parts.interruptions.around(name, parts.registry.records.get(name), () =>
        implementation(context, args),
      );
    };
    return sleepable(parts.scheduler, call, [name]);
  };
  return new Proxy({} as KernelApi, {
    get(_, name) {
      if (typeof name !== 'string') return undefined;
      if (!bound.has(name)) bound.set(name, bind(name));
      return bound.get(name);
    },
  });
}

/** A bare definition serves many loads, which must not share its arrays and objects. */
function copyData(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyData);
  if (value instanceof Map || value instanceof Set) return structuredClone(value);
  if (typeof value !== 'object' || value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, copyData(field)]));
}

/** Makes a fresh instance of a module's code and returns its definition. It may throw anything. */
export function evaluate(
  parts: LinkerParts,
  module: Module,
  source: ModuleSource | BundleCode,
): unknown {
  if (typeof source === 'function') return source(bindApi(parts, module));
  if (!isCode(source))
    return 'variables' in source ? { ...source, variables: copyData(source.variables) } : source;
  const program = (module.program = programOf(source));
  if (module.livepatch) parts.layouts.programs.add(program);
  // Printing goes to the kernel log, where it cannot corrupt a report on standard output.
  const print = (...values: unknown[]): void =>
    parts.log.write(
      'info',
      values.map((value) => (typeof value === 'string' ? value : show(value))).join(' '),
    );
  const console = { log: print, info: print, warn: print, error: print, debug: print };
  const { definition, variables } = program.link(
    new ModuleHooks(parts, module, program, bindApi(parts, module)),
    console,
  );
  module.statics = variables;
  return definition;
}
