import type { Finding, Shown } from './finding.ts';

/** The same for warnings that one change would end. */
function causeOf(finding: Finding): string | undefined {
  if (finding.type === 'not-followed') return finding.undecided ? undefined : finding.reason;
  if (finding.type !== 'changed-for-good' && finding.type !== 'unsynchronized') return undefined;
  return finding.thing.partOf && `${finding.type} ${finding.actor.role} ${finding.thing.partOf}`;
}

/** Keeps the first warning of each cause, and makes the others its notes. */
export function oneForEachCause(findings: readonly Shown[]): Shown[] {
  const firsts = new Map<unknown, Shown>();
  for (const shown of findings.toSorted((a, b) => a.finding.at.line - b.finding.at.line)) {
    const cause = causeOf(shown.finding) ?? shown;
    const first = firsts.get(cause);
    firsts.set(cause, first ? { ...first, alike: [...(first.alike ?? []), shown.finding] } : shown);
  }
  return [...firsts.values()];
}
