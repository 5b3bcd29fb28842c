// `before`, `during` and `after`: deferred code runs in the middle of a later command.

import { InputError, didYouMean } from '@klpkit/input';
import { CORE } from '../kernel/kernel.ts';
import type { Interruption, Intruder, Moment } from '../machine/interruptions.ts';
import type { CommandSpec } from './command.ts';
import { commandLine, numberIn } from '@klpkit/script';

const MAX_PAUSE = 24 * 3600 * 1000;

function countIn(word: string): number {
  if (!/^[1-9]\d*$/.test(word)) throw new InputError(`"${word}" is not a count from 1`);
  return Number(word);
}

function intruderIn(moment: Moment, verb: string | undefined, word: string | undefined): Intruder {
  if (verb === 'fire') return { fire: countIn(word ?? '1') };
  if (moment === 'during') throw new InputError('expected "fire [N]"');
  if (verb === 'trigger' && word !== undefined) return { trigger: word };
  if (verb !== 'sleep' || word === undefined)
    throw new InputError('expected "fire [N]", "sleep SECONDS" or "trigger EVENT"');
  const sleep = Math.round(numberIn(word, 'a number of seconds') * 1000);
  if (sleep > MAX_PAUSE) throw new InputError('a sleep must be from 0 to 24 hours');
  return { sleep };
}

function planning(moment: Moment, summary: string): CommandSpec {
  return {
    usage: `CALL fire [N]${moment === 'during' ? '' : '|sleep SECONDS|trigger EVENT'}`,
    summary,
    arity: [2, 3],
    takes: ['kernel function'],
    run({ kernel }, [call = '', verb, word]) {
      const { registry, interruptions } = kernel[CORE];
      const [, name = '', nth = '1'] = /^([^:]*)(?::(.*))?$/s.exec(call)!;
      if (!registry.functions.has(name))
        throw new InputError(
          `there is no kernel function ${name}${didYouMean(name, registry.functions.keys())}`,
        );
      interruptions.plan({
        moment,
        name,
        nth: countIn(nth),
        intruder: intruderIn(moment, verb, word),
      });
    },
  };
}

export const interruptionCommands: Record<Moment, CommandSpec> = {
  before: planning(
    'before',
    "Let other code run just before a patch's next kernel call of that name",
  ),
  during: planning('during', 'Have queued code be under way as that call starts'),
  after: planning('after', 'Let other code run as soon as that call returns'),
};

function wordsOf(intruder: Intruder): string[] {
  if ('trigger' in intruder) return ['trigger', intruder.trigger];
  if ('sleep' in intruder)
    return ['sleep', (Math.min(intruder.sleep, MAX_PAUSE) / 1000).toFixed(3)];
  return intruder.fire > 1 ? ['fire', String(intruder.fire)] : ['fire'];
}

export function interruptionLine({ moment, name, nth, intruder }: Interruption): string {
  return commandLine(moment, nth > 1 ? `${name}:${nth}` : name, ...wordsOf(intruder));
}
