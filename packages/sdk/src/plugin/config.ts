import type { CDeclarations } from '../c-declarations.ts';
import type { Severity } from './diagnostic.ts';
import type { Invariant } from './kernel.ts';
import type { Plugin } from './plugin.ts';
import type { FunctionRecord } from './record.ts';
import type { ResourceKind } from './resource.ts';

type Level = Severity | 'off';

/** The content of `klpkit.config.ts` or `klpkit.config.json`. Paths are relative to that file. */
export interface Config {
  /** Each is a plugin, the path of a file that exports one, or the name of a package that does. */
  plugins?: readonly (Plugin | string)[];
  /** For lint rules, by name: a level, or a level and the rule's options. */
  rules?: Readonly<Record<string, Level | readonly [level: Level, options?: object]>>;
  /** Glob patterns of files that `lint` and `build` skip. */
  ignores?: readonly string[];
  /** Pairs of kernel functions that acquire and release. */
  resources?: readonly ResourceKind[];
  /** What kernel functions do, by name. Each replaces the built-in record of its name. */
  functions?: Readonly<Record<string, FunctionRecord>>;
  /** Constants of the kernel, which patches import by name from `klpkit/sdk`. */
  constants?: Readonly<Record<string, number | string>>;
  /** The real types of the kernel's globals, functions and structs, for `--target linux`. */
  c?: CDeclarations;
  /** Files that export a `defineModule`, or their bundles, for the simulated kernel. */
  modules?: readonly string[];
  /** A System.map or a copy of /proc/kallsyms. */
  symbols?: string;
  /** Whom to follow where Linux and its documentation differ. Defaults to `linux-6.12`. */
  profile?: 'linux-6.12' | 'documented';
  /** What must hold in every state of `run` and `verify`. */
  invariants?: readonly Invariant[];
  /** For each patched function, the argument lists that `verify` calls it with. */
  samples?: Readonly<Record<string, readonly (readonly unknown[])[]>>;
}

/** Declares a config. Make it the default export of `klpkit.config.ts`. */
export function defineConfig(config: Config): Config {
  return config;
}
