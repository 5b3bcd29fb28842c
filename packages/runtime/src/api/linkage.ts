// The kernel functions that tie a module to others. They belong to the kernel proper, not to a subsystem.

import { moduleName } from '@klpkit/input';
import type {
  ApiFunction,
  KernelFunction,
  KernelPlugin,
  KernelVar,
  KlpState,
  ParameterOptions,
} from '@klpkit/sdk';
import type { ManifestLink, ParameterValue } from '../bundle/manifest.ts';
import { dispatch, OUTSIDE_TRANSITION } from '../livepatch/calls.ts';
import type { Context } from './context.ts';
import { sleepable } from '../machine/sleepable.ts';
import type { Module, Variable } from '../machine/module.ts';
import { parseLike } from './parameters.ts';
import { defineAccessor } from '../machine/accessors.ts';
import { STATE } from '../machine/state.ts';
import { touch } from './attributes.ts';
import { stateOf } from '../livepatch/states.ts';

function declareLink({ caller }: Context, link: ManifestLink): void {
  if (!caller.definition && caller.state === 'COMING') caller.links.push(link);
}

function providerOf(context: Context, link: ManifestLink): Module {
  const { parts, caller } = context;
  const provider = parts.modules.provider(caller, link);
  if (provider) return provider;
  const absent = link.module !== undefined && !parts.modules.named(link.module);
  return absent
    ? context.oops(
        'unloaded-code',
        `${link.name} is used while its module ${link.module} is not loaded`,
      )
    : context.oops('oops', `Unknown symbol ${link.name}`);
}

function kernel_var(context: Context, name: string, module?: string): KernelVar<unknown> {
  const { parts, caller } = context;
  const link: ManifestLink = { kind: 'variable', name, module };
  declareLink(context, link);
  if (parts.isDescribing) return { value: 0 };
  const use = (writes: boolean): Variable => {
    const variable = providerOf(context, link).variableNamed(name)!;
    if (caller.livepatch) touch(parts, variable, writes);
    return variable;
  };
  const handle = { [STATE]: (): unknown[] => [name, module] };
  defineAccessor(handle, 'value', {
    read: () => use(false).value,
    write: (value) => void (use(true).value = value),
  });
  return handle as typeof handle & KernelVar<unknown>;
}

function kernel_func(
  context: Context,
  name: string,
  module?: string,
  sympos?: number,
): KernelFunction {
  const { parts } = context;
  const link: ManifestLink = { kind: 'function', name, module, sympos };
  declareLink(context, link);
  if (parts.isDescribing) return () => 0;
  const call = (...args: unknown[]): ReturnType<typeof dispatch> => {
    const symbols = providerOf(context, link).functionsNamed(name);
    const symbol = sympos ? symbols[sympos - 1] : symbols.length === 1 ? symbols[0] : undefined;
    if (!symbol)
      context.oops(
        'oops',
        `there are ${symbols.length} functions named ${name}; choose one with sympos`,
      );
    return dispatch(parts, symbol, args);
  };
  return sleepable(parts.scheduler, call, [name, module, sympos]);
}

function module_param(
  context: Context,
  given: string,
  initial: ParameterValue,
  options: ParameterOptions = {},
): KernelVar<unknown> {
  const module = context.caller;
  const name = moduleName(given);
  if (module.definition)
    context.oops('oops', `module_param("${name}") must be at the top level of a file`);
  if (module.parameters.has(name)) context.oops('oops', `parameter ${name} is declared twice`);
  if (!['string', 'boolean'].includes(typeof initial) && !Number.isSafeInteger(initial)) {
    context.oops('oops', `parameter ${name} must start as an integer, a boolean or a string`);
  }
  const argument = module.arguments.get(name);
  const value = argument === undefined ? initial : parseLike(initial, String(argument));
  if (value === undefined) module.badArgument ??= name;
  const variable: Variable = { name, module, value: value ?? initial };
  const { description, writable = false } = options;
  module.parameters.set(name, {
    declaration: { name, default: initial, description, writable },
    variable,
  });
  return variable;
}

function klp_get_prev_state(context: Context, id: number): KlpState | null {
  const { patches, transition } = context.parts.livepatch;
  if (!transition) {
    // Linux warns here, which a callback of a module that comes or goes can run into.
    context.fault('warn-on', OUTSIDE_TRANSITION);
    return null;
  }
  const older = patches.slice(0, patches.indexOf(transition.patch));
  return older.map((patch) => stateOf(patch, id)).findLast((state) => state !== null) ?? null;
}

function register_sysctl(
  context: Context,
  path: string,
  table: Record<string, KernelVar<unknown>>,
): object | null {
  const { parts, caller } = context;
  const entries = Object.entries(table).map(
    ([name, cell]) => [`${path.replaceAll('/', '.')}.${name}`, cell] as const,
  );
  const taken = entries.find(([name]) => parts.sysctls.has(name));
  if (taken) {
    parts.log.write('err', `sysctl duplicate entry: /${taken[0].replaceAll('.', '/')}`);
    return null;
  }
  for (const [name, cell] of entries) parts.sysctls.set(name, { module: caller, cell });
  return { names: entries.map(([name]) => name) };
}

function unregister_sysctl_table({ parts }: Context, header: { names: string[] } | null): void {
  for (const name of header?.names ?? []) parts.sysctls.delete(name);
}

function klp_get_state({ caller }: Context, ...args: unknown[]): KlpState | null {
  return stateOf(caller, args.at(-1) as number);
}

const api = {
  kernel_var,
  kernel_func,
  module_param,
  klp_get_state,
  klp_get_prev_state,
  register_sysctl,
  unregister_sysctl_table,
};

export const linkage: KernelPlugin = {
  name: 'linkage',
  api: api as Record<string, unknown> as Record<string, ApiFunction>,
};
