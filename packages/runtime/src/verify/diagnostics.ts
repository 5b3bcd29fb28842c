import { join } from 'node:path';
import type { Diagnostic, SourceLocation } from '@klpkit/sdk';
import type { Bundle } from '../bundle/format.ts';
import { GlobalHistory } from './globals.ts';
import { Run, type Testbed } from './run.ts';
import { faultKey, type Finding } from './search.ts';

/** For a fault that no line of code causes: where the sources quote one of these words, or else declare the patch. */
export function locateWords(bundles: readonly Bundle[], words: readonly string[]): SourceLocation {
  const patterns = [
    ...words.map((word) => new RegExp(`['"\`]${word.replace(/\W/g, '\\$&')}['"\`]`)),
    /definePatch\s*\(/,
    /^/,
  ];
  for (const pattern of patterns) {
    for (const { sourceMap, sourceRoot = '' } of bundles.toReversed()) {
      for (const [index, text] of sourceMap.sourcesContent.entries()) {
        const offset = text.search(pattern);
        if (offset < 0) continue;
        const before = text.slice(0, offset).split('\n');
        return {
          file: join(sourceRoot, sourceMap.sources[index]!),
          line: before.length,
          column: before.at(-1)!.length + 1,
        };
      }
    }
  }
  return { file: bundles[0]!.file ?? bundles[0]!.manifest.name, line: 1, column: 1 };
}

function shows(testbed: Testbed, lines: readonly string[], { fault }: Finding): boolean {
  const run = new Run(testbed, new GlobalHistory());
  try {
    const verdicts = lines.map((line) => run.play(line) !== line.startsWith('! '));
    if (verdicts.slice(0, -1).includes(false)) return false;
    if (fault.rule === 'load-refused') return !verdicts.at(-1);
    return verdicts.at(-1)! && run.faults().some((found) => faultKey(found) === faultKey(fault));
  } catch {
    // Without a stand-in, a line can name something that does not exist.
    return false;
  }
}

/** The search set up for every script alike; a finding keeps only the lines that it needs. */
function trimmed(testbed: Testbed, setupLines: readonly string[], finding: Finding): string[] {
  let kept = [...setupLines];
  for (const line of setupLines) {
    const fewer = kept.filter((other) => other !== line);
    const mayGo = finding.fault.rule !== 'load-refused' || line === 'defer on';
    if (
      mayGo &&
      !line.startsWith('profile') &&
      shows(testbed, [...fewer, ...finding.script], finding)
    )
      kept = fewer;
  }
  return [...kept, ...finding.script];
}

export function diagnosticOf(
  testbed: Testbed,
  setupLines: readonly string[],
  finding: Finding,
): Diagnostic {
  const { rule, message, location, notes, help, subject } = finding.fault;
  // With one patch, repeating its name adds nothing.
  const only = testbed.bundles.length === 1 ? ` ${testbed.bundles[0]!.manifest.name}` : undefined;
  const order = finding.order.map((label) =>
    only ? label.replace(new RegExp(`(?<=^\\w+)${only}\\b`), '') : label,
  );
  return {
    rule,
    severity: finding.isGuess ? 'warning' : 'error',
    message: order.length > 0 ? `${message}. Order of events: ${order.join(', ')}.` : message,
    ...(location ?? locateWords(testbed.bundles, subject === undefined ? [] : [subject])),
    ...(notes.length > 0 && { notes }),
    ...(help !== undefined && { help }),
    script: `${trimmed(testbed, setupLines, finding).join('\n')}\n`,
  };
}
