// `npm run record`: asks a real kernel what it does, or whether it still does what a trace says.

import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { InputError } from '../../../packages/input/src/index.ts';
import { differencesFrom } from './compare.ts';
import { record } from './record.ts';
import { type Rig, withRig } from './rig.ts';
import { readScenarios, type Scenario, storedTraces } from './scenario.ts';
import { recordWalk } from './walk.ts';

const USAGE = `usage: npm run -s record -- [TRACES.jsonl...]                  check that traces reproduce
       npm run -s record -- --record FILE...                   print scenarios with what Linux did
       npm run -s record -- --walks N [--steps N] [--seed N]   print random walks`;

function readArguments() {
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        record: { type: 'boolean' },
        walks: { type: 'string' },
        steps: { type: 'string', default: '120' },
        seed: { type: 'string', default: '1' },
      },
    });
  } catch (error) {
    throw new InputError(`${(error as Error).message}\n${USAGE}`);
  }
}

function wholeNumber(option: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new InputError(`--${option} takes a whole number\n${USAGE}`);
  return Number(text);
}

async function checkTraces(rig: Rig, file: string, traces: Scenario[]): Promise<void> {
  const differences = await differencesFrom(rig, traces);
  for (const difference of differences) console.log(`FAIL ${difference}`);
  const passed = differences.length === 0;
  const same = traces.length - differences.length;
  console.log(`${passed ? 'ok' : 'FAIL'} ${file}: ${same} of ${traces.length} scenarios reproduce`);
  if (!passed) process.exitCode = 1;
}

async function main(): Promise<void> {
  const { values, positionals } = readArguments();
  const walks = wholeNumber('walks', values.walks ?? '0');
  const steps = wholeNumber('steps', values.steps);
  const seed = wholeNumber('seed', values.seed);
  if (values.record && positionals.length === 0) throw new InputError(USAGE);

  // npm runs scripts in the project's root, and keeps the user's folder in INIT_CWD.
  const named = positionals.map((file) => resolve(process.env.INIT_CWD ?? '', file));
  const files = named.length > 0 ? named : storedTraces();
  const inputs = files.map((file) => ({ file, scenarios: readScenarios(file) }));

  await withRig(async (rig) => {
    if (values.record) {
      for (const scenario of inputs.flatMap(({ scenarios }) => scenarios))
        console.log(JSON.stringify(await record(rig, scenario)));
    } else if (values.walks === undefined) {
      for (const { file, scenarios } of inputs) await checkTraces(rig, file, scenarios);
    }
    for (let walk = 0; walk < walks; walk++)
      console.log(JSON.stringify(await recordWalk(rig, seed + walk, steps)));
  });
}

try {
  await main();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = error instanceof InputError ? 2 : 1;
}
