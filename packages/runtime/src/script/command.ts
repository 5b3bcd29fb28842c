import { inspect } from 'node:util';
import { InputError } from '@klpkit/input';
import { errnoName } from '../errno.ts';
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

export interface CommandSpec {
  /** Its arguments, as help shows them. */
  usage: string;
  summary: string;
  /** The fewest and the most arguments. */
  arity: readonly [number, number];
  takes?: readonly ArgumentKind[];
  /** Returns the lines to print. */
  run(shell: Shell, args: string[]): string[] | void;
}

/** The kernel said no. Unlike an `InputError`, the script goes on. */
export class Refusal {
  // Not an Error: `verify` meets thousands, and capturing their stacks would be a tenth of its time.
  readonly message: string;

  constructor(message: string) {
    this.message = message;
  }
}

const REASONS = new Map([
  [-2, 'No such file or directory'],
  [-11, 'it is in use'],
  [-12, 'Cannot allocate memory'],
  [-13, 'Permission denied'],
  [-14, 'Bad address'],
  [-16, 'Device or resource busy'],
  [-17, 'File exists'],
  [-19, 'No such device'],
  [-20, 'Not a directory'],
  [-21, 'Is a directory'],
  [-22, 'Invalid argument'],
]);

/** Passes on anything but an errno. */
export function granted<T>(what: string, result: T | number): T {
  if (typeof result !== 'number' || result === 0) return result as T;
  const reason = REASONS.get(result);
  throw new Refusal(`${what}: ${reason ? `${reason} (${errnoName(result)})` : errnoName(result)}`);
}

export function numberIn(word: string, what: string): number {
  if (!/^\d+(\.\d+)?$|^\.\d+$/.test(word)) throw new InputError(`"${word}" is not ${what}`);
  return Number(word);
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
