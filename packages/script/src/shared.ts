// The parts of commands that are the same on both kernels.

import { InputError } from '@klpkit/input';
import { optionsIn } from './arguments.ts';
import type { CommandForm } from './outcome.ts';

const form = (usage: string, fewest: number, most: number): CommandForm => ({
  usage,
  arity: [fewest, most],
});

export const FORMS = {
  insmod: form('FILE [NAME=VALUE...]', 1, Infinity),
  modprobe: form('[-r] MODULE [NAME=VALUE...]', 1, Infinity),
  rmmod: form('MODULE...', 1, Infinity),
  lsmod: form('', 0, 0),
  dmesg: form('[-c] [-C] [-t]', 0, 3),
  sysctl: form('[-a] [-n] [-w] [KEY[=VALUE]...]', 1, Infinity),
  ls: form('[PATH...]', 0, Infinity),
  cat: form('PATH...', 1, Infinity),
  echo: form('TEXT [> PATH]', 0, Infinity),
  sleep: form('SECONDS', 1, 1),
};

interface LogLine {
  time: number;
  text: string;
}

/** A log line as `dmesg` prints it. */
export function dmesgLine({ time, text }: LogLine): string {
  return `[${(time / 1000).toFixed(6).padStart(12)}] ${text}`;
}

/** What `dmesg` prints of a kernel's events. `cursor` counts those that it has cleared. */
export function dmesgOf(
  events: readonly { type: string }[],
  cursor: { cleared: number },
  args: string[],
): string[] {
  const { flags, operands } = optionsIn(args, 'cCt');
  if (operands.length > 0) throw new InputError(`unexpected argument ${operands[0]}`);
  const lines = events
    .slice(cursor.cleared)
    .filter((event): event is LogLine & { type: 'log' } => event.type === 'log');
  if (/c/i.test(flags)) cursor.cleared = events.length;
  if (flags.includes('C')) return [];
  return lines.map((line) => (flags.includes('t') ? line.text : dmesgLine(line)));
}
