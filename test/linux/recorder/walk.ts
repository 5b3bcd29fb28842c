import { Random } from '../../helpers/random.ts';
import { record } from './record.ts';
import type { Report, Rig } from './rig.ts';
import { CALLBACKS, PATCH_NAMES, type Patch, type Scenario, SYMBOLS, TASKS } from './scenario.ts';

const MODULES = ['mod_a', 'mod_b'];
const MAX_CALL_DEPTH = 3;

function functionsOf(object: string): { name: string; sympos: number; hasTwin: boolean }[] {
  return SYMBOLS[object]!.map((name, index, names) => ({
    name,
    sympos: index - names.indexOf(name) + 1,
    hasTwin: names.indexOf(name) !== names.lastIndexOf(name),
  }));
}

function randomPatch(random: Random, name: Patch['name'], withStates: boolean): Patch {
  const objects = random.subset(Object.keys(SYMBOLS), 0.7);
  const patch: Patch = {
    name,
    objects: (objects.length > 0 ? objects : ['vmlinux']).map((object) => ({
      name: object,
      callbacks: CALLBACKS.filter(() => random.chance(0.85)),
      funcs: random
        .subset(functionsOf(object), 0.7)
        .map(({ name, sympos, hasTwin }) =>
          hasTwin || random.chance(0.3) ? { name, sympos } : { name },
        ),
    })),
  };
  if (random.chance(0.35)) patch.replace = true;
  const ids = withStates ? random.subset([1, 2], 0.75) : [];
  if (ids.length > 0) patch.states = ids.map((id) => ({ id, version: random.pick([1, 1, 2, 3]) }));
  return patch;
}

/** Chooses each step from the kernel's real state, so that few steps are wasted on refusals. */
class Walker {
  private seen: Pick<Report, 'modules' | 'sysfs'> = { modules: {}, sysfs: {} };
  private lastCommand = '';
  /** The patches in sysfs, oldest first. */
  private stack: string[] = [];
  private readonly depths = new Map(TASKS.map((task) => [task, 0]));
  /** "PATCH OBJECT" for each pre-patch callback that now fails. */
  private readonly refusing = new Set<string>();
  private ftrace = true;

  constructor(
    private readonly random: Random,
    private readonly patches: Patch[],
  ) {}

  observe(report: Report): void {
    this.seen = report;
    const present = PATCH_NAMES.filter((name) => `${name}/enabled` in report.sysfs);
    this.stack = [...new Set([...this.stack, ...present])].filter(
      (name) => `${name}/enabled` in report.sysfs,
    );
    if (report.result !== 0) return;
    const [verb, subject = '', object, value] = this.lastCommand.split(' ');
    if (verb === 'enter') this.depths.set(subject, this.depths.get(subject)! + 1);
    if (verb === 'leave') this.depths.set(subject, this.depths.get(subject)! - 1);
    if (verb === 'ftrace') this.ftrace = subject === '1';
    if (verb === 'pre_patch')
      this.refusing[value === '0' ? 'delete' : 'add'](`${subject} ${object}`);
  }

  /** `progress` runs from 0 to 1. Force pins a patch for good, so it grows likelier late. */
  choose(progress: number): string {
    const { modules, sysfs } = this.seen;
    const names = this.patches.map(({ name }) => name);
    const moving = this.stack.filter((name) => sysfs[`${name}/transition`] === 1);
    const stalled = moving.length > 0;
    const loaded = MODULES.filter((name) => name in modules);
    const absent = MODULES.filter((name) => !(name in modules));
    const calls = ['vmlinux', ...loaded].flatMap((object) =>
      functionsOf(object).flatMap(({ name, sympos }) =>
        TASKS.filter((task) => this.depths.get(task)! < MAX_CALL_DEPTH).map(
          (task) => `${task} ${object}:${name},${sympos}`,
        ),
      ),
    );
    const inside = TASKS.filter((task) => this.depths.get(task)! > 0);
    const unloaded = names.filter((name) => !(name in modules));
    const removable = names.filter((name) => modules[name] === 0);
    const unused = loaded.filter((name) => modules[name] === 0);
    const reversals = moving.map((name) => `${name} ${sysfs[`${name}/enabled`] ? 0 : 1}`);
    const slots = this.patches.flatMap(({ name, objects }) =>
      objects.map((object) => `${name} ${object.name}`),
    );
    const each = (verb: string, subjects: string[], tail = ''): string[] =>
      subjects.map((subject) => `${verb} ${subject}${tail}`);
    const mostlyRefused = [
      ...each('insmod', [...names, ...MODULES]),
      ...each('rmmod', [...names, ...MODULES]),
      ...each('enabled', names, ' 0'),
      ...each('enabled', names, ' 1'),
      ...each('force', names),
    ];

    do {
      this.lastCommand = this.random.weighted([
        [stalled ? 4 : 16, each('enter', calls)],
        [10, each('call', calls)],
        [stalled ? 20 : 3, each('leave', inside)],
        [stalled ? 1 : 22, each('insmod', unloaded)],
        [20, each('rmmod', removable)],
        [stalled ? 1 : 4 * this.stack.length, each('enabled', this.stack, ' 0')],
        [12, each('enabled', reversals)],
        [6 * progress ** 3, each('force', moving)],
        [9, each('insmod', absent)],
        [1.5, each('insmod', absent, ' init=-12')],
        [7, each('rmmod', unused)],
        [2.5, each('pre_patch', slots, this.random.pick([' -19', ' -12', ' -16']))],
        [4, each('pre_patch', [...this.refusing], ' 0')],
        [this.stack.length > 0 ? 0.7 : 3, ['ftrace 0']],
        [this.ftrace ? 0.2 : 10, ['ftrace 1']],
        [4, mostlyRefused],
      ]);
    } while (this.readsPastList(this.lastCommand));
    return this.lastCommand;
  }

  /**
   * Turning an unpatch back into a patch, for the oldest of several patches on a function, makes
   * Linux read past a list. A function of a module that is not loaded counts too, as it may come.
   */
  private readsPastList(command: string): boolean {
    const [verb, name = '', value] = command.split(' ');
    if (verb !== 'enabled' || value !== '1' || this.seen.sysfs[`${name}/enabled`] !== 0)
      return false;
    const position = this.stack.indexOf(name);
    return Object.entries(this.seen.sysfs).some(([path, content]) => {
      if (content !== null || !path.startsWith(`${name}/`)) return false;
      const hasIt = (other: string): boolean => other + path.slice(name.length) in this.seen.sysfs;
      return (
        this.stack.slice(position + 1).some(hasIt) && !this.stack.slice(0, position).some(hasIt)
      );
    });
  }
}

/** Records a random walk. The same seed gives the same walk on a kernel that behaves the same. */
export function recordWalk(rig: Rig, seed: number, length: number): Promise<Scenario> {
  const random = new Random(seed);
  const withStates = random.chance(0.5);
  const patches = PATCH_NAMES.map((name) => randomPatch(random, name, withStates));
  const walker = new Walker(random, patches);
  const scenario = { name: `walk-${seed}`, symbols: SYMBOLS, tasks: TASKS, patches, steps: [] };
  return record(rig, scenario, (last, stepsTaken) => {
    if (last) walker.observe(last);
    return stepsTaken < length ? walker.choose(stepsTaken / length) : undefined;
  });
}
