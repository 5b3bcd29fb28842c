import { didYouMean, InputError, messageOf } from '@klpkit/input';
import type { Plugin } from '@klpkit/sdk';

/** Something that a plugin adds, with the plugin's name. */
export interface Contribution<T> {
  plugin: string;
  item: T;
}

/** Gathers one sort of thing from plugins, by name, and refuses a name that two of them use. */
export function collect<T extends { name: string }>(
  plugins: readonly Plugin[],
  what: string,
  itemsOf: (plugin: Plugin) => readonly T[] | undefined,
): Map<string, Contribution<T>> {
  const all = new Map<string, Contribution<T>>();
  for (const plugin of plugins) {
    for (const item of itemsOf(plugin) ?? []) {
      const earlier = all.get(item.name)?.plugin;
      if (earlier !== undefined) {
        const both = `plugins "${earlier}" and "${plugin.name}"`;
        throw new InputError(`${both} both define ${what} "${item.name}"`);
      }
      all.set(item.name, { plugin: plugin.name, item });
    }
  }
  return all;
}

export function choose<T>(all: ReadonlyMap<string, T>, what: string, name: string): T {
  const chosen = all.get(name);
  if (chosen !== undefined) return chosen;
  const hint = didYouMean(name, all.keys()) || `; use one of: ${[...all.keys()].join(', ')}`;
  throw new InputError(`unknown ${what} "${name}"${hint}`);
}

/** Calls a plugin's code, and names the plugin if that throws or rejects. */
export function blaming<T>(plugin: string, where: string, call: () => T): T {
  const blame = (error: unknown): never => {
    throw new InputError(`plugin "${plugin}" threw in ${where}: ${messageOf(error)}`);
  };
  try {
    const result = call();
    return result instanceof Promise ? (result.catch(blame) as T) : result;
  } catch (error) {
    return blame(error);
  }
}
