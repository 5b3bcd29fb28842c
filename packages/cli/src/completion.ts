// What a shell offers for a word. It loads no config: pressing Tab must not run a folder's code.

import type { FallbackCompletionFunction } from 'yargs';

async function formats(): Promise<string[]> {
  return (await import('./report/index.ts')).builtinReporters.map(({ name }) => name);
}

async function templates(): Promise<string[]> {
  return [...(await import('./scaffold/templates.ts')).templatesOf([]).keys()];
}

async function rulesAndFaults(): Promise<string[]> {
  const { builtinRules } = await import('@klpkit/lint');
  const { faultKinds } = await import('@klpkit/kernel-api');
  return [...new Set([...builtinRules.map(({ name }) => name), ...Object.keys(faultKinds)])];
}

/** Plugins add values to these flags, so yargs cannot have them as choices. */
const OPEN_VALUES = new Map([
  ['lint --format', formats],
  ['build --format', formats],
  ['verify --format', formats],
  ['lint --explain', rulesAndFaults],
  ['new --template', templates],
  ['new -t', templates],
]);

/** yargs gives a one-letter alias two dashes. Under zsh and fish a description follows. */
const LONG_ALIAS = /^--\w($|[:\t])/;

/** bash splits `--format=json` into three words. Without the `=` it is `--format json`. */
export function withoutEquals(words: readonly string[]): string[] {
  return words.flatMap((word, index) => {
    if (word !== '=') return word;
    return index === words.length - 1 ? '' : [];
  });
}

/** The values of the flag before the last word, or in it as zsh has `--format=`, if yargs does not know them. */
export async function openValuesFor(words: readonly string[]): Promise<string[] | undefined> {
  const [prefix = '', flag = words.at(-2)] = /^(--[\w-]+)=/.exec(words.at(-1) ?? '') ?? [];
  const find = words.map((command) => OPEN_VALUES.get(`${command} ${flag}`)).find(Boolean);
  return (await find?.())?.map((value) => prefix + value);
}

/** Offers flags only after a dash, so that the shell otherwise completes file names. */
export const complete: FallbackCompletionFunction = (current, _flags, defaults, done) => {
  const fits = (word: string): boolean =>
    !LONG_ALIAS.test(word) && (current.startsWith('-') || !word.startsWith('-'));
  defaults((_error, words = []) => done(words.filter(fits)));
};
