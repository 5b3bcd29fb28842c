import type { KernelFunction } from './patch.ts';

/**
 * A replacement that is the function `name` of a C file, whose path is relative to this file.
 * The simulator runs `standIn` in its place, or else a function that only returns 0.
 */
export function defineInC(file: string, name: string, standIn?: KernelFunction): KernelFunction {
  return standIn ?? (() => 0);
}
