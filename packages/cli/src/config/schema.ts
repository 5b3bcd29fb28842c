import { InputError, type InputPlace } from '@klpkit/input';
import { cDeclarations, PROFILES } from '@klpkit/runtime';
import type { Config, Plugin } from '@klpkit/sdk';
import * as v from 'valibot';
import { constants, functions } from './record-schema.ts';
import {
  flag,
  fn,
  isRecord,
  listOf,
  oneOf,
  optional,
  recordOf,
  strict,
  symbol,
  text,
} from './shapes.ts';

const word = v.pipe(text, v.regex(/^[\w@][\w@/.-]*$/, 'must be one word, such as "my-name"'));
const symbols = v.lazy((input) =>
  Array.isArray(input) ? v.pipe(v.array(symbol), v.nonEmpty('must not be empty')) : symbol,
);
const folder = v.union([text, v.instance(URL)], 'must be a path or a URL');

const resource = strict({
  acquire: symbols,
  release: symbols,
  ...optional({
    name: text,
    handle: oneOf(['result', 'argument', 'none']),
    failure: oneOf(['never', 'null', 'errno', 'false']),
    sleeps: v.union([flag, v.literal('gfp')], 'must be true, false or "gfp"'),
    lock: flag,
    atomic: flag,
  }),
});
const invariant = strict({ name: text, check: fn });
const rule = strict({
  name: word,
  description: text,
  severity: oneOf(['error', 'warning']),
  check: fn,
  docs: v.optional(text),
  options: v.optional(recordOf(v.unknown())),
});
const level = oneOf(['error', 'warning', 'off']);
const ruleSetting = v.lazy((input) =>
  Array.isArray(input)
    ? v.strictTuple(
        [level, v.optional(recordOf(v.unknown()))],
        'must be a level and one object of options',
      )
    : level,
);
const template = strict({
  name: word,
  description: text,
  language: v.optional(oneOf(['ts', 'c'])),
  folder: v.lazy((input) => (Array.isArray(input) ? listOf(folder) : folder)),
});

const pluginSchema = strict({
  name: text,
  ...optional({
    api: recordOf(fn),
    modules: listOf(v.union([fn, v.custom(isRecord)], 'must be a module or a function')),
    resources: listOf(resource),
    functions,
    constants,
    c: cDeclarations,
    invariants: listOf(invariant),
    rules: listOf(rule),
    buildStart: fn,
    transform: fn,
    checkBundle: fn,
    buildEnd: fn,
    esbuildPlugins: listOf(v.looseObject({ name: text, setup: fn })),
    templates: listOf(template),
    reporters: listOf(strict({ name: word, format: fn })),
  }),
});

const configSchema = strict(
  optional({
    plugins: listOf(v.unknown()),
    rules: recordOf(ruleSetting),
    ignores: listOf(text),
    resources: listOf(resource),
    functions,
    constants,
    c: cDeclarations,
    modules: listOf(text),
    symbols: text,
    profile: oneOf(PROFILES),
    invariants: listOf(invariant),
    samples: recordOf(listOf(v.array(v.unknown(), 'must be a list of arguments'))),
  }),
);

/** A file, and its text for finding a key in it. */
export interface Origin {
  file: string;
  text: string;
}

/** Follows keys through the text, as far as they can be found in order. */
export function placeOf({ file, text }: Origin, keys: readonly unknown[]): InputPlace {
  let offset = -1;
  for (const key of keys.filter((each) => typeof each === 'string')) {
    const pattern = new RegExp(`(?<![\\w-])${key.replace(/\W/g, '\\$&')}['"]?\\s*[:(]`, 'g');
    pattern.lastIndex = offset + 1;
    offset = pattern.exec(text)?.index ?? offset;
  }
  return offset < 0 ? { file } : { file, line: text.slice(0, offset).split('\n').length };
}

function check(
  schema: v.GenericSchema,
  value: unknown,
  what: string,
  origin: Origin,
  above: readonly string[] = [],
): void {
  const [issue] = v.safeParse(schema, value, { abortEarly: true }).issues ?? [];
  if (!issue) return;
  const keys = [...above, ...(issue.path?.map(({ key }) => key) ?? [])];
  const path = keys.length > 0 ? `${keys.join('.')}: ` : '';
  throw new InputError(`${what}: ${path}${issue.message}`, placeOf(origin, keys));
}

export function checkConfig(value: unknown, origin: Origin): Config {
  check(configSchema, value, 'invalid config', origin);
  return value as Config;
}

/** Checks what a config has under `keys`, where only its plugins can tell the schema. */
export function checkPart(
  schema: v.GenericSchema,
  value: unknown,
  keys: readonly string[],
  origin: Origin,
): void {
  check(schema, value, 'invalid config', origin, keys);
}

export function checkPlugin(value: unknown, label: string, origin: Origin): Plugin {
  const name = isRecord(value) ? (value as Partial<Plugin>).name : undefined;
  check(pluginSchema, value, `invalid plugin "${typeof name === 'string' ? name : label}"`, origin);
  return value as Plugin;
}
