import type { Manifest } from '@klpkit/sdk';
import * as v from 'valibot';
import { CALLBACKS } from '../machine/callback-names.ts';
import { wholeNumber } from '../schema.ts';

export type { Manifest, ManifestLink, ParameterValue } from '@klpkit/sdk';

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
