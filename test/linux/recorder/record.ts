import { isDeepStrictEqual } from 'node:util';
import type { Report, Rig } from './rig.ts';
import { CALLBACKS, type Patch, type Scenario, type Step } from './scenario.ts';

export const KERNEL_TROUBLE = /WARNING:|BUG:|Oops/;
const DEPENDS_ON_TIMING = /^livepatch: (klp_try_switch_task|signaling remaining tasks)/;

/** Picks the next command from what the kernel last showed. Undefined ends the scenario. */
export type Driver = (last: Report | undefined, stepsTaken: number) => string | undefined;

/** A patch in the words of modules/patch.h. */
function specOf(patch: Patch): string {
  const objects = patch.objects.flatMap((object) => {
    const bits = object.callbacks.reduce((sum, name) => sum | (1 << CALLBACKS.indexOf(name)), 0);
    const funcs = object.funcs.map((func) => `F${func.sympos ?? 0}.${func.name}`);
    return [`O${bits}.${object.name}`, ...funcs];
  });
  const states = (patch.states ?? []).map((state) => `S${state.id}.${state.version}`);
  return [...(patch.replace ? ['R'] : []), ...states, ...objects].join('+');
}

function stepOf(command: string, report: Report, before: Report | undefined): Step {
  const log = report.dmesg
    .filter((line) => /^(rig|livepatch): /.test(line) && !DEPENDS_ON_TIMING.test(line))
    .map((line) => line.replace(/^rig: /, ''));
  const step: Step = { do: command, result: report.result, log };
  for (const key of ['modules', 'sysfs', 'tasks'] as const)
    if (!isDeepStrictEqual(report[key], before?.[key])) step[key] = report[key];
  const trouble = report.dmesg.findLast((line) => KERNEL_TROUBLE.test(line));
  return trouble === undefined ? step : { ...step, trouble };
}

/** The scenario with what the kernel did. By default its own steps drive it. */
export async function record(
  rig: Rig,
  scenario: Scenario,
  next: Driver = (_, stepsTaken) => scenario.steps[stepsTaken]?.do,
): Promise<Scenario> {
  await rig.reset();
  const steps: Step[] = [];
  let last: Report | undefined;
  for (let command = next(last, 0); command; command = next(last, steps.length)) {
    const patch = scenario.patches.find(({ name }) => command === `insmod ${name}`);
    const report = await rig.send(patch ? `${command} spec=${specOf(patch)}` : command);
    steps.push(stepOf(command, report, last));
    last = report;
  }
  return { ...scenario, steps, kernel: rig.release };
}
