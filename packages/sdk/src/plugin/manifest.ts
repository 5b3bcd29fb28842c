import type { Callbacks } from '../patch.ts';

/** A value that a module parameter can have. */
export type ParameterValue = number | boolean | string;

/** A global or function that a bundle reaches with `kernel_var` or `kernel_func`. */
export interface ManifestLink {
  kind: 'variable' | 'function';
  name: string;
  module?: string | undefined;
  sympos?: number | undefined;
}

/** What a bundle holds and needs, readable without running it. */
export interface Manifest {
  /** The module's name. */
  name: string;
  /** A livepatch, or a module to be patched. */
  kind: 'patch' | 'module';
  /** Whether it replaces older patches. */
  replace: boolean;
  /** What it patches. */
  objects: {
    name: string;
    funcs: { oldName: string; sympos?: number | undefined }[];
    callbacks: (keyof Callbacks)[];
  }[];
  /** Its system states. */
  states: { id: number; version: number }[];
  /** What `insmod` accepts. */
  parameters: {
    name: string;
    default: ParameterValue;
    description?: string | undefined;
    writable: boolean;
  }[];
  /** The kernel functions that it imports. */
  symbols: string[];
  /** What it links to at its top level. */
  links: ManifestLink[];
}
