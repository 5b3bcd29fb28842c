import type { KernelVar, ParameterOptions, SysctlHeader } from '../handles.ts';
import type { KernelFunction } from '../patch.ts';
import { unlinked } from '../unlinked.ts';

/** Links to a global of this module, `vmlinux` or a loaded module. Name `module` for a patch target, which may load later. */
export const kernel_var: <T = number>(name: string, module?: string) => KernelVar<T> = unlinked;
/** Links to a function, as `kernel_var` does to a global. Calls go through the livepatch redirection. */
export const kernel_func: <F extends KernelFunction = KernelFunction>(
  name: string,
  module?: string,
  sympos?: number,
) => F = unlinked;
/** Declares, at the top level of a file, a parameter for `insmod FILE name=value`. It has the type of `initial`. */
export const module_param: {
  (name: string, initial: number, options?: ParameterOptions): KernelVar<number>;
  (name: string, initial: boolean, options?: ParameterOptions): KernelVar<boolean>;
  (name: string, initial: string, options?: ParameterOptions): KernelVar<string>;
} = unlinked;
/** Reads a global that another task may write. */
export const READ_ONCE: <T>(variable: KernelVar<T>) => T = unlinked;
/** Writes a global that another task may read. */
export const WRITE_ONCE: <T>(variable: KernelVar<T>, value: NoInfer<T>) => void = unlinked;
/** Publishes variables under a path such as `net/core`, or returns null. Release with `unregister_sysctl_table`. */
export const register_sysctl: (
  path: string,
  table: Record<string, KernelVar<number> | KernelVar<string>>,
) => SysctlHeader | null = unlinked;
/** Removes what `register_sysctl` published. Null is harmless. */
export const unregister_sysctl_table: (header: SysctlHeader | null) => void = unlinked;
