// What can happen next in a state.

import type { Bundle } from '../bundle/format.ts';
import { arityOf, replacedFunctions } from '../livepatch/calls.ts';
import type { Core } from '../kernel/core.ts';
import { MODULE_EVENT } from '../machine/listeners.ts';
import type { Task } from '../machine/task.ts';
import type { Transition } from '../livepatch/transition.ts';
import { commandLine, enabledLine } from '@klpkit/script';
import type { Move } from './move.ts';
import { isLarge, type Settings } from './settings.ts';
import type { VerifyOptions } from './types.ts';

export interface SearchSubject {
  /** Oldest first. */
  bundles: readonly Bundle[];
  /** The modules that come and go. */
  targets: readonly string[];
  settings: Settings;
  options: VerifyOptions;
}

const BACKGROUND_CALLER = 'caller';

export function fileOf(bundle: Bundle): string {
  return bundle.file ?? `${bundle.manifest.name}.klp`;
}

/** A move that starts a transition, and the same with a task holding it open. */
function withStall(move: Move): Move[] {
  return [
    move,
    {
      label: `${move.label} (it stalls)`,
      lines: ['stall t1', ...move.lines],
      isLarge: move.isLarge,
    },
  ];
}

function loadMoves(core: Core, { bundles, settings }: SearchSubject, bundle: Bundle): Move[] {
  const { name, replace } = bundle.manifest;
  const newer = bundles.slice(bundles.indexOf(bundle) + 1).map(({ manifest }) => manifest.name);
  const isDowngrade = core.livepatch.patches.some((patch) => newer.includes(patch.name));
  // Nobody stacks an older patch on a newer one.
  if (isDowngrade && !replace) return [];
  const replaces = replace && core.livepatch.patches.length > 0;
  const verb = isDowngrade ? 'downgrade to' : replaces ? 'upgrade to' : 'load';
  return settings.loadArguments(bundle).flatMap((words) =>
    withStall({
      label: [verb, name, ...words].join(' '),
      lines: [commandLine('insmod', fileOf(bundle), ...words)],
      loads: isDowngrade ? undefined : bundle,
      isLarge: words.some((word) => isLarge(word.split('=')[1])),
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
  return functions.flatMap(({ symbol, patch, reference, fn }) =>
    (Object.hasOwn(samples, symbol.name) ? samples[symbol.name]! : [[]]).map((args) => {
      const words = [reference, ...args.map(argumentWord)];
      const label = `call ${symbol.name}`;
      const call = {
        task: caller.name,
        patch: patch.name,
        function: `${symbol.module.name}:${symbol.name}`,
        freshArguments: args.length === 0 ? arityOf(fn) : 0,
      };
      const task = caller === shell ? BACKGROUND_CALLER : caller.name;
      const inBackground = hasSleeper
        ? undefined
        : {
            label: `${label} (it sleeps)`,
            lines: [commandLine('spawn', task, ...words)],
            call: { ...call, task, freshArguments: 0, inBackground: undefined },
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

/** Module notifiers need no move of their own, as real modules come and go. */
function eventMoves({ listeners }: Core): Move[] {
  return listeners
    .events((module) => module.livepatch)
    .filter((event) => event !== MODULE_EVENT)
    .map((event) => ({
      label: `the ${event} notifier is called`,
      lines: [commandLine('trigger', event)],
      event,
    }));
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
    ...[
      ...callers.flatMap((caller) => callMoves(core, caller, subject)),
      ...timeMoves(core),
      ...eventMoves(core),
    ].map((move) => ({ ...move, runsCode: true })),
  ];
  // A task that stalled an earlier transition must not stall the next one unasked.
  const leftover = [...scheduler.tasks]
    .filter((task) => task.stalled && task !== stalled)
    .map(({ name }) => `resume ${name}`);
  moves.push(...subject.settings.changes(core));
  if (leftover.length === 0) return moves;
  const mayStall = ({ lines, changes }: Move): boolean =>
    !changes && lines.some((line) => /^(insmod|echo) /.test(line));
  return moves.map((move) =>
    mayStall(move) ? { ...move, lines: [...leftover, ...move.lines] } : move,
  );
}
