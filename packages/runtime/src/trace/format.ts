import { InputError, type InputPlace } from '@klpkit/input';
import * as v from 'valibot';
import { CALLBACKS, spellCallback } from '../machine/callback-names.ts';
import { checked, parseJson, wholeNumber } from '../schema.ts';

/** A scenario with no `format` field has this version. */
const TRACE_FORMAT = 1;

/** Like `v.record`, which drops keys such as `constructor`, and copies each of a long trace's tables. */
function table<Value>(
  what: string,
  isValue: (value: unknown) => boolean,
): v.GenericSchema<Record<string, Value>> {
  const isTable = (input: unknown): boolean =>
    typeof input === 'object' &&
    input !== null &&
    !Array.isArray(input) &&
    Object.values(input).every(isValue);
  return v.custom(isTable, `must be an object of ${what}`);
}

const isNumber = (value: unknown): boolean => typeof value === 'number';
const isTextList = (value: unknown): boolean =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

const stepSchema = v.object({
  do: v.string(),
  result: v.optional(v.number()),
  log: v.optional(v.custom<string[]>(isTextList, 'must be a list of lines')),
  modules: v.optional(table<number>('numbers', isNumber)),
  sysfs: v.optional(
    table<number | null>('numbers and nulls', (value) => value === null || isNumber(value)),
  ),
  tasks: v.optional(table<number>('numbers', isNumber)),
});

const scenarioSchema = v.looseObject({
  name: v.string(),
  symbols: table<string[]>('lists of names', isTextList),
  tasks: v.array(v.string()),
  patches: v.array(
    v.looseObject({
      name: v.string(),
      replace: v.optional(v.boolean()),
      states: v.optional(v.array(v.object({ id: wholeNumber, version: wholeNumber }))),
      objects: v.array(
        v.looseObject({
          name: v.string(),
          callbacks: v.optional(
            v.array(v.picklist(CALLBACKS.map((name) => spellCallback(name, '_')))),
          ),
          funcs: v.array(v.object({ name: v.string(), sympos: v.optional(wholeNumber) })),
        }),
      ),
    }),
  ),
  steps: v.array(stepSchema),
});

export type Step = v.InferOutput<typeof stepSchema>;
export type Scenario = v.InferOutput<typeof scenarioSchema>;

/** Reads a trace file, one scenario a line. It yields as it goes, so a long trace is never all in memory. */
export function* parseTraces(
  text: string,
  file: string,
): Generator<{ scenario: Scenario; place: InputPlace }> {
  if (text.trim() === '') throw new InputError('there is no scenario in it', { file });
  for (const [index, line] of text.split('\n').entries()) {
    if (line.trim() === '') continue;
    const place = { file, line: index + 1 };
    const data = parseJson(line, 'not a scenario', place);
    const format = (data as { format?: unknown } | null)?.format ?? TRACE_FORMAT;
    if (format !== TRACE_FORMAT) {
      throw new InputError(
        `this klpkit reads trace format ${TRACE_FORMAT}, not ${JSON.stringify(format)}; upgrade klpkit`,
        place,
      );
    }
    checked(scenarioSchema, data, 'not a scenario', place);
    // The original, so that recording keeps the author's keys in their order.
    yield { scenario: data as Scenario, place };
  }
}
