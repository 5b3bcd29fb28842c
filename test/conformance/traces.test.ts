import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseTraces, recordScenario, replayScenario } from '../../packages/runtime/src/index.ts';

const folder = new URL('../fixtures/traces/', import.meta.url);
const load = (file) => [...parseTraces(readFileSync(new URL(file, folder), 'utf8'), file)];

describe.each(readdirSync(folder).filter((file) => file.endsWith('.jsonl')))('%s', (file) => {
  test.each(load(file).map((trace) => [trace.scenario.name, trace]))(
    '%s',
    (_, { scenario, place }) => {
      expect(replayScenario(scenario, place)).toBeUndefined();
    },
  );
});

test('recording from the bare steps gives back what Linux did', () => {
  for (const { scenario, place } of load('rules.jsonl')) {
    const bare = { ...scenario, steps: scenario.steps.map((step) => ({ do: step.do })) };
    expect(recordScenario(bare, place).steps).toEqual(scenario.steps);
  }
});

test.each([
  ['result', -1],
  ['log', []],
  ['modules', { lp_x: 2, mod_a: 0 }],
  ['sysfs', {}],
  ['tasks', { t0: 1, t1: -1, t2: -1 }],
])('a wrong %s is the first difference', (field, value) => {
  const [{ scenario, place }] = load('rules.jsonl');
  scenario.steps[1][field] = value;
  expect(replayScenario(scenario, place)).toMatchObject({
    step: 2,
    do: 'insmod lp_x',
    field,
    expected: value,
  });
});

test('a step with nothing to compare is an error, not a match', () => {
  const [{ scenario, place }] = load('rules.jsonl');
  scenario.steps[0] = { do: 'insmod mod_a' };
  expect(() => replayScenario(scenario, place)).toThrow('rules.jsonl:1: step 1 has no "result"');
});

test('a newer trace format is refused', () => {
  expect(() => [...parseTraces('{"format":2}', 't.jsonl')]).toThrow(
    't.jsonl:1: this klpkit reads trace format 1, not 2',
  );
});
