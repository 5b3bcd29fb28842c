import { inspect } from 'node:util';
import { InputError } from '@klpkit/input';

import type { CommandForm } from '@klpkit/script';
import type { Bundle } from '../bundle/format.ts';
import type { Kernel } from '../kernel/kernel.ts';

/** What a command works with. */
export interface Shell {
  kernel: Kernel;
  /** The file after `>`, for `echo`. */
  target: string | undefined;
  /** What the command's `file` argument holds. */
  bundle: Bundle | undefined;
  /** The objects that `@name` arguments stand for. */
  objects: Map<string, object>;
  /** How much of the log `dmesg -c` has cleared. */
  cleared: number;
}

/** What an argument names, for completion. */
export type ArgumentKind =
  | 'file'
  | 'module'
  | 'loaded'
  | 'path'
  | 'function'
  | 'task'
  | 'sysctl'
  | 'fallible'
  | 'kernel function'
  | 'event'
  | 'variable';

export interface CommandSpec extends CommandForm {
  summary: string;
  takes?: readonly ArgumentKind[];
  /** Returns the lines to print. */
  run(shell: Shell, args: string[]): string[] | void;
}

/** JSON if it is JSON, else the word itself. */
export function valueIn(word: string): unknown {
  try {
    return JSON.parse(word);
  } catch (error) {
    if (/^[[{]/.test(word))
      throw new InputError(`${word} is not JSON: ${(error as Error).message}`);
    return word;
  }
}

/** A value as a script prints it. `inspect` runs no getter, so it touches no freed memory. */
export function render(value: unknown): string {
  return inspect(value, { depth: 3, breakLength: Infinity, customInspect: false });
}
