import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { InputError } from '../../../packages/input/src/index.ts';
import { readText } from '../../../packages/input/src/read.ts';

const TRACES = 'test/fixtures/traces';

export const CALLBACKS = ['pre_patch', 'post_patch', 'pre_unpatch', 'post_unpatch'] as const;
export const PATCH_NAMES = ['lp_x', 'lp_y', 'lp_z'] as const;
export const TASKS = ['t0', 't1', 't2'];
export const SYMBOLS: Record<string, string[]> = {
  vmlinux: ['for_each_kernel_tracepoint'],
  mod_a: ['a_read', 'a_write'],
  mod_b: ['b_poll', 'b_twin', 'b_twin'],
};

// The guest holds a patch in fixed arrays (modules/patch.h), and a command in a fixed buffer.
const MAX_OBJECTS = 5;
const MAX_FUNCTIONS = 10;
const MAX_STATES = 3;
const COMMAND =
  /^(insmod \w+( init=-?\d+)?|rmmod \w+|enabled \w+ \w+|force \w+|ftrace [01]|pre_patch \w+ \w+ -?\d+|(enter|call) t[012] \w+:\w+,\d+|leave t[012])$/;

const word = v.pipe(v.string(), v.regex(/^\w{1,27}$/));
const objectSchema = v.looseObject({
  name: word,
  callbacks: v.array(v.picklist(CALLBACKS)),
  funcs: v.array(v.looseObject({ name: word, sympos: v.optional(v.number()) })),
});
const patchSchema = v.looseObject({
  name: v.picklist(PATCH_NAMES),
  objects: v.pipe(
    v.array(objectSchema),
    v.maxLength(MAX_OBJECTS),
    v.check(
      (objects) => objects.flatMap((object) => object.funcs).length <= MAX_FUNCTIONS,
      `the recorder takes at most ${MAX_FUNCTIONS} functions a patch`,
    ),
  ),
  replace: v.optional(v.boolean()),
  states: v.optional(
    v.pipe(v.array(v.object({ id: v.number(), version: v.number() })), v.maxLength(MAX_STATES)),
  ),
});
const stepSchema = v.looseObject({
  do: v.pipe(v.string(), v.maxLength(63), v.regex(COMMAND, 'not a step that the recorder knows')),
});
const scenarioSchema = v.looseObject({
  name: v.string(),
  patches: v.array(patchSchema),
  steps: v.array(stepSchema),
});

export type Patch = v.InferOutput<typeof patchSchema>;
export type Step = v.InferOutput<typeof stepSchema>;
export type Scenario = v.InferOutput<typeof scenarioSchema>;

export const storedTraces = (): string[] =>
  readdirSync(TRACES)
    .filter((name) => name.endsWith('.jsonl'))
    .map((name) => join(TRACES, name));

export function readScenarios(file: string): Scenario[] {
  return readText(file)
    .split('\n')
    .flatMap((text, index) => {
      if (text.trim() === '') return [];
      const place = { file, line: index + 1 };
      let json: unknown;
      try {
        json = JSON.parse(text);
      } catch (error) {
        throw new InputError((error as Error).message, place);
      }
      const [issue] = v.safeParse(scenarioSchema, json).issues ?? [];
      if (issue) throw new InputError(`${v.getDotPath(issue)}: ${issue.message}`, place);
      // The input itself, so that a recording keeps the order of its keys.
      return [json as Scenario];
    });
}
