import { InputError } from '@klpkit/input';

export function numberIn(word: string, what: string): number {
  if (!/^\d+(\.\d+)?$|^\.\d+$/.test(word)) throw new InputError(`"${word}" is not ${what}`);
  return Number(word);
}

export function splitSetting(word: string): [string, string | undefined] {
  const at = word.indexOf('=');
  return at < 0 ? [word, undefined] : [word.slice(0, at), word.slice(at + 1)];
}

export function optionsIn(args: string[], known: string): { flags: string; operands: string[] } {
  const options = args.filter((word) => word.startsWith('-'));
  const unknown = options.find((word) => !new RegExp(`^-[${known}]+$`).test(word));
  if (unknown) throw new InputError(`unknown option ${unknown}`);
  return { flags: options.join(''), operands: args.filter((word) => !word.startsWith('-')) };
}
