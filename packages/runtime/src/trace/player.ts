import { InputError } from '@klpkit/input';
import { ENOENT, type ModuleFactory } from '@klpkit/sdk';
import { readTree } from '../kernel/files.ts';
import { CORE, createKernel, type Kernel } from '../kernel/kernel.ts';
import type { Profile } from '../livepatch/livepatch.ts';
import type { Scenario } from './format.ts';
import { RIG, rigModule, rigPatch } from './rig.ts';

const SYSFS = '/sys/kernel/livepatch';
const DEPENDS_ON_TIMING = /klp_try_switch_task|signaling remaining tasks/;
const CHANGES_SYSFS = new Set(['module', 'object', 'transition']);
const STEP =
  /^(insmod \S+( init=-?\d+)?|(rmmod|force|leave) \S+|enabled \S+ [01]|ftrace [01]|pre_patch \S+ \S+ -?\d+|(enter|call) \S+ \S+:\S+,\d+)$/;

export type Rows = [name: string, value: number | null][];

/** What is seen after a step. */
export interface Observation {
  result: number;
  log: string[];
  modules: Rows;
  sysfs: Rows;
  tasks: Rows;
}

/** Takes a scenario's steps on a kernel of its own. */
export class Player {
  private readonly kernel: Kernel;
  private readonly scenario: Scenario;
  private readonly sources = new Map<string, ModuleFactory>();
  private readonly prePatchResults = new Map<string, number>();
  private log: string[] = [];
  /** Reading sysfs is most of a step's cost, so it is read again only after a change. */
  private sysfs: Rows | undefined;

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
    this.kernel[CORE].loader.extendVmlinux(rigModule('vmlinux', vmlinux));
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
    this.sysfs ??= readTree(kernel[CORE], SYSFS).map(([path, text]) => [
      path,
      text === null ? null : Number(text),
    ]);
    return {
      result,
      log: this.log,
      modules: kernel.lsmod().map(({ name, references }) => [name, references]),
      sysfs: this.sysfs,
      tasks: this.scenario.tasks.map((name) => [name, kernel.task(name).patchState]),
    };
  }

  private act(step: string): number {
    const { kernel } = this;
    const line = step.trim().replace(/\s\s+|[^\S ]/g, ' ');
    if (!STEP.test(line)) throw new InputError('it is not a step that a trace can have');
    const [verb, name = '', argument = '', value] = line.split(' ');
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
