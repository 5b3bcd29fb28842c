import { InputError, didYouMean, printable } from '@klpkit/input';
import { numberIn } from './arguments.ts';
import type { Command } from './parse.ts';
import { Refusal } from './refusal.ts';

export interface CommandForm {
  /** Its arguments, as help shows them. */
  usage: string;
  /** The fewest and the most arguments. */
  arity: readonly [number, number];
}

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
function placed({ place, words }: Command, error: unknown): unknown {
  if (!(error instanceof InputError) || error.place.file !== undefined) return error;
  return new InputError(printable(`${words[0]}: ${error.reason}`), place);
}

/** Throws unless the command has one of the forms, and passes `checkMore`. */
export function checkForm(
  command: Command,
  forms: ReadonlyMap<string, CommandForm>,
  checkMore?: () => void,
): void {
  const [name = '', ...args] = command.words;
  try {
    checkMore?.();
    const form = forms.get(name);
    if (!form) throw new InputError(`command not found${didYouMean(name, forms.keys())}`);
    if (args.length < form.arity[0] || args.length > form.arity[1])
      throw new InputError(`usage: ${name} ${form.usage}`.trim());
    if (command.target !== undefined && name !== 'echo')
      throw new InputError('only echo can write to a file');
    command.filters.forEach(filterOf);
  } catch (error) {
    throw placed(command, error);
  }
}

/** Of a command that printed these lines. A filter may throw a `Refusal`. */
export function outcomeOf(command: Command, printed: string[]): Outcome {
  const output = command.filters.reduce((lines, words) => filterOf(words)(lines), printed);
  return { output: output.map(printable), refusal: undefined, failed: command.negated };
}

/** Of a command that threw. Anything but a `Refusal` is thrown on. */
export function outcomeOfError(command: Command, error: unknown): Outcome {
  if (!(error instanceof Refusal)) throw placed(command, error);
  const refusal = printable(`${command.words[0]}: ${error.message}`);
  return { output: [], refusal, failed: !command.negated };
}
