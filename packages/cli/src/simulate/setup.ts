import { resolve } from 'node:path';
import { InputError, readText } from '@klpkit/input';
import { parseSymbols, type Bundle, type KernelOptions, type Profile } from '@klpkit/runtime';
import { Projects, type Project } from '../config/project.ts';
import { displayPath } from '../io/terminal.ts';
import { Bundles } from './bundles.ts';

/** What `kernelFlags` parses. */
export interface KernelFlags {
  config?: string | undefined;
  profile?: Profile | undefined;
  symbols?: string | undefined;
  module?: string[] | undefined;
}

export interface Simulation {
  project: Project;
  bundles: Bundles;
  options: KernelOptions;
}

/** The kernel that the flags and the config of `path` describe. Flags win, and modules add up. */
export async function setUpSimulation(
  flags: KernelFlags,
  path?: string,
  projects: Projects = new Projects(flags.config),
): Promise<Simulation> {
  const project = await projects.of(path);
  const { config, plugins, root } = project;
  const fromConfig = (file: string): string => displayPath(resolve(root, file));
  const bundles = new Bundles(plugins, projects.dependencies);

  const modules: Bundle[] = [];
  for (const file of [...(config.modules ?? []).map(fromConfig), ...(flags.module ?? [])]) {
    const bundle = await bundles.open(file);
    if (bundle.manifest.kind === 'patch')
      throw new InputError('this is a patch, where a defineModule() is needed', { file });
    if (!modules.includes(bundle)) modules.push(bundle);
  }
  const map = flags.symbols ?? (config.symbols && fromConfig(config.symbols));
  if (map !== undefined) projects.dependencies.add(resolve(map));
  const symbols = map === undefined ? undefined : parseSymbols(readText(map), map);
  const profile = flags.profile ?? config.profile;
  return { project, bundles, options: { profile, plugins, modules, symbols } };
}
