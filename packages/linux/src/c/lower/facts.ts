// What conditions and assignments have shown of integers, at one point of a function.

import { type Range, union } from '../types/range.ts';

export interface Fact {
  range: Range;
  isNonZero: boolean;
  /** It is neither null nor undefined. */
  isPresent?: boolean | undefined;
  /** No call can change it. */
  isLocal: boolean;
}

/** By the C that names the variable. */
export type Facts = ReadonlyMap<string, Fact>;

/** Stands for every write that a call may make. */
export const ALL_MEMORY = '*';

/** Without what a write to a variable or a field of this name may falsify. */
export function forget(facts: Facts, word: string): Facts {
  const kept = [...facts].filter(([name, { isLocal }]) =>
    word === ALL_MEMORY ? isLocal : !name.split(/\W+/).includes(word),
  );
  return new Map(kept);
}

/** What holds whichever way control came. */
export function common(first: Facts = new Map(), ...others: Facts[]): Facts {
  const shared = new Map<string, Fact>();
  for (const [name, fact] of first) {
    const all = [fact, ...others.map((facts) => facts.get(name))];
    if (!all.every((each) => each !== undefined)) continue;
    const range = all.map((each) => each.range).reduce(union);
    shared.set(name, {
      ...fact,
      range,
      isNonZero: all.every(({ isNonZero }) => isNonZero),
      isPresent: all.every(({ isPresent }) => isPresent),
    });
  }
  return shared;
}
