import type { InputPlace } from '@klpkit/input';
import {
  checkForm,
  outcomeOf,
  outcomeOfError,
  parseLine,
  type Command,
  type Outcome,
} from '@klpkit/script';
import type { Bundle } from '../bundle/format.ts';
import type { Kernel } from '../kernel/kernel.ts';
import type { CommandSpec, Shell } from './command.ts';
import { interruptionCommands } from './interruption-commands.ts';
import { linuxCommands } from './linux-commands.ts';

import { simulatorCommands } from './simulator-commands.ts';

export const COMMANDS: ReadonlyMap<string, CommandSpec> = new Map(
  Object.entries({ ...linuxCommands, ...simulatorCommands, ...interruptionCommands }),
);

/** Reads one line and checks its form. Undefined for a blank line or a comment. */
export function parseCommand(line: string, place: InputPlace = {}): Command | undefined {
  const command = parseLine(line, place);
  if (command) checkForm(command, COMMANDS);
  return command;
}

/** Reads a whole script first, so that a slip in its last line stops it before its first. */
export function parseScript(text: string, file: string): Command[] {
  return text
    .split('\n')
    .flatMap((line, index) => parseCommand(line, { file, line: index + 1 }) ?? []);
}

/** The patch or module file that a command needs. The runtime reads no files: the caller loads it. */
export function fileOf({ words: [name = '', file] }: Command): string | undefined {
  return COMMANDS.get(name)?.takes?.[0] === 'file' ? file : undefined;
}

/** Runs commands on a kernel. */
export class Session {
  private readonly shell: Shell;

  constructor(kernel: Kernel) {
    this.shell = { kernel, target: undefined, bundle: undefined, objects: new Map(), cleared: 0 };
  }

  /** The objects that `@name` arguments have stood for. */
  get objects(): ReadonlyMap<string, object> {
    return this.shell.objects;
  }

  /** `bundle` is the content of `fileOf(command)`. A command that makes no sense throws `InputError`. */
  run(command: Command, bundle?: Bundle): Outcome {
    const [name = '', ...args] = command.words;
    Object.assign(this.shell, { target: command.target, bundle });
    try {
      return outcomeOf(command, COMMANDS.get(name)!.run(this.shell, args) || []);
    } catch (error) {
      return outcomeOfError(command, error);
    }
  }
}
