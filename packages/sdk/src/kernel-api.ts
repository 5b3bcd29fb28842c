import type * as symbols from './functions/index.ts';

/** Every kernel function of the SDK, bound to one kernel and one module. */
export type KernelApi = typeof symbols;
