// What `verify` tells a person about its searches.

import { type UpgradeSummary, type VerifyOptions, type VerifyReport } from '@klpkit/runtime';
import { statusLine } from '../io/status-line.ts';
import { count, displayPath } from '../io/terminal.ts';

export function describeUpgrade({ from, to, adds, keeps, reverts }: UpgradeSummary): string[] {
  const rows = Object.entries({ adds, keeps, reverts });
  return [
    `  ${from} -> ${to}`,
    ...rows.map(([verb, names]) => `    ${verb}: ${names.join(', ') || 'nothing'}`),
  ];
}

function describeUnreached(ranges: VerifyReport['notReached']): string[] {
  const byFile = new Map<string, string[]>();
  for (const { file, line, endLine } of ranges)
    byFile.set(file, [
      ...(byFile.get(file) ?? []),
      endLine > line ? `${line}-${endLine}` : String(line),
    ]);
  return [...byFile].map(
    ([file, lines]) => `  Not reached: ${displayPath(file)}:${[...new Set(lines)].join(', ')}`,
  );
}

export function describeSearch(report: VerifyReport): string[] {
  const { patches, diagnostics, complete, states, moves, depth, standIns, notExercised } = report;
  const failed = diagnostics.some(({ severity }) => severity === 'error');
  const verdict = failed ? 'FAILED' : complete ? 'passed' : 'no fault so far';
  const extent = `${count(states, 'state')} and ${count(moves, 'move')}, up to ${count(depth, 'command')} deep`;
  return [
    `${patches.join(' -> ')}: ${verdict}. The search is ${complete ? 'complete' : 'NOT complete'}: ${extent}.`,
    ...(standIns.length > 0
      ? [`  Unknown to this kernel, so given stand-ins: ${standIns.join(', ')}`]
      : []),
    ...(notExercised.length > 0 && !failed ? [`  Not exercised: ${notExercised.join(', ')}`] : []),
    ...describeUnreached(report.notReached),
    ...report.upgrades.flatMap(describeUpgrade),
  ];
}

export function describeBounds(reports: readonly VerifyReport[]): string[] {
  const bounds = [...new Set(reports.flatMap((report) => report.bounds))];
  return bounds.length > 0
    ? ['Explored, within these bounds:', ...bounds.map((bound) => `  ${bound}`)]
    : [];
}

export function progressMeter(subject: string): {
  show: NonNullable<VerifyOptions['onProgress']>;
  clear: () => void;
} {
  const { show, clear } = statusLine();
  return {
    show: ({ states, depth }) =>
      show(`Searching ${subject}: ${count(states, 'state')}, ${count(depth, 'command')} deep`),
    clear,
  };
}
