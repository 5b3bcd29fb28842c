// What `lint --explain` prints, for a rule of the linter or a fault of the simulator.

import { faultKinds, isFaultId, type FaultKind } from '@klpkit/kernel-api';
import type { PluginRule } from '@klpkit/sdk';
import { choose } from '../config/host.ts';
import { BUILD_ERRORS, pageOfRule } from '../report/rule-docs.ts';

const listed = (names: readonly string[]): string => names.map((name) => `\`${name}\``).join(', ');

function explainRule(rule: PluginRule): string {
  const related = Object.entries(faultKinds)
    .filter(([, { lintRules }]) => lintRules.includes(rule.name))
    .map(([id]) => id);
  const seeAlso = `\n\nRelated faults of \`run\` and \`verify\`: ${listed(related)}.`;
  return pageOfRule(rule).trimEnd() + (related.length > 0 ? seeAlso : '');
}

function explainFault(id: string, { severity, meaning, remedy, lintRules }: FaultKind): string {
  return [
    `# ${id}`,
    `${severity === 'error' ? 'An error' : 'A warning'} of \`run\` and \`verify\`. ${meaning}`,
    remedy,
    lintRules.length > 0
      ? `Related rules of \`lint\`: ${listed(lintRules)}.`
      : 'No rule of `lint` finds it.',
  ].join('\n\n');
}

/** A name may be both a rule's and a fault's. */
export function explanationOf(name: string, rules: ReadonlyMap<string, PluginRule>): string {
  const names = [...rules.keys(), ...Object.keys(faultKinds), ...BUILD_ERRORS.keys()];
  choose(new Map(names.map((known) => [known, known])), 'rule', name);
  const rule = rules.get(name);
  const ofBuild = BUILD_ERRORS.get(name);
  return [
    ...(rule ? [explainRule(rule)] : []),
    ...(isFaultId(name) ? [explainFault(name, faultKinds[name])] : []),
    ...(ofBuild ? [`# ${name}`, `An error of \`build\`. ${ofBuild.meaning}`, ofBuild.remedy] : []),
  ].join('\n\n');
}
