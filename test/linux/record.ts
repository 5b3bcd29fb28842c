import { isDeepStrictEqual } from 'node:util';
import type { Guest, Report } from './guest.ts';
import { CALLBACKS, type Patch, type Scenario, type Step } from './scenario.ts';

export const KERNEL_TROUBLE = /WARNING:|BUG:|Oops/;
const DEPENDS_ON_TIMING = 'livepatch: signaling remaining tasks';

/** Picks the next command from what the kernel last showed. Undefined ends the scenario. */
export type Driver = (last: Report | undefined, stepsTaken: number) => string | undefined;

/** A patch in the words of guest/patch.h. */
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
    .filter((line) => /^(rig|livepatch): /.test(line) && line !== DEPENDS_ON_TIMING)
    .map((line) => line.replace(/^rig: /, ''));
  const step: Step = { do: command, result: report.result, log };
  for (const key of ['modules', 'sysfs', 'tasks'] as const)
    if (!isDeepStrictEqual(report[key], before?.[key])) step[key] = report[key];
  const trouble = report.dmesg.findLast((line) => KERNEL_TROUBLE.test(line));
  return trouble === undefined ? step : { ...step, trouble };
}

/** The scenario with what the kernel did. By default its own steps drive it. */
export async function record(
  guest: Guest,
  scenario: Scenario,
  next: Driver = (_, stepsTaken) => scenario.steps[stepsTaken]?.do,
): Promise<Scenario> {
  const steps: Step[] = [];
  let last: Report | undefined;
  for (let command = next(last, 0); command; command = next(last, steps.length)) {
    const patch = scenario.patches.find(({ name }) => command === `insmod ${name}`);
    const report = await guest.send(patch ? `${command} spec=${specOf(patch)}` : command);
    steps.push(stepOf(command, report, last));
    last = report;
  }
  const { modules, sysfs } = await guest.send('reset');
  if (Object.keys({ ...modules, ...sysfs }).length > 0)
    throw new Error(`${scenario.name}: the kernel did not return to its first state`);
  return { ...scenario, steps, kernel: guest.kernel.release };
}
