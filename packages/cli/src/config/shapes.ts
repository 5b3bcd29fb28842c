// The parts that schemas are made of. Each says what is wrong in words for the config's author.

import { didYouMean } from '@klpkit/input';
import * as v from 'valibot';

type Optional = v.OptionalSchema<v.GenericSchema, undefined>;

export const isRecord = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function strict(entries: v.ObjectEntries): v.GenericSchema {
  const explain = (issue: v.StrictObjectIssue): string =>
    issue.expected === 'never'
      ? `unknown key${didYouMean(String(issue.input), Object.keys(entries))}`
      : 'missing';
  return v.pipe(v.custom(isRecord, 'must be an object'), v.strictObject(entries, explain));
}

export function oneOf(choices: readonly string[]): v.GenericSchema {
  const list = choices.map((choice) => `"${choice}"`).join(', ');
  return v.picklist(
    choices,
    ({ input }) =>
      `must be one of ${list}${typeof input === 'string' ? didYouMean(input, choices) : ''}`,
  );
}

export const listOf = (item: v.GenericSchema): v.GenericSchema => v.array(item, 'must be a list');
export const recordOf = (
  value: v.GenericSchema,
  key: v.GenericSchema<string> = v.string(),
): v.GenericSchema => v.pipe(v.custom(isRecord, 'must be an object'), v.record(key, value));
export const optional = <Key extends string>(
  entries: Record<Key, v.GenericSchema>,
): Record<Key, Optional> =>
  Object.fromEntries(
    Object.entries<v.GenericSchema>(entries).map(([key, schema]) => [key, v.optional(schema)]),
  ) as Record<Key, Optional>;

export const text = v.pipe(v.string('must be a string'), v.nonEmpty('must not be empty'));
export const flag = v.boolean('must be true or false');
export const fn = v.function('must be a function');
export const symbol = v.pipe(text, v.regex(/^[A-Za-z_$][\w$]*$/, 'must be the name of a function'));
