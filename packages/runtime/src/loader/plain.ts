// Learning a manifest runs only a bundle's top level, which needs none of the rewriting that is most
// of a large build's time. This runs esbuild's output as it is. Whatever it cannot do, the loader does.

import { compileFunction, createContext, Script, type Context } from 'node:vm';
import type { ModuleFactory } from '@klpkit/sdk';

const IMPORT = /^import \{([\w\s,$]*)\} from "klpkit\/sdk";$/gm;
const EXPORT = /^export \{\s*([\w$]+) as default\s*\};\s*$(?![^])/m;
const TIME_LIMIT = 200;
const silent = new Proxy({}, { get: () => (): void => {} });

let watchdog: { script: Script; context: Context } | undefined;

/** Throws if `act` takes long, as the endless loop that the loader would report. */
export function briefly<T>(act: () => T): T {
  watchdog ??= { script: new Script('act()'), context: createContext() };
  watchdog.context['act'] = act;
  return watchdog.script.runInContext(watchdog.context, { timeout: TIME_LIMIT });
}

/** The code as a factory, with the names that it imports. Throws if it has any other form. */
export function plainFactory(code: string): { factory: ModuleFactory; imports: string[] } {
  const names = new Map<string, string>();
  const body = code.replace(EXPORT, 'return $1;').replace(IMPORT, (_, list: string) => {
    for (const [, name, local = name] of list.matchAll(/([\w$]+)(?: as ([\w$]+))?/g))
      names.set(local!, name!);
    return '';
  });
  if (/\bimport\b/.test(body)) throw new Error('the loader must check its imports');
  const words = new Set(body.match(/[\w$]+/g));
  const used = [...names].filter(([local]) => words.has(local));
  const run = compileFunction(`'use strict';${body}`, ['console', ...used.map(([local]) => local)]);
  return {
    factory: (api) => run(silent, ...used.map(([, name]) => Reflect.get(api, name))),
    imports: [...new Set(used.map(([, name]) => name))].sort(),
  };
}
