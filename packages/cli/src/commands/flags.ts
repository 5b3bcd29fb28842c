// Flags that several commands share.

import type { Options } from 'yargs';

/** A flag that takes one word. Given twice, the last one counts. */
export function word(describe: string): Options & { coerce: (given: string | string[]) => string } {
  const coerce = (given: string | string[]): string => [given].flat().at(-1)!;
  return { type: 'string', nargs: 1, describe, coerce };
}

export const configFlag = {
  config: word('Use this config file, and look for no other'),
};

export const formatFlag = {
  format: { ...word("pretty, json, sarif, github, or a plugin's"), default: 'pretty' },
};

/** Spelt out here, so that `--help` does not load the simulator. */
const PROFILES = ['linux-6.12', 'documented'] as const;

export const profileFlag = {
  profile: {
    ...word('Whom to follow where Linux and its documentation differ'),
    choices: PROFILES,
    coerce: (given: string | string[]) => [given].flat().at(-1) as (typeof PROFILES)[number],
  },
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
    describe: 'A defineModule file for the kernel; may be repeated',
  },
} as const;

export const checkFlags = {
  ...configFlag,
  ...formatFlag,
  'max-warnings': {
    ...word('Fail when there are more warnings than this'),
    coerce(given: string | string[]): number {
      const last = [given].flat().at(-1)!;
      if (/^(\d+|-1)$/.test(last)) return last === '-1' ? Infinity : Number(last);
      throw new Error(`--max-warnings needs a whole number, not "${last}"`);
    },
  },
  watch: { type: 'boolean', alias: 'w', describe: 'Run again whenever a file changes' },
} as const;
