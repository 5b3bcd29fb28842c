import type { CDeclarations, CFunction, CStruct, CVariable } from '@klpkit/sdk';
import * as v from 'valibot';

type Entries<T> = Record<keyof T, v.GenericSchema>;

const text = v.string('must be a string');
const flag = v.optional(v.boolean('must be true or false'));
const symbol = {
  header: v.optional(text),
  exported: flag,
  as: v.optional(text),
  module: v.optional(text),
};

const byName = (entries: v.ObjectEntries): v.GenericSchema =>
  v.optional(v.record(v.string(), v.strictObject(entries)));

/** The `c` of a patch, a plugin or a config. The translator reads the C inside it. */
export const cDeclarations: v.GenericSchema = v.strictObject({
  variables: byName({ ...symbol, type: text } satisfies Entries<CVariable>),
  functions: byName({
    ...symbol,
    signature: text,
    errorPointer: flag,
  } satisfies Entries<CFunction>),
  structs: byName({
    header: symbol.header,
    fields: v.record(v.string(), text),
  } satisfies Entries<CStruct>),
} satisfies Entries<CDeclarations>);
