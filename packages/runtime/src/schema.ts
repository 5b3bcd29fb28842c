import { InputError, type InputPlace } from '@klpkit/input';
import * as v from 'valibot';

/** Checks data from outside. The error names the field that is wrong. */
export function checked<Schema extends v.GenericSchema>(
  schema: Schema,
  data: unknown,
  what: string,
  place?: InputPlace,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, data, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = v.getDotPath(issue);
  const unknownKey = issue.type === 'strict_object' && issue.expected === 'never';
  const missing = issue.input === undefined && path !== null;
  const cause = unknownKey ? 'unknown key' : missing ? 'missing' : issue.message;
  throw new InputError(`${what}: ${path === null ? '' : `${path}: `}${cause}`, place);
}

export function parseJson(text: string, what: string, place: InputPlace): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${what}: ${(error as Error).message}`, place);
  }
}

export const wholeNumber = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
