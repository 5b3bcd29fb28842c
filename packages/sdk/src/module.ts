import type { KernelApi } from './kernel-api.ts';
import type { KernelFunction, PatchDefinition, Synchronous } from './patch.ts';

/** A function that ftrace cannot redirect, so that only callbacks can change its effect. */
export interface UnpatchableFunction {
  /** `init` for `__init` code, `asm` for assembly. */
  kind: 'init' | 'asm';
  /** What it does when called. */
  body: KernelFunction;
}

/** A module for patches to target. The name `vmlinux` adds to the kernel image instead. */
export interface ModuleDefinition {
  /** As `lsmod` shows it. */
  name: string;
  /**
   * Its symbol table. A list is several static functions of one name, in `sympos` order.
   * Call them through `kernel_func`, so that patches take effect.
   */
  functions?: Record<string, KernelFunction | UnpatchableFunction | readonly KernelFunction[]>;
  /** Its globals with their first values, reached through `kernel_var`. */
  variables?: Record<string, unknown>;
  /** Sysctl names, each with the name of the variable behind it. */
  sysctls?: Record<string, string>;
  /** Runs at load, after waiting patches are applied. Return 0 or a negative errno. */
  init?: () => number;
  /** Runs at unload, before patches are reverted. */
  exit?: () => Synchronous;
}

/** Makes a patch or module in process, with the API of the kernel that loads it. Runs at each load. */
export type ModuleFactory<Definition = PatchDefinition | ModuleDefinition> = (
  api: KernelApi,
) => Definition;

/** Declares a module that patches can target. Make it the default export of its file. */
export function defineModule(module: ModuleDefinition): ModuleDefinition {
  return module;
}
