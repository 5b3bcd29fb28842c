// The options that a config gives a rule.

import type { PluginRule } from '@klpkit/sdk';
import * as v from 'valibot';
import type { Project } from './project.ts';
import { checkPart } from './schema.ts';
import { flag, isRecord, listOf, strict } from './shapes.ts';

/** A value must be of the kind of its default. A list's items must be like the default's, if those are all alike. */
function schemaLike(fallback: unknown): v.GenericSchema {
  if (typeof fallback === 'string') return v.string('must be a string');
  if (typeof fallback === 'number') return v.number('must be a number');
  if (typeof fallback === 'boolean') return flag;
  if (!Array.isArray(fallback))
    return isRecord(fallback) ? v.custom(isRecord, 'must be an object') : v.unknown();
  const areAlike = fallback.every((item) => typeof item === typeof fallback[0]);
  return listOf(areAlike ? schemaLike(fallback[0]) : v.unknown());
}

/** The rule's defaults, with what the config sets under `name` laid over them. */
export function optionsFor(name: string, rule: PluginRule, { config, origin }: Project): object {
  const setting = config.rules?.[name];
  const given = typeof setting === 'object' ? setting[1] : undefined;
  if (!given) return { ...rule.options };
  const known = Object.entries(rule.options ?? {}).map(
    ([key, fallback]) => [key, v.exactOptional(schemaLike(fallback))] as const,
  );
  const schema =
    known.length > 0
      ? strict(Object.fromEntries(known))
      : v.strictObject({}, 'this rule takes no options');
  checkPart(schema, given, ['rules', name], origin!);
  return { ...rule.options, ...given };
}
