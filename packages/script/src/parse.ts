import { InputError, type InputPlace } from '@klpkit/input';

/** One line of a script. */
export interface Command {
  /** The command's name and arguments, unquoted. */
  words: string[];
  /** The file after `>`. */
  target?: string | undefined;
  /** The commands after each `|`. */
  filters: string[][];
  /** Starts with `!`: it is meant to be refused. */
  negated: boolean;
  /** As it was written. */
  text: string;
  place: InputPlace;
}

const TOKEN = /\s*(?:(#.*)|([>|;&<])|((?:[^\s'"\\>|;&<]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+)|(\S))/gy;
const QUOTED = /\\(.)|'([^']*)'|"((?:[^"\\]|\\.)*)"/g;
const MAX_LINE = 65_536;

function unquote(word: string): string {
  return word.replace(
    QUOTED,
    (_, escaped?: string, single?: string, double?: string) =>
      escaped ??
      single ??
      double!.replace(/\\(["\\n])/g, (__, character: string) =>
        character === 'n' ? '\n' : character,
      ),
  );
}

/** A word as a script must spell it. */
function quote(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  return /['\n]/.test(word)
    ? `"${word.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`
    : `'${word}'`;
}

export function commandLine(...words: string[]): string {
  return words.map(quote).join(' ');
}

export function enabledLine(patch: string, enabled: boolean): string {
  return `echo ${Number(enabled)} > /sys/kernel/livepatch/${patch}/enabled`;
}

/** Splits a line as a shell would. Undefined for a blank line or a comment. */
export function parseLine(line: string, place: InputPlace = {}): Command | undefined {
  if (line.length > MAX_LINE)
    throw new InputError(`the line is longer than ${MAX_LINE} characters`, place);
  const stages: string[][] = [[]];
  let redirect: string[] | undefined;
  for (const match of line.matchAll(TOKEN)) {
    const [whole, , operator, word, stray] = match;
    const here = { ...place, column: match.index + whole.length };
    if (stray)
      throw new InputError(
        stray === '\\' ? 'the line ends in a backslash' : `the quote ${stray} is not closed`,
        here,
      );
    if (word !== undefined) (redirect ?? stages.at(-1)!).push(unquote(word));
    else if (operator === '|' && !redirect) stages.push([]);
    else if (operator === '>') redirect ??= [];
    else if (operator)
      throw new InputError(`"${operator}" is not supported here; write one command a line`, here);
  }
  const [words = [], ...filters] = stages;
  if (words.length === 0 && filters.length === 0 && !redirect) return undefined;
  const negated = words[0] === '!';
  if (negated) words.shift();
  if (words[0] === 'sudo') words.shift();
  if (stages.some((stage) => stage.length === 0))
    throw new InputError('a command is missing', place);
  if (redirect && redirect.length !== 1) throw new InputError('">" needs one file', place);
  return { words, target: redirect?.[0], filters, negated, text: line.trim(), place };
}
