import { InputError, didYouMean } from '@klpkit/input';
import type { LintReport, PluginRule } from '@klpkit/sdk';
import { blaming, collect } from '../config/host.ts';
import type { Project } from '../config/project.ts';
import { optionsFor } from '../config/rule-options.ts';
import { placeOf } from '../config/schema.ts';
import { builtinRules, type LintOptions } from '@klpkit/lint';

function wellFormed(report: LintReport): LintReport {
  const places = [report?.location, ...(report?.notes ?? [])];
  const placed = places.every((at) => typeof at?.file === 'string' && at.line > 0 && at.column > 0);
  if (placed && typeof report.message === 'string') return report;
  throw new Error('each report needs a message and a location');
}

function hosted(plugin: string, rule: PluginRule, options: object): PluginRule {
  const check: PluginRule['check'] = (patch) =>
    blaming(plugin, `rule "${rule.name}"`, () => [...rule.check(patch, options)].map(wellFormed));
  return { ...rule, check };
}

/** The built-in ids that a plugin could always use for rules of its own. */
const SHARED_IDS = new Set([
  'api-misuse',
  'dangling-pointer',
  'invalid-patch',
  'layout-changed',
  'never-leaves',
  'suspected-fault',
  'unknown-import',
  'unpatchable-change',
]);

/** Every rule of a project, by name. Refuses a level for a rule that does not exist. */
export function rulesOf(project: Project): Map<string, PluginRule> {
  const { plugins, config, origin } = project;
  const builtin = {
    name: 'klpkit',
    rules: builtinRules.filter(({ name }) => !SHARED_IDS.has(name)),
  };
  const rules = new Map<string, PluginRule>();
  for (const [name, { plugin, item }] of collect(
    [builtin, ...plugins],
    'rule',
    (from) => from.rules,
  ))
    rules.set(
      name,
      builtinRules.includes(item) ? item : hosted(plugin, item, optionsFor(name, item, project)),
    );

  for (const rule of builtinRules.filter(({ name }) => SHARED_IDS.has(name)))
    rules.set(rules.has(rule.name) ? `klpkit/${rule.name}` : rule.name, rule);

  // Refuses options, since no built-in rule takes any.
  for (const [name, rule] of rules)
    if (builtinRules.includes(rule)) optionsFor(name, rule, project);

  const unknown = Object.keys(config.rules ?? {}).find((name) => !rules.has(name));
  if (unknown === undefined) return rules;
  throw new InputError(
    `invalid config: rules.${unknown}: unknown rule${didYouMean(unknown, rules.keys())}`,
    placeOf(origin!, ['rules', unknown]),
  );
}

/** All that the linter takes from a project. */
export function lintOptionsOf(project: Project): LintOptions {
  const levels = Object.entries(project.config.rules ?? {}).map(
    ([name, setting]) => [name, typeof setting === 'string' ? setting : setting[0]] as const,
  );
  return {
    rules: [...rulesOf(project).values()],
    levels: Object.fromEntries(levels),
    declarations: project.plugins,
  };
}
