import { InputError, type InputPlace, didYouMean, printable } from '@klpkit/input';
import type { Bundle } from '../bundle/format.ts';
import type { Kernel } from '../kernel/kernel.ts';
import { numberIn, Refusal, type CommandSpec, type Shell } from './command.ts';
import { interruptionCommands } from './interruption-commands.ts';
import { linuxCommands } from './linux-commands.ts';
import { parseLine, type Command } from './parse.ts';
import { simulatorCommands } from './simulator-commands.ts';

export const COMMANDS: ReadonlyMap<string, CommandSpec> = new Map(
  Object.entries({ ...linuxCommands, ...simulatorCommands, ...interruptionCommands }),
);

/** What one command did. Its log lines and faults are in the kernel's events. */
export interface Outcome {
  output: string[];
  /** Why the kernel refused it. */
  refusal: string | undefined;
  /** It was refused, or it was meant to be refused and was not. */
  failed: boolean;
}

function filterOf([name, ...args]: string[]): (lines: string[]) => string[] {
  if (name === 'tail' || name === 'head') {
    const count = numberIn(args.join('').replace(/^-n?/, '') || '10', 'a number of lines');
    return (lines) =>
      name === 'head' ? lines.slice(0, count) : lines.slice(Math.max(0, lines.length - count));
  }
  const inverted = args[0] === '-v';
  const [text, ...rest] = args.slice(Number(inverted));
  if (name !== 'grep' || text === undefined || rest.length > 0) {
    throw new InputError('after "|" can come only: grep [-v] TEXT, head [-n N], tail [-n N]');
  }
  return (lines) => {
    const kept = lines.filter((line) => line.includes(text) !== inverted);
    if (kept.length === 0) throw new Refusal(`no line ${inverted ? 'lacks' : 'has'} "${text}"`);
    return kept;
  };
}

/** Gives an error without a place that of the command. */
function placed<T>({ place, words }: Command, act: () => T): T {
  try {
    return act();
  } catch (error) {
    if (!(error instanceof InputError) || error.place.file !== undefined) throw error;
    throw new InputError(printable(`${words[0]}: ${error.reason}`), place);
  }
}

function specOf({ words: [name = '', ...args], target, filters }: Command): CommandSpec {
  const spec = COMMANDS.get(name);
  if (!spec) throw new InputError(`command not found${didYouMean(name, COMMANDS.keys())}`);
  if (args.length < spec.arity[0] || args.length > spec.arity[1])
    throw new InputError(`usage: ${name} ${spec.usage}`.trim());
  if (target !== undefined && name !== 'echo')
    throw new InputError('only echo can write to a file');
  filters.forEach(filterOf);
  return spec;
}

/** Reads one line and checks its form. Undefined for a blank line or a comment. */
export function parseCommand(line: string, place: InputPlace = {}): Command | undefined {
  const command = parseLine(line, place);
  if (command) placed(command, () => specOf(command));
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
      const printed = placed(command, () => COMMANDS.get(name)!.run(this.shell, args)) || [];
      const output = command.filters.reduce((lines, words) => filterOf(words)(lines), printed);
      return { output: output.map(printable), refusal: undefined, failed: command.negated };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return {
        output: [],
        refusal: printable(`${name}: ${error.message}`),
        failed: !command.negated,
      };
    }
  }
}
