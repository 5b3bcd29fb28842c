// Where a path that a user names becomes a kernel module.

import { resolve } from 'node:path';
import { InputError } from '@klpkit/input';
import { buildGenerated, hasKbuild, openModules, type Host, type ModuleFile } from '@klpkit/linux';
import { CompileError } from '../build/compile-error.ts';
import { compile } from '../build/compile.ts';
import type { Projects } from '../config/project.ts';
import { discover, SCRIPT_EXTENSIONS } from '../io/discover.ts';
import { statOf } from '../io/paths.ts';
import { translatePatch } from './translate.ts';

const isScript = (path: string): boolean =>
  SCRIPT_EXTENSIONS.some((ending) => path.endsWith(`.${ending}`));

/** The modules of one command, each built once. */
export class Modules {
  private readonly host: Host;
  private readonly projects: Projects;
  private readonly opened = new Map<string, ModuleFile[]>();

  constructor(host: Host, projects: Projects) {
    this.host = host;
    this.projects = projects;
  }

  /** A folder may make several, and `FOLDER:MODULE` names one of them. */
  async open(path: string): Promise<ModuleFile[]> {
    const known = this.opened.get(resolve(path));
    if (known) return known;
    const [, folder, name] = /^(.+):(\w+)$/.exec(path) ?? [];
    if (folder !== undefined && !statOf(path) && hasKbuild(folder)) {
      const named = (await this.open(folder)).filter((module) => module.name === name);
      if (named.length > 0) return named;
      throw new InputError(`its Kbuild makes no module ${name}`, { file: folder });
    }
    this.projects.dependencies.add(resolve(path));
    const scripts = await this.scriptsAt(path);
    const modules = scripts.length > 0 ? [] : await openModules(this.host, path);
    for (const script of scripts) modules.push(await this.translate(script));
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

  /** A folder that kbuild cannot build may hold patches in TypeScript. */
  private async scriptsAt(path: string): Promise<string[]> {
    if (!statOf(path)?.isDirectory()) return isScript(path) ? [path] : [];
    if (hasKbuild(path) || discover([path], SCRIPT_EXTENSIONS).length === 0) return [];
    const { files, unreadable } = await (
      await import('../check/patches.ts')
    ).patchesIn(path, this.projects);
    if (unreadable.length > 0) throw new CompileError(unreadable);
    return files;
  }

  private async translate(path: string): Promise<ModuleFile> {
    const { plugins } = await this.projects.of(path);
    await compile(path, { plugins });
    return buildGenerated(
      this.host,
      await translatePatch(path, plugins, this.projects.dependencies),
    );
  }

  /** Those that are not patches, among all that were opened. */
  get others(): ModuleFile[] {
    return [...new Set([...this.opened.values()].flat())].filter(({ isPatch }) => !isPatch);
  }
}
