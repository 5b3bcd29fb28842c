// The commands that only a simulator can offer.

import { InputError, didYouMean } from '@klpkit/input';
import type { HeldResource } from '@klpkit/sdk';
import { describeFrame } from '../machine/faults.ts';
import { nestedObject } from '../machine/fresh.ts';
import { CORE, type Kernel } from '../kernel/kernel.ts';
import { findVariable } from '../kernel/view.ts';
import { PROFILES } from '../livepatch/livepatch.ts';
import { granted, numberIn, Refusal } from '@klpkit/script';
import { render, valueIn, type CommandSpec, type Shell } from './command.ts';

export const NESTED_ARGUMENT = '@*';

function argumentsIn({ objects }: Shell, words: string[]): unknown[] {
  return words.map((word) => {
    if (word === NESTED_ARGUMENT) return nestedObject();
    if (!word.startsWith('@')) return valueIn(word);
    if (!objects.has(word)) objects.set(word, {});
    return objects.get(word);
  });
}

function describeHeld({ label, module, during, location }: HeldResource): string {
  return `${module}: ${label}, from ${during}${location ? ` at ${location.file}:${location.line}` : ''}`;
}

function describeTransition(kernel: Kernel): string[] {
  const transition = kernel.transition();
  if (!transition) return ['no transition'];
  return [
    `${transition.patch}: ${transition.direction}`,
    ...transition.blockers.flatMap((task) => [
      `blocked by ${task.name}:${task.pid}${task.function ? ` in ${task.function}` : ', which is stalled'}${task.waitingFor ? `, waiting for ${task.waitingFor}` : ''}`,
      ...task.stack.map((frame) => `  ${describeFrame(frame)}`),
    ]),
    ...transition.held.map((held) => `held by ${describeHeld(held)}`),
  ];
}

function starting(verb: 'spawn' | 'enter', summary: string): CommandSpec {
  return {
    usage: 'TASK FUNCTION [ARG...]',
    summary,
    arity: [2, Infinity],
    takes: ['task', 'function'],
    run(shell, [task = '', fn = '', ...args]) {
      granted(`task ${task}`, shell.kernel.task(task)[verb](fn, ...argumentsIn(shell, args)));
    },
  };
}

function onTask(verb: 'leave' | 'stall' | 'resume', summary: string): CommandSpec {
  return {
    usage: 'TASK',
    summary,
    arity: [1, 1],
    takes: ['task'],
    run: ({ kernel }, [task = '']) => granted(`task ${task}`, kernel.task(task)[verb]()),
  };
}

/** A path under /sys has no fields, and may have a dot in a device's name. */
function partsOf(reference: string): string[] {
  return reference.startsWith('/') ? [reference] : reference.split('.');
}

/** Reads `variable` or `variable.field.field`. */
function valueAt(kernel: Kernel, reference: string): unknown {
  const [name = '', ...fields] = partsOf(reference);
  if (!findVariable(kernel[CORE], name))
    throw new InputError(`no loaded object has a variable ${name}`);
  const field = (value: unknown, key: string): unknown =>
    Object.getOwnPropertyDescriptor(Object(value), key)?.value;
  return fields.reduce(field, kernel.get<unknown>(name));
}

export const simulatorCommands: Record<string, CommandSpec> = {
  call: {
    usage: '[-t TASK] FUNCTION [ARG...]',
    summary: 'Call a function and print its result; an ARG is JSON, text or @object',
    arity: [1, Infinity],
    takes: ['function'],
    run(shell, words) {
      const [caller, [fn, ...args]] =
        words[0] === '-t'
          ? [shell.kernel.task(words[1] ?? ''), words.slice(2)]
          : [shell.kernel, words];
      if (fn === undefined) throw new InputError('-t needs a task and a function');
      return [`${fn} returned ${render(caller.call(fn, ...argumentsIn(shell, args)))}`];
    },
  },
  spawn: starting('spawn', 'Start a call in a task and go on while it sleeps'),
  enter: starting('enter', 'Call a function in a task, which then stays inside it'),
  leave: onTask('leave', 'Return from the function that a task entered last'),
  stall: onTask('stall', 'Keep a task from switching, whatever it runs'),
  resume: onTask('resume', 'Let a stalled task switch'),
  fork: {
    usage: 'TASK CHILD',
    summary: "Make a task that starts with another's patch state",
    arity: [2, 2],
    takes: ['task'],
    run: ({ kernel }, [parent = '', child = '']) => void kernel.task(parent).fork(child),
  },
  ps: {
    usage: '',
    summary: 'List the tasks with their patch states',
    arity: [0, 0],
    run: ({ kernel }) => [
      '  PID PATCH_STATE COMMAND',
      ...kernel
        .ps()
        .map(
          ({ pid, patchState, name, stack, waitingFor }) =>
            `${String(pid).padStart(5)} ${String(patchState).padStart(11)} ${name}${stack[0] ? ` in ${stack[0].function}` : ''}${waitingFor ? `, waiting for ${waitingFor}` : ''}`,
        ),
    ],
  },
  transition: {
    usage: '',
    summary: 'Show who blocks the transition, where, and what the patch holds meanwhile',
    arity: [0, 0],
    run: ({ kernel }) => describeTransition(kernel),
  },
  wait: {
    usage: '',
    summary: 'Let time pass until the transition ends; a fault after 120 seconds',
    arity: [0, 0],
    run: ({ kernel }) => void kernel.wait(),
  },
  held: {
    usage: '[MODULE]',
    summary: 'List what is acquired and not yet released',
    arity: [0, 1],
    takes: ['loaded'],
    run: ({ kernel }, [module]) => kernel.held(module).map(describeHeld),
  },
  fail: {
    usage: 'FUNCTION|init:MODULE|resolve:OBJECT|patch:OBJECT [N|always|never]',
    summary: 'Make the next call fail, or the Nth from now',
    arity: [1, 2],
    takes: ['fallible'],
    run: ({ kernel }, [name = '', when = '1']) =>
      kernel.fail(
        name,
        when === 'always' || when === 'never'
          ? when
          : numberIn(when, 'a count, "always" or "never"'),
      ),
  },
  defer: {
    usage: 'on|off',
    summary: 'While on, work, timers and RCU callbacks run only when fired or waited for',
    arity: [1, 1],
    run({ kernel }, [mode]) {
      if (mode !== 'on' && mode !== 'off') throw new InputError('expected "on" or "off"');
      kernel[CORE].deferred.hold(mode === 'on');
      kernel[CORE].settle();
    },
  },
  fire: {
    usage: '[N]',
    summary: 'Run the oldest queued work, timer or RCU callback now, or the Nth oldest',
    arity: [0, 1],
    run({ kernel }, [nth = '1']) {
      const job = [...kernel[CORE].deferred.pending][numberIn(nth, 'a count') - 1];
      if (!job) throw new Refusal('nothing is queued there');
      job.expedite();
      kernel[CORE].settle();
    },
  },
  trigger: {
    usage: 'EVENT',
    summary:
      'Call the notifiers of an event: module, netdevice, inetaddr, reboot, or one of a plugin',
    arity: [1, 1],
    takes: ['event'],
    run({ kernel }, [event = '']) {
      const core = kernel[CORE];
      const { scheduler, listeners } = core;
      const events = listeners.events();
      if (!events.includes(event))
        throw new Refusal(`nothing listens for ${event}${didYouMean(event, events)}`);
      scheduler.start(scheduler.shell, listeners.trigger(event, scheduler.shell));
      scheduler.finish(scheduler.shell);
      core.settle();
    },
  },
  get: {
    usage: 'VARIABLE[.FIELD]',
    summary: 'Print a global',
    arity: [1, 1],
    takes: ['variable'],
    run: ({ kernel }, [reference = '']) => [`${reference} = ${render(valueAt(kernel, reference))}`],
  },
  set: {
    usage: 'VARIABLE VALUE',
    summary: 'Set a global',
    arity: [2, 2],
    takes: ['variable'],
    run: ({ kernel }, [name = '', value = '']) => kernel.set(name, valueIn(value)),
  },
  restored: {
    usage: 'VARIABLE[.FIELD] VALUE',
    summary: 'Report a fault unless a global is back at this value',
    arity: [2, 2],
    takes: ['variable'],
    run({ kernel }, [reference = '', word = '']) {
      const [actual, original] = [valueAt(kernel, reference), valueIn(word)];
      if ((actual ?? null) === original) return;
      const core = kernel[CORE];
      core.faults.report(
        'global-not-restored',
        `${reference.startsWith('/') ? '' : 'global '}${reference} is left at ${render(actual)} and not restored to ${render(original)}`,
        {
          subject: `${reference} at ${render(actual)} for ${render(original)}`,
          location: findVariable(core, partsOf(reference)[0]!)!.touchedAt,
          help: 'Save it once, in pre-patch, and put it back on every way out: a reversed disable runs post-patch again, a reversed enable skips it, and an older patch may have changed it already. An atomic replace runs no callback of the old patch, so keep the original in a system state.',
        },
      );
      core.rest();
    },
  },
  profile: {
    usage: PROFILES.join('|'),
    summary: 'Choose the profile, before any patch is loaded',
    arity: [1, 1],
    run({ kernel }, [name]) {
      const profile = PROFILES.find((each) => each === name);
      if (!profile) throw new InputError(`expected ${PROFILES.join(' or ')}`);
      if (kernel.patches().length > 0) throw new Refusal('a patch is loaded');
      kernel[CORE].livepatch.profile = profile;
    },
  },
  'stand-in': {
    usage: 'FILE',
    summary: 'Make up the modules, functions and globals that a patch needs and the kernel lacks',
    arity: [1, 1],
    takes: ['file'],
    run: ({ kernel, bundle }) => kernel.standIn(bundle!),
  },
};
