import type { CDeclarations } from '../c-declarations.ts';
import type { BuildHooks, EsbuildPlugin } from './build.ts';
import type { KernelPlugin } from './kernel.ts';
import type { LintPatch, LintReport, LintRule } from './lint.ts';
import type { Reporter } from './report.ts';

/** A folder for `klpkit new` to copy. */
export interface Template {
  /** As `--template` names it. */
  name: string;
  /** One line for `klpkit new --list`. */
  description: string;
  /** As `--lang` names it. Defaults to `ts`. */
  language?: 'ts' | 'c';
  /**
   * A path or a `file:` URL, such as `new URL('./template', import.meta.url)`. Of several folders,
   * a later one's files win. `my_livepatch` becomes the module's name, in names and in text.
   */
  folder: string | { href: string } | readonly (string | { href: string })[];
}

/** A lint rule with its manual page. */
export interface PluginRule extends LintRule {
  /** The Markdown that `klpkit lint --explain` prints. */
  docs?: string;
  /** Each option that config may set, with its default. A value must be of its default's kind. */
  options?: object;
  /** Returns what is wrong with one patch. `defineRule` gives `options` their type. */
  check: (patch: LintPatch, options?: any) => Iterable<LintReport>;
}

/** Declares a rule that takes options. Their type is that of the defaults. */
export function defineRule<Options extends object>(
  rule: Omit<PluginRule, 'options' | 'check'> & {
    options: Options;
    check: (patch: LintPatch, options: Readonly<Options>) => Iterable<LintReport>;
  },
): PluginRule {
  return rule;
}

/** Adds to klpkit. Every part is optional, and two plugins may not define the same name. */
export interface Plugin extends KernelPlugin, BuildHooks {
  /** Checks for `lint` and `build`. */
  rules?: readonly PluginRule[];
  /** These see each import and file before klpkit's own loader and `transform` do. */
  esbuildPlugins?: readonly EsbuildPlugin[];
  /** How C spells its functions, and the real types of the kernel that it adds. */
  c?: CDeclarations;
  /** Folders for `klpkit new`. */
  templates?: readonly Template[];
  /** Formats for `--format`. */
  reporters?: readonly Reporter[];
}

/** Declares a plugin. Make it the default export of its file, and list that in the config. */
export function definePlugin(plugin: Plugin): Plugin {
  return plugin;
}
