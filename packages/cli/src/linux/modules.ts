// Where a path that a user names becomes a kernel module.

import { resolve } from 'node:path';
import { InputError } from '@klpkit/input';
import { openModules, type Host, type ModuleFile } from '@klpkit/linux';

import type { Projects } from '../config/project.ts';

/** The modules of one command, each built once. */
export class Modules {
  private readonly host: Host;
  private readonly projects: Projects;
  private readonly opened = new Map<string, ModuleFile[]>();

  constructor(host: Host, projects: Projects) {
    this.host = host;
    this.projects = projects;
  }

  /** A folder may make several. */
  async open(path: string): Promise<ModuleFile[]> {
    const known = this.opened.get(resolve(path));
    if (known) return known;
    this.projects.dependencies.add(resolve(path));
    const modules = await openModules(this.host, path);
    for (const module of modules) this.opened.set(resolve(module.file), [module]);
    this.opened.set(resolve(path), modules);
    return modules;
  }

  async openAll(paths: readonly string[]): Promise<ModuleFile[]> {
    const modules: ModuleFile[] = [];
    for (const path of paths) modules.push(...(await this.open(path)));
    return [...new Set(modules)];
  }

  async openOne(path: string): Promise<ModuleFile> {
    const modules = await this.open(path);
    const patches = modules.filter(({ isPatch }) => isPatch);
    const [only, other] = patches.length > 0 ? patches : modules;
    if (!other) return only!;
    const names = modules.map(({ file }) => file).join(', ');
    throw new InputError(`this folder makes several modules, so name one: ${names}`, {
      file: path,
    });
  }

  /** Those that are not patches, among all that were opened. */
  get others(): ModuleFile[] {
    return [...new Set([...this.opened.values()].flat())].filter(({ isPatch }) => !isPatch);
  }
}
