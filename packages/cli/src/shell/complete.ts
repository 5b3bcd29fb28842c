import { readdirSync } from 'node:fs';
import { printable } from '@klpkit/input';
import { COMMANDS, namesOf, type Kernel } from '@klpkit/runtime';
import { statOf } from '../io/paths.ts';
import { SHELL_COMMANDS } from './help.ts';

const LOADABLE = /\.(klp|m?[jt]s)$/;

function filesBeside(word: string): string[] {
  const folder = word.slice(0, word.lastIndexOf('/') + 1);
  try {
    return readdirSync(folder || '.')
      .filter((name) => !name.startsWith('.'))
      .map(
        (name) =>
          (folder + name).replace(/[\s'"\\>|;&<#]/g, '\\$&') +
          (statOf(folder + name)?.isDirectory() ? '/' : ''),
      )
      .filter((path) => path.startsWith(word) && (path.endsWith('/') || LOADABLE.test(path)))
      .sort();
  } catch {
    return [];
  }
}

function candidates(kernel: Kernel, before: string, word: string): string[] {
  const [name, ...args] = before
    .split(/\s+/)
    .filter((each) => each !== '' && each !== '!' && each !== 'sudo');
  if (name === undefined || name === 'help') {
    return [...COMMANDS.keys(), ...SHELL_COMMANDS.keys()]
      .filter((command) => command.startsWith(word))
      .sort();
  }
  if (/>\s*$/.test(before)) return namesOf(kernel, 'path', word);
  const { takes = [], usage = '' } = COMMANDS.get(name) ?? {};
  const position = args.filter((each) => !each.startsWith('-')).length;
  const repeats = /^(MODULE|\[?PATH)\.\.\./.test(usage);
  const kind = takes[repeats ? 0 : position];
  if (kind === undefined) return [];
  return kind === 'file' ? filesBeside(word) : namesOf(kernel, kind, word);
}

/** For readline: the ways to finish the last word, and that word. */
export function complete(kernel: Kernel, line: string): [string[], string] {
  const word = /(?:\\.|[^\s>])*$/.exec(line)![0];
  const found = candidates(kernel, line.slice(0, line.length - word.length), word).filter(
    (each) => printable(each) === each,
  );
  const isFinished = found.length === 1 && !found[0]!.endsWith('/');
  return [isFinished ? [`${found[0]} `] : found, word];
}
