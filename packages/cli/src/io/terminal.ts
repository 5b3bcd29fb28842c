import { isAbsolute, relative, resolve, sep } from 'node:path';
import { printable } from '@klpkit/input';

export function takesColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, TERM } = process.env;
  return Boolean(stream.isTTY) && !NO_COLOR && TERM !== 'dumb';
}

/** Like `printable`, for text that is meant to have several lines. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

/** Prints one line of users' text. */
export function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function printError(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function count(amount: number, noun: string, plural: string = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

/** Relative for a file under the working folder, and absolute for any other. */
export function displayPath(file: string): string {
  const path = relative('.', file);
  return path.split(sep)[0] === '..' || isAbsolute(path) ? resolve(file) : path || '.';
}

/** JSON with the control characters that `JSON.stringify` leaves raw escaped too. */
export function toJson(value: unknown, indent: number = 2): string {
  const escape = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
  return `${JSON.stringify(value, null, indent).replace(/[\x7f-\x9f]/g, escape)}\n`;
}
