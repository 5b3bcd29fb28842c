import * as v from 'valibot';
import { CALLBACKS, type CallbackName } from '../livepatch/callback-names.ts';
import { wholeNumber } from '../schema.ts';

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
    callbacks: CallbackName[];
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

const sympos = v.optional(wholeNumber);

export const manifestSchema: v.GenericSchema<unknown, Manifest> = v.object({
  name: v.string(),
  kind: v.picklist(['patch', 'module']),
  replace: v.boolean(),
  objects: v.array(
    v.object({
      name: v.string(),
      funcs: v.array(v.object({ oldName: v.string(), sympos })),
      callbacks: v.array(v.picklist(CALLBACKS)),
    }),
  ),
  states: v.array(v.object({ id: wholeNumber, version: wholeNumber })),
  parameters: v.array(
    v.object({
      name: v.string(),
      default: v.union([v.number(), v.boolean(), v.string()]),
      description: v.optional(v.string()),
      writable: v.boolean(),
    }),
  ),
  symbols: v.array(v.string()),
  links: v.array(
    v.object({
      kind: v.picklist(['variable', 'function']),
      name: v.string(),
      module: v.optional(v.string()),
      sympos,
    }),
  ),
});
