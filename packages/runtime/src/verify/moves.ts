// What can happen next in a state. Each move is a few lines of script, so every path is a script.

import type { Bundle } from '../bundle/format.ts';
import { replacedFunctions } from '../livepatch/calls.ts';
import type { Core } from '../kernel/core.ts';
import type { FailurePoint } from '../machine/failures.ts';
import type { Task } from '../machine/task.ts';
import type { Transition } from '../livepatch/transition.ts';
import { commandLine, enabledLine } from '../script/parse.ts';
import type { VerifyOptions } from './types.ts';

export interface Move {
  /** For the order of events in a message. */
  label: string;
  lines: string[];
  /** Part of the plain way out: finish the transition, disable, unload. */
  teardown?: boolean;
  /** A call or deferred code, which may count in a global without end. */
  runsCode?: boolean | undefined;
  /** The module or patch that it loads, which the kernel may refuse only with good reason. */
  loads?: string | Bundle;
  /** A call of a replacement, and the move to try as well if it turns out to sleep. */
  call?: { task: string; patch: string; function: string; inBackground: Move | undefined };
  /** How many calls it makes fail, and the fallible calls that it made before the last of them was added. */
  failures?: { count: number; tried: ReadonlySet<unknown> };
}

export interface SearchSubject {
  /** Oldest first. */
  bundles: readonly Bundle[];
  targets: readonly string[];
  options: VerifyOptions;
}

const BACKGROUND_CALLER = 'caller';

export function fileOf(bundle: Bundle): string {
  return bundle.file ?? `${bundle.manifest.name}.klp`;
}

/** A move that starts a transition, and the same with a task holding it open. */
function withStall(move: Move): Move[] {
  return [move, { label: `${move.label} (it stalls)`, lines: ['stall t1', ...move.lines] }];
}

function loadMoves(core: Core, { bundles }: SearchSubject, bundle: Bundle): Move[] {
  const { name, replace, parameters } = bundle.manifest;
  const newer = bundles.slice(bundles.indexOf(bundle) + 1).map(({ manifest }) => manifest.name);
  const isDowngrade = core.livepatch.patches.some((patch) => newer.includes(patch.name));
  // Nobody stacks an older patch on a newer one.
  if (isDowngrade && !replace) return [];
  const replaces = replace && core.livepatch.patches.length > 0;
  const verb = isDowngrade ? 'downgrade to' : replaces ? 'upgrade to' : 'load';
  const flips = parameters
    .filter((each) => typeof each.default === 'boolean')
    .map((each) => [`${each.name}=${Number(!each.default)}`]);
  return [[], ...flips].flatMap((words) =>
    withStall({
      label: [verb, name, ...words].join(' '),
      lines: [commandLine('insmod', fileOf(bundle), ...words)],
      loads: isDowngrade ? undefined : bundle,
    }),
  );
}

function patchMoves(core: Core, subject: SearchSubject, bundle: Bundle): Move[] {
  const { name } = bundle.manifest;
  const { livepatch, modules } = core;
  const module = modules.named(name);
  const unload: Move[] =
    module?.references === 0
      ? [{ label: `unload ${name}`, lines: [`rmmod ${name}`], teardown: true }]
      : [];
  if (livepatch.transition) return unload;
  if (!module) return loadMoves(core, subject, bundle);
  const patch = livepatch.visible().find((each) => each.module === module);
  if (!patch) return unload;
  const label = patch.enabled ? `disable ${name}` : `enable ${name} again`;
  return [
    ...unload,
    ...withStall({ label, lines: [enabledLine(name, !patch.enabled)], teardown: patch.enabled }),
  ];
}

function transitionMoves(
  { patch, direction }: Transition,
  stalled: Task | undefined,
  { options }: SearchSubject,
): Move[] {
  const what = direction === 'patching' ? 'the enable' : 'the disable';
  const reverse = enabledLine(patch.name, !patch.enabled);
  const release = stalled ? [`resume ${stalled.name}`] : [];
  // Reversal frees the task that never switched; to stall again takes one that did.
  const other = stalled?.name === 't1' ? 't2' : 't1';
  const moves: Move[] = [
    {
      label: `${what} ${stalled ? 'completes' : 'waits'}`,
      lines: stalled ? release : ['wait'],
      teardown: true,
    },
    { label: `reverse ${what}`, lines: [reverse] },
    { label: `reverse ${what} (it stalls)`, lines: [`stall ${other}`, reverse] },
  ];
  if (options.force)
    moves.push({
      label: `force ${what}`,
      lines: [`echo 1 > /sys/kernel/livepatch/${patch.name}/force`],
    });
  return moves;
}

function moduleMoves(core: Core, name: string): Move[] {
  const module = core.modules.named(name);
  if (!module) return [{ label: `load ${name}`, lines: [`modprobe ${name}`], loads: name }];
  return module.references > 0 ? [] : [{ label: `unload ${name}`, lines: [`rmmod ${name}`] }];
}

function argumentWord(value: unknown): string {
  return typeof value === 'string' && value.startsWith('@') ? value : JSON.stringify(value ?? null);
}

function callMoves(core: Core, caller: Task, { options: { samples = {} } }: SearchSubject): Move[] {
  const { shell, tasks } = core.scheduler;
  const hasSleeper = [...tasks].some((task) => task.job && task.persistent);
  const forShell = replacedFunctions(core, shell);
  const functions =
    caller === shell
      ? forShell
      : replacedFunctions(core, caller).filter(
          ({ symbol, patch }) =>
            !forShell.some((same) => same.symbol === symbol && same.patch === patch),
        );
  return functions.flatMap(({ symbol, patch, reference }) =>
    (Object.hasOwn(samples, symbol.name) ? samples[symbol.name]! : [[]]).map((args) => {
      const words = [reference, ...args.map(argumentWord)];
      const label = `call ${symbol.name}`;
      const call = {
        task: caller.name,
        patch: patch.name,
        function: `${symbol.module.name}:${symbol.name}`,
      };
      const task = caller === shell ? BACKGROUND_CALLER : caller.name;
      const inBackground = hasSleeper
        ? undefined
        : {
            label: `${label} (it sleeps)`,
            lines: [commandLine('spawn', task, ...words)],
            call: { ...call, task, inBackground: undefined },
          };
      const line = commandLine('call', ...(caller === shell ? [] : ['-t', caller.name]), ...words);
      return { label, lines: [line], call: { ...call, inBackground } };
    }),
  );
}

function timeMoves({ deferred, scheduler }: Core): Move[] {
  const moves = [...deferred.pending].map(({ holding }, index): Move => ({
    label: `${holding.label} runs`,
    lines: [index === 0 ? 'fire' : `fire ${index + 1}`],
  }));
  const wake = Math.min(...[...scheduler.tasks].map(({ wait }) => wait?.deadline ?? Infinity));
  const seconds = Math.min(3600, (wake - scheduler.clock.now) / 1000);
  if (wake < Infinity)
    moves.push({ label: 'a sleeping task wakes', lines: [`sleep ${seconds.toFixed(3)}`] });
  return moves;
}

export function movesFrom(core: Core, subject: SearchSubject): Move[] {
  const {
    scheduler,
    livepatch: { transition },
  } = core;
  const stalled = transition?.blockers().find(({ task }) => task.stalled)?.task;
  const callers = stalled && !stalled.job ? [scheduler.shell, stalled] : [scheduler.shell];
  const moves = [
    ...subject.bundles.flatMap((bundle) => patchMoves(core, subject, bundle)),
    ...(transition ? transitionMoves(transition, stalled, subject) : []),
    ...subject.targets.flatMap((name) => moduleMoves(core, name)),
    ...[...callers.flatMap((caller) => callMoves(core, caller, subject)), ...timeMoves(core)].map(
      (move) => ({ ...move, runsCode: true }),
    ),
  ];
  // A task that stalled an earlier transition must not stall the next one unasked.
  const leftover = [...scheduler.tasks]
    .filter((task) => task.stalled && task !== stalled)
    .map(({ name }) => `resume ${name}`);
  if (leftover.length === 0) return moves;
  const mayStall = ({ lines }: Move): boolean => lines.some((line) => /^(insmod|echo) /.test(line));
  return moves.map((move) =>
    mayStall(move) ? { ...move, lines: [...leftover, ...move.lines] } : move,
  );
}

function describeFailure({ name, nth }: FailurePoint): string {
  const [step, object] = name.split(':');
  if (step === 'init') return `the init of ${object} fails`;
  if (step === 'resolve') return `${object} is refused before its pre-patch`;
  if (step === 'patch') return `patching ${object} fails`;
  return `${name}${nth > 1 ? ` call ${nth}` : ''} fails`;
}

/** The same move with one more of its fallible calls failing. A second failure is tried only in code that the first led to. */
export function failingVariants(move: Move, points: readonly FailurePoint[], core: Core): Move[] {
  const { count = 0, tried = new Set() } = move.failures ?? {};
  if (count === 2) return [];
  const failures = { count: count + 1, tried: new Set(points.map(({ site }) => site)) };
  // The documentation says that no post-unpatch follows, so no patch could balance that order.
  const skipsPatching = core.livepatch.profile === 'documented';
  return points
    .filter(
      ({ name, site }) =>
        site !== undefined && !tried.has(site) && !(skipsPatching && name.startsWith('patch:')),
    )
    .map((point) => ({
      label: `${move.label} (${describeFailure(point)})`,
      lines: [`fail ${point.name}${point.nth > 1 ? ` ${point.nth}` : ''}`, ...move.lines],
      call: move.call && { ...move.call, inBackground: undefined },
      runsCode: move.runsCode,
      failures,
    }));
}
