// Says how much of the source a run of the linter covered.

import { isDiff } from '@klpkit/input';
import type { LintResult } from '@klpkit/lint';
import { count, displayPath } from '../io/terminal.ts';

type Coverage = Pick<LintResult, 'patches' | 'complete'>;

const MAX_NAMED = 5;

function nameSome(heading: string, patches: Coverage['patches']): string[] {
  const files = [...new Set(patches.map(({ file }) => displayPath(file)))];
  const more = files.length > MAX_NAMED ? ` and ${files.length - MAX_NAMED} more` : '';
  return files.length > 0 ? [`${heading}: ${files.slice(0, MAX_NAMED).join(', ')}${more}.`] : [];
}

/** Names what was followed only in part. A rule that is off, or a comment, does not hide this. */
export const describeGaps = ({ patches }: Coverage): string[] =>
  nameSome(
    'Followed only in part',
    patches.filter(({ complete }) => !complete),
  );

export function describeCoverage(coverage: Coverage, hasDiagnostics: boolean): string[] {
  const { patches, complete } = coverage;
  const partial = patches.filter((patch) => !patch.complete).length;
  const bare = patches.filter(
    (patch) => patch.complete && !patch.hasCallbacks && isDiff(patch.file),
  ).length;
  const limits = [
    ...(partial > 0 ? [`${partial} only in part`] : []),
    ...(bare > 0 ? [`${count(bare, 'diff')} with no callbacks to check`] : []),
    ...(!complete && partial === 0 ? ['some source could not be read'] : []),
  ];
  const verdict = limits.join(', ') || (hasDiagnostics ? '' : 'no problems');
  return [
    ...describeGaps(coverage),
    `Checked ${count(patches.length, 'patch', 'patches')}${verdict && `: ${verdict}`}.`,
  ];
}
