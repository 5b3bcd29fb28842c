import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { InputError } from '@klpkit/input';
import { Guest } from './guest.ts';
import { findKernel } from './host.ts';
import { record } from './record.ts';
import { buildScaffold, checkScaffold } from './scaffold.ts';
import { readScenarios, type Scenario } from './scenario.ts';
import { recordWalk } from './walk.ts';

const TRACES = 'test/fixtures/traces';
const USAGE = `usage: npm run -s test:linux -- [TRACES.jsonl...]    check the scaffold and the traces
       npm run -s test:linux -- --record FILE...     print scenarios with what Linux did
       npm run -s test:linux -- --walks N [--steps N] [--seed N]   print random walks`;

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

/** Whether the kernel does again what the trace says. Prints the first difference. */
async function reproduces(guest: Guest, trace: Scenario): Promise<boolean> {
  const { steps } = await record(guest, trace);
  const index = steps.findIndex((step, at) => !isDeepStrictEqual(step, trace.steps[at]));
  if (index < 0) return true;
  console.log(`FAIL ${trace.name}, step ${index + 1}`);
  console.log(`  stored: ${JSON.stringify(trace.steps[index])}`);
  console.log(`  now:    ${JSON.stringify(steps[index])}`);
  return false;
}

async function checkTraces(guest: Guest, file: string, traces: Scenario[]): Promise<void> {
  let same = 0;
  for (const trace of traces) if (await reproduces(guest, trace)) same++;
  const passed = same === traces.length;
  console.log(`${passed ? 'ok' : 'FAIL'} ${file}: ${same} of ${traces.length} scenarios reproduce`);
  if (!passed) process.exitCode = 1;
}

async function main(work: string): Promise<void> {
  const { values, positionals } = readArguments();
  const walks = wholeNumber('walks', values.walks ?? '0');
  const steps = wholeNumber('steps', values.steps);
  const seed = wholeNumber('seed', values.seed);
  if (values.record && positionals.length === 0) throw new InputError(USAGE);

  // npm runs scripts in the project's root, and keeps the user's folder in INIT_CWD.
  const named = positionals.map((file) => resolve(process.env.INIT_CWD ?? '', file));
  const stored = readdirSync(TRACES).filter((name) => name.endsWith('.jsonl'));
  const files = named.length > 0 ? named : stored.map((name) => join(TRACES, name));
  const inputs = files.map((file) => ({ file, scenarios: readScenarios(file) }));

  const kernel = findKernel();
  const checking = !values.record && values.walks === undefined;
  const guest = await Guest.boot(kernel, work, checking ? [buildScaffold(kernel, work)] : []);
  try {
    if (checking) {
      await checkScaffold(guest);
      console.log(`ok the C scaffold lints, compiles, loads and unloads on ${kernel.release}`);
      for (const { file, scenarios } of inputs) await checkTraces(guest, file, scenarios);
    } else if (values.record) {
      for (const scenario of inputs.flatMap(({ scenarios }) => scenarios))
        console.log(JSON.stringify(await record(guest, scenario)));
    }
    for (let walk = 0; walk < walks; walk++)
      console.log(JSON.stringify(await recordWalk(guest, seed + walk, steps)));
  } finally {
    guest.stop();
  }
}

const work = mkdtempSync(join(tmpdir(), 'klpkit-linux-'));
try {
  await main(work);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = error instanceof InputError ? 2 : 1;
} finally {
  rmSync(work, { recursive: true, force: true });
}
