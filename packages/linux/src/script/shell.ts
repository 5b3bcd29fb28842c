import type { CommandForm } from '@klpkit/script';
import type { Guest } from '../guest/guest.ts';
import type { Catalogue } from '../module/catalogue.ts';
import type { ModuleFile } from '../module/module-file.ts';
import type { Audit } from '../watch/audit.ts';
import type { Witness } from '../watch/witness.ts';
import type { Patience } from './patience.ts';

/** What a command works with. */
export interface Shell {
  guest: Guest;
  witness: Witness;
  audit: Audit;
  catalogue: Catalogue;
  patience: Patience;
  /** Where a module is in the guest. */
  pathOf: (module: ModuleFile) => string;
  /** The file after `>`, for `echo`. */
  target: string | undefined;
  /** What the command's file holds. */
  module: ModuleFile | undefined;
  /** How much of the log `dmesg -c` has cleared. */
  cleared: number;
  stalled: Set<string>;
  /** What each of the watcher's countdowns is for. */
  countdowns: string[];
  /** The words of the command that `after` has planned. */
  afterCallback: string[] | undefined;
}

export interface LinuxCommand extends CommandForm {
  /** Throws an `InputError` for a form that only the simulator can play, before anything boots. */
  check?(args: string[]): void;
  /** Returns the lines to print. */
  run(shell: Shell, args: string[]): Promise<string[] | undefined | void> | string[];
}

export const linesIn = (text: string): string[] =>
  text === '' ? [] : text.replace(/\n$/, '').split('\n');
