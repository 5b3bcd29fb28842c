// What `verify` tells a person about its searches.

import { printable } from '@klpkit/input';
import { type UpgradeSummary, type VerifyOptions, type VerifyReport } from '@klpkit/runtime';
import { count, displayPath, printError } from '../io/terminal.ts';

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
    ([file, lines]) => `  Not reached: ${displayPath(file)}:${lines.join(', ')}`,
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

/** One line that is rewritten on a terminal, and a line now and then in a log. */
export function progressMeter(subject: string): {
  show: NonNullable<VerifyOptions['onProgress']>;
  clear: () => void;
} {
  const { stderr } = process;
  const interval = stderr.isTTY ? 200 : 10_000;
  let due = performance.now() + (stderr.isTTY ? 1000 : interval);
  let shown = false;
  return {
    show({ states, depth }) {
      if (performance.now() < due) return;
      due = performance.now() + interval;
      shown = true;
      const line = `Searching ${subject}: ${count(states, 'state')}, ${count(depth, 'command')} deep`;
      if (stderr.isTTY)
        stderr.write(`\r${printable(line).slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
      else printError(line);
    },
    clear() {
      if (shown && stderr.isTTY) stderr.write('\r\x1b[K');
    },
  };
}
