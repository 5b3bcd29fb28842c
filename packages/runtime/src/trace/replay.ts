import { InputError, type InputPlace } from '@klpkit/input';
import type { Profile } from '../livepatch/livepatch.ts';
import type { Scenario, Step } from './format.ts';
import { Player, type Observation, type Rows } from './player.ts';

/** A step leaves these out when it did not change them. */
const TABLES = ['modules', 'sysfs', 'tasks'] as const;

/** The first place where the simulator and a trace disagree. */
export interface Difference {
  /** From 1. */
  step: number;
  do: string;
  field: keyof Observation;
  expected: unknown;
  actual: unknown;
}

function hasRows(table: Record<string, unknown>, rows: Rows): boolean {
  return (
    Object.keys(table).length === rows.length &&
    rows.every(([name, value]) => table[name] === value)
  );
}

function* observe(
  scenario: Scenario,
  place: InputPlace,
  profile: Profile | undefined,
): Generator<[Step, Observation]> {
  let where = `scenario "${scenario.name}"`;
  try {
    const player = new Player(scenario, profile);
    for (const [index, step] of scenario.steps.entries()) {
      where = `step ${index + 1}, "${step.do}"`;
      yield [step, player.play(step.do)];
    }
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${where}: ${error.reason}`, place) : error;
  }
}

/** Runs a scenario and compares every observation. Undefined if all match. */
export function replayScenario(
  scenario: Scenario,
  place: InputPlace,
  profile?: Profile,
): Difference | undefined {
  const tables: Record<string, Record<string, unknown>> = {};
  let number = 0;
  let sysfs: Rows | undefined;
  const missing = (field: string): never => {
    throw new InputError(
      `step ${number} has no "${field}" to compare; --record fills it in`,
      place,
    );
  };
  for (const [step, seen] of observe(scenario, place, profile)) {
    const at = { step: ++number, do: step.do };
    const { result = missing('result'), log = missing('log') } = step;
    if (result !== seen.result)
      return { ...at, field: 'result', expected: result, actual: seen.result };
    if (log.length !== seen.log.length || log.some((line, index) => line !== seen.log[index])) {
      return { ...at, field: 'log', expected: log, actual: seen.log };
    }
    for (const field of TABLES) {
      // Neither side has changed since they last matched.
      if (!step[field] && seen[field] === sysfs) continue;
      const expected = step[field] ?? tables[field] ?? missing(field);
      tables[field] = expected;
      if (!hasRows(expected, seen[field]))
        return { ...at, field, expected, actual: Object.fromEntries(seen[field]) };
    }
    sysfs = seen.sysfs;
  }
  return undefined;
}

/** The scenario with the simulator's observations in place of any that it had. */
export function recordScenario(scenario: Scenario, place: InputPlace, profile?: Profile): Scenario {
  const tables: Pick<Step, (typeof TABLES)[number]> = {};
  const steps: Step[] = [];
  for (const [step, seen] of observe(scenario, place, profile)) {
    const changed = TABLES.filter(
      (field) => !tables[field] || !hasRows(tables[field], seen[field]),
    );
    const news = Object.fromEntries(
      changed.map((field) => [field, Object.fromEntries(seen[field])]),
    );
    Object.assign(tables, news);
    steps.push({ do: step.do, result: seen.result, log: seen.log, ...news });
  }
  return { ...scenario, kernel: 'klpkit', steps };
}
