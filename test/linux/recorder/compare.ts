import { isDeepStrictEqual } from 'node:util';
import { record } from './record.ts';
import type { Rig } from './rig.ts';
import type { Scenario } from './scenario.ts';

/** For each trace that the kernel does not repeat, the first step that differs. */
export async function differencesFrom(rig: Rig, traces: Scenario[]): Promise<string[]> {
  const differences: string[] = [];
  for (const trace of traces) {
    const { steps } = await record(rig, trace);
    const index = steps.findIndex((step, at) => !isDeepStrictEqual(step, trace.steps[at]));
    if (index < 0) continue;
    const [stored, now] = [trace.steps[index], steps[index]].map((step) => JSON.stringify(step));
    differences.push(`${trace.name}, step ${index + 1}\n  stored: ${stored}\n  now:    ${now}`);
  }
  return differences;
}
