// The lives that `verify` takes a patch through. Each ends with every patch disabled and unloaded.

import type { ModuleFile } from '../module/module-file.ts';
import type { Life } from './life.ts';

export interface Course {
  name: string;
  steps: (life: Life) => Promise<unknown>;
  /** Each fallible call that it makes is then failed in turn. */
  isProbe?: boolean;
  /** Linux must take every load in it. */
  mustLoad?: boolean;
}

type Step = (life: Life) => Promise<unknown>;

const course = (name: string, steps: Step[], rest: Partial<Course> = {}): Course => ({
  name,
  ...rest,
  async steps(life) {
    for (const step of steps) await step(life);
  },
});

const use: Step = (life) => life.use();
const stall: Step = (life) => life.stall();
const resume: Step = (life) => life.resume();
const end: Step = (life) => life.end();
const load =
  (patch: ModuleFile, ...parameters: string[]): Step =>
  (life) =>
    life.load(patch, ...parameters);
const enable =
  (patch: ModuleFile): Step =>
  (life) =>
    life.set(patch, true);
const disable =
  (patch: ModuleFile): Step =>
  (life) =>
    life.set(patch, false);
const unload =
  (patch: ModuleFile): Step =>
  (life) =>
    life.unload(patch);
const comes =
  (target: ModuleFile): Step =>
  (life) =>
    life.loadTarget(target);
const goes =
  (target: ModuleFile): Step =>
  (life) =>
    life.unloadTarget(target);
const play =
  (line: string): Step =>
  (life) =>
    life.play(line);

/** The same life, after more steps. */
export const after = (first: Step, label: string, { name, steps, ...rest }: Course): Course =>
  course(`${name}, ${label}`, [first, steps], rest);

export const deferring = (life: Course): Course =>
  after((each) => each.defer(true), 'with queued code held back', life);

export const withTargets = (targets: readonly ModuleFile[], life: Course): Course =>
  targets.length === 0
    ? life
    : after(
        course('', targets.map(comes)).steps,
        `with ${targets.map(({ name }) => name).join(' and ')} present`,
        life,
      );

export const ordinary = (patch: ModuleFile): Course =>
  course('ordinary', [load(patch), use, use, end, use], { isProbe: true, mustLoad: true });

export function reversals(patch: ModuleFile): Course[] {
  const reversedDisable = [disable(patch), use, enable(patch), use];
  return [
    course('enable reversed', [stall, load(patch), use, disable(patch)], { isProbe: true }),
    course(
      'disable reversed twice',
      [load(patch), use, stall, ...reversedDisable, ...reversedDisable],
      { isProbe: true },
    ),
  ];
}

export const slow = (patch: ModuleFile): Course =>
  course('both transitions stalled', [
    stall,
    load(patch),
    use,
    resume,
    use,
    stall,
    disable(patch),
    use,
  ]);

export const lateCall = (patch: ModuleFile): Course =>
  course('workload after pre-unpatch', [load(patch), use, (life) => life.useAfterPreUnpatch()]);

export const reloaded = (patch: ModuleFile): Course =>
  course('loaded again', [load(patch), use, end, (life) => life.tryLoad(patch), use]);

export const withParameter = (patch: ModuleFile, setting: string): Course[] => [
  course(`with ${setting}`, [load(patch, setting), use]),
  course(`enable reversed, with ${setting}`, [stall, load(patch, setting), use, disable(patch)]),
];

export const missedCancel = (patch: ModuleFile, call: string): Course =>
  course(`work under way at ${call}`, [load(patch), use, play(`during ${call} fire`)]);

/** kmemleak ignores what is younger than five seconds, and what it has seen only once. */
export function scanned(patch: ModuleFile): Course {
  const scan = play('echo scan > /sys/kernel/debug/kmemleak');
  return course('scanned by kmemleak', [load(patch), use, end, play('sleep 5'), scan, scan]);
}

export function targetLives(patch: ModuleFile, module: ModuleFile): Course[] {
  const target = module.name;
  const [come, go] = [comes(module), goes(module)];
  const transitions = {
    'an enable': [[stall, load(patch)], disable(patch)],
    'a disable': [[load(patch), use, stall, disable(patch)], enable(patch)],
  } as const;
  const during = Object.entries(transitions).flatMap(([name, [start, reverse]]) =>
    [
      { verb: 'comes', steps: [...start, come, use] },
      { verb: 'goes', steps: [come, ...start, use, go] },
    ].flatMap(({ verb, steps }) => [
      course(`${target} ${verb} during ${name}`, [...steps, resume, use]),
      course(`${target} ${verb} during ${name} that is reversed`, [...steps, reverse, resume, use]),
    ]),
  );
  return [
    course(`${target} comes`, [load(patch), use, come, use], { isProbe: true }),
    course(`${target} goes`, [come, load(patch), use, go, use]),
    course(`${target} comes, goes and comes again`, [load(patch), come, use, go, come, use]),
    course(`${target} fails its init, then comes`, [
      load(patch),
      play(`fail init:${target}`),
      come,
      come,
      use,
    ]),
    ...during,
  ];
}

export function upgrade(versions: readonly ModuleFile[]): Course {
  const steps = versions.flatMap((patch, index) => [
    load(patch),
    use,
    ...(index > 0 ? [unload(versions[index - 1]!), use] : []),
  ]);
  return course(`upgrade ${versions.map(({ name }) => name).join(' -> ')}`, steps, {
    isProbe: true,
    mustLoad: true,
  });
}

export function upgradeLives(older: ModuleFile, newer: ModuleFile): Course[] {
  const [up, down] = [`${older.name} -> ${newer.name}`, `${newer.name} -> ${older.name}`];
  const upgraded = [load(older), use, load(newer), use];
  const reversed = (patch: ModuleFile): Step[] => [
    stall,
    load(patch),
    use,
    disable(patch),
    resume,
    use,
    unload(patch),
    use,
  ];
  // Linux refuses a downgrade that the patches' states rule out, and a module that is still loaded.
  return [
    course(`upgrade ${up}, unloading the older last`, upgraded),
    course(`upgrade ${up}, disabling the older first`, [
      ...upgraded,
      disable(older),
      unload(older),
      use,
    ]),
    course(`upgrade ${up} reversed`, [load(older), use, ...reversed(newer)]),
    course(`upgrade ${up} reversed, then made`, [
      load(older),
      use,
      ...reversed(newer),
      load(newer),
      use,
    ]),
    course(`upgrade ${up}, then its disable reversed`, [
      ...upgraded,
      stall,
      disable(newer),
      enable(newer),
      use,
    ]),
    course(`upgrade and downgrade ${down}`, [
      ...upgraded,
      unload(older),
      load(older),
      use,
      unload(newer),
      use,
    ]),
    course(`downgrade ${down}`, [load(newer), use, load(older), use, unload(newer), use]),
    course(`downgrade ${down} reversed`, [load(newer), use, ...reversed(older)]),
  ];
}
