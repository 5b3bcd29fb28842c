import { InputError, type InputPlace } from '@klpkit/input';
import type { KernelFunction, ModuleDefinition, PatchDefinition } from '@klpkit/sdk';
import * as v from 'valibot';
import { CALLBACKS } from '../machine/callback-names.ts';
import { checked, wholeNumber } from '../schema.ts';
import { cDeclarations } from './c-declarations.ts';

export type Definition = PatchDefinition | ModuleDefinition;

/** Linux keeps a module's name in 56 bytes, with its terminator. */
export const MAX_MODULE_NAME = 55;

const fn = v.custom<KernelFunction>((value) => typeof value === 'function', 'must be a function');
const name = v.pipe(
  v.string(),
  v.regex(/^[\w-]+$/, 'must be made of letters, digits, "_" and "-"'),
);
const common = {
  name: v.pipe(name, v.maxLength(MAX_MODULE_NAME, `must be at most ${MAX_MODULE_NAME} characters`)),
  init: v.optional(fn),
  exit: v.optional(fn),
};

/** A slip in a literal's key is an error, but an instance of a class has fields of its own. */
function fields(entries: v.ObjectEntries): v.GenericSchema {
  const [literal, instance] = [v.strictObject(entries), v.object(entries)];
  const isInstance = (input: unknown): boolean =>
    typeof input === 'object' &&
    input !== null &&
    ![Object.prototype, null].includes(Object.getPrototypeOf(input));
  return v.lazy((input) => (isInstance(input) ? instance : literal));
}

const patchSchema = fields({
  ...common,
  replace: v.optional(v.boolean()),
  c: v.optional(cDeclarations),
  states: v.optional(
    v.array(v.strictObject({ id: v.pipe(wholeNumber, v.minValue(1)), version: wholeNumber })),
  ),
  objects: v.array(
    fields({
      name,
      funcs: v.array(
        fields({
          oldName: v.pipe(v.string(), v.regex(/^[\w.$]+$/, 'must be a symbol name')),
          newFunc: fn,
          sympos: v.optional(wholeNumber),
        }),
      ),
      callbacks: v.optional(fields(v.entriesFromList(CALLBACKS, v.nullish(fn)))),
    }),
  ),
});

const unpatchable = v.strictObject({ kind: v.picklist(['init', 'asm']), body: fn });
const moduleSchema = fields({
  ...common,
  functions: v.optional(v.record(v.string(), v.union([fn, v.array(fn), unpatchable]))),
  variables: v.optional(v.record(v.string(), v.unknown())),
  sysctls: v.optional(v.record(v.string(), v.string())),
});

export function isPatch(definition: object): definition is PatchDefinition {
  return 'objects' in definition;
}

/** Source is compiled without a type check, so a definition can have any shape. */
export function checkDefinition(value: unknown, place: InputPlace): void {
  if (typeof value !== 'object' || value === null) {
    throw new InputError('its default export is not a definePatch() or a defineModule()', place);
  }
  if (isPatch(value)) checked(patchSchema, value, 'invalid patch', place);
  else checked(moduleSchema, value, 'invalid module', place);
}
