import type { LintFinding, LintRule } from '@klpkit/sdk';

interface FindingRule extends Omit<LintRule, 'check'> {
  message?: (finding: LintFinding) => string;
  help: string | ((finding: LintFinding) => string);
}

/** What is wrong, with no full stop. An object's name keeps its case. */
export function sentence({ subject, detail }: LintFinding): string {
  const opening = subject.replace(
    /^(the|a|shadow|pre-patch)\b(?!')/,
    (word) => word[0]!.toUpperCase() + word.slice(1),
  );
  return `${opening} ${detail}`;
}

export const orderOf = ({ order }: LintFinding): string =>
  order.length > 0 ? ` Order of events: ${order.join(', ')}.` : '';

export function counterpartAdvice(callback: LintFinding['callback'], verb: string): string {
  if (callback === 'prePatch')
    return `${verb} it in post-unpatch, the only callback that always follows a good pre-patch.`;
  if (callback === 'postPatch')
    return `${verb} it in pre-unpatch, which runs once for each post-patch.`;
  return `${verb} it in post-unpatch, when no patched code runs any more, or in the module's exit.`;
}

/** A rule that reports the findings of its own name. */
export function findingRule({ message, help, ...rule }: FindingRule): LintRule {
  return {
    ...rule,
    check: ({ findings }) =>
      findings
        .filter(({ kind }) => kind === rule.name)
        .map((finding) => ({
          location: finding.location,
          message: message?.(finding) ?? `${sentence(finding)}.${orderOf(finding)}`,
          notes: [...finding.notes],
          help: typeof help === 'string' ? help : help(finding),
        })),
  };
}
