import { isDeepStrictEqual } from 'node:util';
import { readCode } from '@klpkit/input';
import {
  parseTraces,
  recordScenario,
  replayScenario,
  type Difference,
  type Profile,
} from '@klpkit/runtime';
import { EXIT, type ExitStatus } from '../exit.ts';
import { count, print, toJson } from '../io/terminal.ts';

interface ReplayFlags {
  files: string[];
  record?: boolean | undefined;
  profile?: Profile | undefined;
}

function pair(label: string, expected: unknown, actual: unknown): string[] {
  const show = (value: unknown): string => JSON.stringify(value) ?? 'nothing';
  return [`  ${label}`, `    expected: ${show(expected)}`, `    actual:   ${show(actual)}`];
}

/** Only the entries that differ, and of a log only the first. */
function explain({ field, expected, actual }: Difference): string[] {
  if (typeof expected !== 'object') return pair(field, expected, actual);
  const trace = new Map(Object.entries(expected as object));
  const simulator = new Map(Object.entries(actual as object));
  const keys = [...new Set([...trace.keys(), ...simulator.keys()])].filter(
    (key) => !isDeepStrictEqual(trace.get(key), simulator.get(key)),
  );
  const label = (key: string): string =>
    field === 'log' ? `log line ${Number(key) + 1}` : `${field} ${key}`;
  return (field === 'log' ? keys.slice(0, 1) : keys).flatMap((key) =>
    pair(label(key), trace.get(key), simulator.get(key)),
  );
}

function* tracesIn(files: readonly string[]): ReturnType<typeof parseTraces> {
  for (const file of files) yield* parseTraces(readCode(file), file);
}

export function replay({ files, record, profile }: ReplayFlags): ExitStatus {
  if (record) {
    // All first, so that a bad scenario leaves no half-written trace.
    const lines = Array.from(tracesIn(files), ({ scenario, place }) =>
      toJson(recordScenario(scenario, place, profile), 0),
    );
    for (const line of lines) process.stdout.write(line);
    return EXIT.ok;
  }
  let [scenarios, matched, steps] = [0, 0, 0];
  for (const { scenario, place } of tracesIn(files)) {
    const difference = replayScenario(scenario, place, profile);
    scenarios++;
    steps += scenario.steps.length;
    if (!difference) {
      matched++;
      continue;
    }
    const step = `step ${difference.step}, "${difference.do}"`;
    print(`${place.file}:${place.line}: scenario "${scenario.name}" differs at ${step}`);
    explain(difference).forEach(print);
  }
  print(`${matched} of ${count(scenarios, 'scenario')} match (${count(steps, 'step')}).`);
  return matched === scenarios ? EXIT.ok : EXIT.failed;
}
