import { dirname, join, resolve } from 'node:path';
import { InputError, readCode, readText } from '@klpkit/input';
import type { Config, Plugin } from '@klpkit/sdk';
import { isFile, statOf } from '../io/paths.ts';
import { displayPath } from '../io/terminal.ts';
import { evaluate } from './evaluate.ts';
import { checkConfig, checkPlugin, type Origin } from './schema.ts';

/** A config with its plugins loaded. */
export interface Project {
  /** Undefined when there is no config file. */
  origin: Origin | undefined;
  /** What the config's paths are relative to. */
  root: string;
  config: Config;
  /** The user's plugins. What the config itself says of the kernel is the last one. */
  plugins: Plugin[];
}

const CONFIG_NAMES = ['ts', 'mts', 'js', 'mjs', 'json', 'jsonc'].map(
  (ending) => `klpkit.config.${ending}`,
);

/** Finds and loads configs, each once. */
export class Projects {
  /** The files that configs, plugins and what they name were read from, or might appear as. */
  readonly dependencies: Set<string>;
  private readonly chosen: string | undefined;
  private readonly nearest = new Map<string, string | undefined>();
  private readonly loaded = new Map<string | undefined, Promise<Project>>();

  /** `chosen` is the file that `--config` names. */
  constructor(chosen?: string, dependencies: Set<string> = new Set()) {
    this.chosen = chosen;
    this.dependencies = dependencies;
  }

  /** The project of a file or folder: the nearest config above it, else above the working folder. */
  async of(path: string = '.'): Promise<Project> {
    const folder = statOf(path)?.isDirectory() ? resolve(path) : dirname(resolve(path));
    const file = this.chosen ?? this.configAbove(folder) ?? this.configAbove(resolve('.'));
    if (!this.loaded.has(file)) this.loaded.set(file, this.load(file));
    return this.loaded.get(file)!;
  }

  private configAbove(folder: string): string | undefined {
    if (this.nearest.has(folder)) return this.nearest.get(folder);
    const candidates = CONFIG_NAMES.map((name) => join(folder, name));
    for (const candidate of candidates) this.dependencies.add(candidate);
    const [first, second] = candidates.filter(isFile);
    if (second) {
      const file = displayPath(first!);
      throw new InputError(`${displayPath(second)} is a config too; keep one of them`, { file });
    }
    const parent = dirname(folder);
    this.nearest.set(folder, first ?? (parent === folder ? undefined : this.configAbove(parent)));
    return this.nearest.get(folder);
  }

  private async load(path: string | undefined): Promise<Project> {
    if (path === undefined)
      return { origin: undefined, root: resolve('.'), config: {}, plugins: [] };
    this.dependencies.add(resolve(path));
    const file = displayPath(path);
    const written = { file, text: readCode(file) };
    const { value, origin } = /\.jsonc?$/i.test(file)
      ? (await import('./json.ts')).parseJsonConfig(written)
      : { ...(await this.evaluate(resolve(file), written, 'the config')), origin: written };
    const config = checkConfig(value, origin);

    const plugins: Plugin[] = [];
    for (const [index, entry] of (config.plugins ?? []).entries()) {
      const plugin = await this.plugin(entry, index, origin);
      if (plugins.some(({ name }) => name === plugin.name))
        throw new InputError(`two plugins are named "${plugin.name}"`, { file });
      plugins.push(plugin);
    }
    const { resources, functions, constants, invariants, c } = config;
    if (resources || functions || constants || invariants || c)
      plugins.push({ name: file, resources, functions, constants, invariants, c });
    return { origin, root: dirname(resolve(file)), config, plugins };
  }

  private async plugin(entry: Plugin | string, index: number, config: Origin): Promise<Plugin> {
    if (typeof entry !== 'string') return checkPlugin(entry, `plugins.${index}`, config);
    const beside = resolve(dirname(config.file), entry);
    const what = `plugin "${entry}"`;
    const { value, origin } = await this.evaluate(isFile(beside) ? beside : entry, config, what);
    return checkPlugin(value, entry, origin);
  }

  private async evaluate(
    specifier: string,
    from: Origin,
    what: string,
  ): Promise<{ value: unknown; origin: Origin }> {
    const { value, entry } = await evaluate(specifier, from.file, what, this.dependencies);
    return { value, origin: entry ? { file: displayPath(entry), text: readText(entry) } : from };
  }
}
