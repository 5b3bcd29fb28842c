import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { differencesFrom } from './recorder/compare.ts';
import { KERNEL, withRig } from './recorder/rig.ts';
import { readScenarios, storedTraces } from './recorder/scenario.ts';

/** Thousands of steps, on a machine that may be busy and have no KVM. */
const FILE_LIMIT_MS = 3_600_000;
// Other releases show other files in sysfs.
const isRecordedKernel = /^6\.12\b/.test(KERNEL);

test.runIf(isRecordedKernel).each(storedTraces().map((file) => [basename(file), file]))(
  'Linux 6.12 does again what %s says',
  async (_, file) => {
    const traces = readScenarios(file);
    expect(traces).not.toEqual([]);
    expect(await withRig((rig) => differencesFrom(rig, traces))).toEqual([]);
  },
  FILE_LIMIT_MS,
);
