import { ENOENT, type ModuleFactory } from '@klpkit/sdk';
import { InputError, type InputPlace } from '../input-error.ts';
import { readTree } from '../kernel/files.ts';
import { CORE, createKernel, type Kernel } from '../kernel/kernel.ts';
import type { Profile } from '../livepatch/livepatch.ts';
import type { Scenario, Step } from './format.ts';
import { RIG, rigModule, rigPatch } from './rig.ts';

const SYSFS = '/sys/kernel/livepatch';
const DEPENDS_ON_TIMING = /klp_try_switch_task|signaling remaining tasks/;
const CHANGES_SYSFS = new Set(['module', 'object', 'transition']);
const STATE_FIELDS = ['modules', 'sysfs', 'tasks'] as const;
const STEP =
  /^(insmod \S+( init=-?\d+)?|(rmmod|force|leave) \S+|enabled \S+ [01]|ftrace [01]|pre_patch \S+ \S+ -?\d+|(enter|call) \S+ \S+:\S+,\d+)$/;

type Observation = Required<Pick<Step, 'result' | 'log' | (typeof STATE_FIELDS)[number]>>;

/** The first place where the simulator and a trace disagree. */
export interface Difference {
  /** From 1. */
  step: number;
  do: string;
  field: keyof Observation;
  expected: unknown;
  actual: unknown;
}

/** Observations are numbers, or lists and tables of plain values. */
function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  const keys = Object.keys(a) as (keyof object)[];
  return keys.length === Object.keys(b).length && keys.every((key) => a[key] === b[key]);
}

class Player {
  private readonly kernel: Kernel;
  private readonly scenario: Scenario;
  private readonly sources = new Map<string, ModuleFactory>();
  private readonly prePatchResults = new Map<string, number>();
  private log: string[] = [];
  /** Reading sysfs is most of a step's cost, so it is read again only after a change. */
  private sysfs: Observation['sysfs'] | undefined;

  constructor(scenario: Scenario, profile: Profile | undefined) {
    const { vmlinux = [], ...modules } = scenario.symbols;
    for (const [name, symbols] of Object.entries(modules))
      this.sources.set(name, rigModule(name, symbols));
    for (const patch of scenario.patches) {
      const resultFor = (object: string): number =>
        this.prePatchResults.get(`${patch.name} ${object}`) ?? 0;
      this.sources.set(patch.name, rigPatch(patch, resultFor));
    }
    this.scenario = scenario;
    this.kernel = createKernel({ profile });
    this.kernel[CORE].modules.extendVmlinux(rigModule('vmlinux', vmlinux));
    for (const task of scenario.tasks) this.kernel.task(task);
    this.kernel.subscribe((event) => {
      if (CHANGES_SYSFS.has(event.type)) this.sysfs = undefined;
      if (event.type !== 'log') return;
      if (event.text.startsWith(RIG)) this.log.push(event.text.slice(RIG.length));
      else if (event.text.startsWith('livepatch: ') && !DEPENDS_ON_TIMING.test(event.text))
        this.log.push(event.text);
    });
  }

  play(step: string): Observation {
    const { kernel } = this;
    this.log = [];
    const result = this.act(step);
    this.sysfs ??= this.readSysfs();
    return {
      result,
      log: this.log,
      modules: Object.fromEntries(kernel.lsmod().map(({ name, references }) => [name, references])),
      sysfs: this.sysfs,
      tasks: Object.fromEntries(
        this.scenario.tasks.map((name) => [name, kernel.task(name).patchState]),
      ),
    };
  }

  private readSysfs(): Observation['sysfs'] {
    const sysfs: Observation['sysfs'] = {};
    for (const [path, text] of readTree(this.kernel[CORE], SYSFS))
      sysfs[path] = text === null ? null : Number(text);
    return sysfs;
  }

  private act(step: string): number {
    const { kernel } = this;
    const words = step.trim().split(/\s+/);
    if (!STEP.test(words.join(' '))) throw new InputError('it is not a step that a trace can have');
    const [verb, name = '', argument = '', value] = words;
    switch (verb) {
      case 'insmod': {
        const source = this.sources.get(name);
        if (!source) throw new InputError(`the scenario has no module or patch ${name}`);
        return kernel.insmod(source, argument ? { init: argument.slice('init='.length) } : {});
      }
      case 'rmmod':
        return kernel.rmmod(name);
      case 'enabled':
        return kernel.write(`${SYSFS}/${name}/enabled`, argument);
      case 'force':
        return kernel.write(`${SYSFS}/${name}/force`, 1);
      case 'ftrace':
        return kernel.write('/proc/sys/kernel/ftrace_enabled', name);
      case 'pre_patch':
        this.prePatchResults.set(`${name} ${argument}`, Number(value));
        return 0;
      default:
        return this.moveTask(verb!, name, argument);
    }
  }

  private moveTask(verb: string, name: string, symbol: string): number {
    if (!this.scenario.tasks.includes(name))
      throw new InputError(`the scenario has no task ${name}`);
    const task = this.kernel.task(name);
    if (verb === 'leave') return task.leave();
    if (!this.kernel[CORE].modules.named(symbol.split(':')[0]!)) return -ENOENT;
    if (verb === 'enter') return task.enter(symbol, name, symbol);
    task.call(symbol, name, symbol);
    return 0;
  }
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
  const expected: Partial<Observation> = {};
  let number = 0;
  for (const [step, actual] of observe(scenario, place, profile)) {
    number++;
    for (const field of ['result', 'log', ...STATE_FIELDS] as const) {
      const carriesOver = field !== 'result' && field !== 'log';
      const value = step[field] ?? (carriesOver ? expected[field] : undefined);
      if (value === undefined)
        throw new InputError(
          `step ${number} has no "${field}" to compare; --record fills it in`,
          place,
        );
      Object.assign(expected, { [field]: value });
      if (!isSame(value, actual[field]))
        return { step: number, do: step.do, field, expected: value, actual: actual[field] };
    }
  }
  return undefined;
}

/** The scenario with the simulator's observations in place of any that it had. */
export function recordScenario(scenario: Scenario, place: InputPlace, profile?: Profile): Scenario {
  const steps: Step[] = [];
  let before: Observation | undefined;
  for (const [step, now] of observe(scenario, place, profile)) {
    const changed = STATE_FIELDS.filter((field) => !isSame(now[field], before?.[field]));
    steps.push({
      do: step.do,
      result: now.result,
      log: now.log,
      ...Object.fromEntries(changed.map((field) => [field, now[field]])),
    });
    before = now;
  }
  return { ...scenario, kernel: 'klpkit', steps };
}
