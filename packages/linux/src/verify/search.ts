// Chooses the lives of some patches from what their first lives show, and plays them.

import { InputError } from '@klpkit/input';
import { commandLine } from '@klpkit/script';
import { GuestStopped } from '../guest/guest.ts';
import type { Lab } from '../lab.ts';
import type { ModuleFile } from '../module/module-file.ts';
import { isCalled, WORK_CANCEL } from '../script/steering-commands.ts';
import type { Outline } from '../watch/outline.ts';
import type { Site } from '../watch/plan.ts';
import { Life, LifeOver } from './life.ts';
import * as lives from './lives.ts';

export interface SearchOptions {
  /** A shell command for the guest that reaches the replacements. */
  workload?: string | undefined;
  /** In seconds. */
  timeLimit?: number | undefined;
}

export interface Lived {
  course: lives.Course;
  life: Life;
  /** It was played to its end, with no fault. */
  isWhole: boolean;
}

export const DEFAULT_TIME_LIMIT = 600;

export class Search {
  readonly lived: Lived[] = [];
  readonly outlines = new Map<ModuleFile, Outline>();
  /** The lives that went wrong after others, and not on a fresh kernel. */
  readonly unrepeated: string[] = [];
  /** The lives that the time limit left no room for. */
  skipped = 0;
  private readonly lab: Lab;
  private readonly group: readonly ModuleFile[];
  private readonly workload: string | undefined;
  private readonly failed = new Set<string>();
  private last: Life | undefined;
  private isOutOfTime = false;

  constructor(lab: Lab, group: readonly ModuleFile[], workload: string | undefined) {
    this.lab = lab;
    this.group = group;
    this.workload = workload;
  }

  async run(timeLimit: number): Promise<void> {
    const timer = setTimeout(
      () => {
        this.isOutOfTime = true;
        this.lab.interrupt();
      },
      Math.min(1000 * timeLimit, 2 ** 31 - 1),
    );
    try {
      await this.tryWorkload();
      for (const patch of this.group) await this.alone(patch);
      if (this.group.length > 1) await this.together();
      const probes = this.lived.filter(({ course }) => course.isProbe);
      // A failure with queued code held back shows all that it would show without.
      const isDeferring = ({ life }: Lived): boolean => life.lines[0] === 'defer on';
      for (const probe of [
        ...probes.filter(isDeferring),
        ...probes.filter((each) => !isDeferring(each)),
      ])
        await this.playAll(this.failures(probe));
    } finally {
      clearTimeout(timer);
    }
  }

  /** What the workload does to a kernel with no patch is no fault of the patch's. */
  private async tryWorkload(): Promise<void> {
    if (this.workload === undefined) return;
    const lived = await this.play(
      { name: 'the workload alone', steps: (life) => life.use() },
      false,
    );
    if (!lived || lived.isWhole || this.isOutOfTime) return;
    const { message = 'the guest stops' } = lived.life.session.witness.journal.faults[0] ?? {};
    throw new InputError(`--workload goes wrong with no patch loaded: ${message}`);
  }

  /** The modules that a patch names and the guest has. */
  private targetsOf(patch: ModuleFile): ModuleFile[] {
    const objects = new Set(this.outlines.get(patch)?.objects);
    return [...objects].flatMap((name) => this.lab.catalogue.chosen.get(name) ?? []);
  }

  private sitesOf(patch: ModuleFile): Site[] {
    return this.lab.planOf(this.group).sites.filter(({ module }) => module === patch);
  }

  private queuesCode(...patches: ModuleFile[]): boolean {
    return patches.some((patch) =>
      this.sitesOf(patch).some(({ role }) => /^(queue-|start-\w*timer)/.test(role[0])),
    );
  }

  private async alone(patch: ModuleFile): Promise<void> {
    const named = (course: lives.Course): lives.Course =>
      this.group.length > 1 ? { ...course, name: `${patch.name}: ${course.name}` } : course;
    const play = (courses: lives.Course[]): Promise<void> => this.playAll(courses.map(named));
    await play([lives.ordinary(patch)]);
    if (this.lived.at(-1)?.life.refusals.some(({ step, isLinuxs }) => step === 'load' && isLinuxs))
      return;
    const targets = this.targetsOf(patch);
    const present = (course: lives.Course): lives.Course => lives.withTargets(targets, course);
    if (targets.length > 0) await play([present(lives.ordinary(patch)), ...lives.reversals(patch)]);

    const hasPreUnpatch = this.lived.some(({ life }) =>
      life.session.recording.events.some(
        (event) =>
          event.type === 'callback' &&
          event.patch === patch.name &&
          event.callback === 'preUnpatch',
      ),
    );
    const orders = [
      ...lives.reversals(patch),
      ...(hasPreUnpatch && this.workload !== undefined ? [lives.lateCall(patch)] : []),
    ];
    const switches = patch
      .info('parmtype')
      .flatMap((field) => /^(\w+):(?:inv)?bool$/.exec(field)?.[1] ?? []);
    await play(
      [
        ...orders,
        lives.slow(patch),
        lives.reloaded(patch),
        ...switches.flatMap((name) =>
          ['Y', 'N'].flatMap((value) => lives.withParameter(patch, `${name}=${value}`)),
        ),
        ...(this.lab.host.kernel.config.has('DEBUG_KMEMLEAK') ? [lives.scanned(patch)] : []),
      ].map(present),
    );

    const ofTargets = targets
      .filter(({ name }) => !patch.dependencies.includes(name))
      .flatMap((target) => lives.targetLives(patch, target));
    if (!this.queuesCode(patch)) return play(ofTargets);
    // A cancel that waits can go wrong only over a lock that the work needs.
    const hasLocks = this.sitesOf(patch).some(
      ({ callee }) =>
        callee?.record?.sleeps && /lock|semaphore/.test(callee.record.acquires?.[0]?.nature ?? ''),
    );
    const cancels = this.sitesOf(patch).flatMap(({ callee, role }) =>
      role[0] === 'cancel' || hasLocks
        ? (WORK_CANCEL.exec(callee?.spellings[0] ?? '')?.[0] ?? [])
        : [],
    );
    const missed = cancels.map((name, index) => {
      const nth = cancels.slice(0, index + 1).filter((each) => each === name).length;
      return lives.missedCancel(patch, nth > 1 ? `${name}:${nth}` : name);
    });
    await play(
      [...[lives.ordinary(patch), ...orders, ...missed].map(present), ...ofTargets].map(
        lives.deferring,
      ),
    );
  }

  private async together(): Promise<void> {
    const { group } = this;
    const targets = [...new Set(group.flatMap((patch) => this.targetsOf(patch)))];
    const pairs = group.flatMap((newer, index) =>
      group.slice(0, index).map((older) => [older, newer] as const),
    );
    const courses = [
      ...(group.length > 2 ? [lives.upgrade(group)] : []),
      ...pairs.flatMap(([older, newer]) => [
        // A version may rely on the one before it.
        {
          ...lives.upgrade([older, newer]),
          mustLoad: group.indexOf(newer) === group.indexOf(older) + 1,
        },
        ...lives.upgradeLives(older, newer),
      ]),
    ];
    const all = [
      ...courses,
      ...(targets.length > 0 ? courses.map((course) => lives.withTargets(targets, course)) : []),
    ];
    await this.playAll([...all, ...(this.queuesCode(...group) ? all.map(lives.deferring) : [])]);
  }

  /** Each call of a probe that has not failed yet. Of a call in a loop: the first, the second and the last. */
  private failures({ course, life }: Lived): lives.Course[] {
    const { fallible, journal } = life.session.witness;
    return fallible.flatMap(({ site, stage }, index) => {
      const same = fallible.filter(
        (call) => call.site === site && call.stage?.label === stage?.label,
      );
      const turn = same.indexOf(fallible[index]!);
      const isLast = turn === same.length - 1;
      const key = `${site.id} ${stage?.label} ${turn > 1 ? 'last' : turn} ${course.name.startsWith('upgrade')}`;
      if (
        this.failed.has(key) ||
        (turn > 1 && !isLast) ||
        (turn > 0 && !stage && !site.callee?.record?.acquires)
      )
        return [];
      this.failed.add(key);
      const name = journal.nameOf(site);
      const nth = fallible.slice(0, index + 1).filter((call) => isCalled(call.site, name)).length;
      const line = commandLine('fail', name, ...(nth > 1 ? [String(nth)] : []));
      const label = `with ${nth > 1 ? `call ${nth} of ` : ''}${name} failing`;
      return lives.after((each) => each.play(line), label, {
        ...course,
        isProbe: false,
        mustLoad: false,
      });
    });
  }

  private async playAll(courses: readonly lives.Course[]): Promise<void> {
    for (const course of courses) {
      const goesOn = this.last?.hasLeftNoTrace ?? false;
      let lived = this.isOutOfTime ? undefined : await this.play(course, goesOn);
      // A script must show its fault on a fresh kernel.
      if (goesOn && lived && !lived.isWhole && !this.isOutOfTime) {
        lived = await this.play(course, false);
        if (lived?.isWhole) this.unrepeated.push(course.name);
      }
      if (lived) this.lived.push(lived);
      if (!lived || (this.isOutOfTime && !lived.isWhole)) this.skipped++;
    }
  }

  private async play(course: lives.Course, goesOn: boolean): Promise<Lived | undefined> {
    const { lab, group } = this;
    lab.host.progress(
      `Verifying ${group.map(({ name }) => name).join(', ')}: life ${this.lived.length + 1}, ${course.name}`,
    );
    let life: Life;
    try {
      life = this.last = new Life(await lab.startLife(group, goesOn), this.workload);
    } catch (error) {
      if (error instanceof GuestStopped && this.isOutOfTime) return undefined;
      throw error;
    }
    try {
      if (this.isOutOfTime) return undefined;
      await course.steps(life);
      await life.end();
    } catch (error) {
      if (!(error instanceof LifeOver)) throw error;
    }
    const { witness, isOver } = life.session;
    for (const [patch, outline] of witness.outlines) this.outlines.set(patch, outline);
    return { course, life, isWhole: !isOver && witness.journal.errorCount === 0 };
  }
}
