import { isDeepStrictEqual } from 'node:util';
import {
  parseTraces,
  recordScenario,
  replayScenario,
  type Difference,
  type Profile,
} from '@klpkit/runtime';
import { EXIT, type ExitStatus } from '../exit.ts';
import { readText } from '../io/read.ts';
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

export function replay({ files, record, profile }: ReplayFlags): ExitStatus {
  const traces = files.flatMap((file) => parseTraces(readText(file), file));
  if (record) {
    const recorded = traces.map(({ scenario, place }) => recordScenario(scenario, place, profile));
    for (const scenario of recorded) process.stdout.write(toJson(scenario, 0));
    return EXIT.ok;
  }
  let matched = 0;
  for (const { scenario, place } of traces) {
    const difference = replayScenario(scenario, place, profile);
    if (!difference) {
      matched++;
      continue;
    }
    const step = `step ${difference.step}, "${difference.do}"`;
    print(`${place.file}:${place.line}: scenario "${scenario.name}" differs at ${step}`);
    explain(difference).forEach(print);
  }
  const steps = traces.reduce((sum, { scenario }) => sum + scenario.steps.length, 0);
  print(`${matched} of ${count(traces.length, 'scenario')} match (${count(steps, 'step')}).`);
  return matched === traces.length ? EXIT.ok : EXIT.failed;
}
