// Flags that several commands share.

import type { Options } from 'yargs';

type Flag<T> = Options & { coerce: (given: string | string[]) => T };

const last = (given: string | string[]): string => [given].flat().at(-1)!;

/** A flag that takes one word. Given twice, the last one counts. */
export function word(describe: string): Flag<string> {
  return { type: 'string', nargs: 1, describe, coerce: last };
}

export function choice<const T extends string>(describe: string, choices: readonly T[]): Flag<T> {
  return { ...word(describe), choices } as Flag<T>;
}

function limit(given: string | string[]): number {
  if (last(given) === '-1') return Infinity;
  if (/^\d+$/.test(last(given))) return Number(last(given));
  throw new Error(`--max-warnings needs a whole number, not "${last(given)}"`);
}

/** A flag that takes a number above zero. */
export function positive(name: string, describe: string): Flag<number> {
  const coerce = (given: string | string[]): number => {
    if (Number(last(given)) > 0) return Number(last(given));
    throw new Error(`--${name} needs a number above 0, not "${last(given)}"`);
  };
  return { ...word(describe), coerce };
}

export const htmlFlag = {
  html: word('Also write a timeline, as one HTML page'),
};

export const configFlag = {
  config: word('Use this config file, and look for no other'),
};

export const formatFlag = {
  format: { ...word("pretty, json, sarif, github, or a plugin's"), default: 'pretty' },
};

/** Spelt out here, so that `--help` does not load the simulator. */
const PROFILES = ['linux-6.12', 'documented'] as const;

export const profileFlag = {
  profile: choice('Whom to follow where Linux and its documentation differ', PROFILES),
};

/** For every command that boots a kernel. `setUpSimulation` reads them. */
export const kernelFlags = {
  ...configFlag,
  ...profileFlag,
  symbols: word('A System.map or a copy of /proc/kallsyms'),
  module: {
    type: 'string',
    array: true,
    nargs: 1,
    describe: 'A module of your own for the kernel; may be repeated',
  },
} as const;

export const targetFlags = {
  target: choice('Which kernel (default: simulator)', ['simulator', 'linux']),
  kernel: word("For --target linux: an installed release, or a kernel's build folder"),
} as const;

export const checkFlags = {
  ...configFlag,
  ...formatFlag,
  'max-warnings': { ...word('Fail when there are more warnings than this'), coerce: limit },
  quiet: { type: 'boolean', alias: 'q', describe: 'Report errors only' },
  watch: { type: 'boolean', alias: 'w', describe: 'Run again whenever a file changes' },
} as const;
