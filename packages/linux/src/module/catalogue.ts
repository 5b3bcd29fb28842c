// The modules that the guest can load by name: the user's own, then those of the kernel's tree.

import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { moduleName } from '@klpkit/input';
import type { Host } from '../host/host.ts';
import { modulesFolder } from '../host/kernel.ts';
import { canUse } from '../host/tools.ts';
import { MODULE_FILE, readModule, type ModuleFile } from './module-file.ts';

const nameOf = (path: string): string => moduleName(basename(path).replace(MODULE_FILE, ''));

function linesOf(file: string): string[] {
  return canUse(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
}

function pathsIn(folder: string, isBuildTree: boolean): string[] {
  if (isBuildTree)
    return linesOf(join(folder, 'modules.order')).map((path) => path.replace(/\.o$/, '.ko'));
  const indexed = linesOf(join(folder, 'modules.dep')).map((line) => line.split(':')[0]!);
  if (indexed.length > 0 || !canUse(join(folder, 'kernel'))) return indexed;
  const found = readdirSync(join(folder, 'kernel'), { recursive: true, encoding: 'utf8' });
  return found.filter((path) => MODULE_FILE.test(path)).map((path) => join('kernel', path));
}

export class Catalogue {
  /** Those that go into the guest. */
  readonly chosen = new Map<string, ModuleFile>();
  private readonly host: Host;
  private readonly paths: ReadonlyMap<string, string>;
  private readonly builtIn: ReadonlySet<string>;
  private aliases: string[][] | undefined;

  constructor(host: Host, own: readonly ModuleFile[]) {
    const folder = modulesFolder(host.kernel);
    this.host = host;
    this.paths = new Map(
      pathsIn(folder, host.kernel.isBuildTree).map((path) => [nameOf(path), join(folder, path)]),
    );
    this.builtIn = new Set(linesOf(join(folder, 'modules.builtin')).map(nameOf));
    for (const module of own) this.chosen.set(module.name, module);
  }

  get names(): string[] {
    return [...this.chosen.keys(), ...this.paths.keys()];
  }

  isBuiltIn(name: string): boolean {
    return this.builtIn.has(name);
  }

  /** Chooses those of `names` that are modules, with what they depend on. */
  async choose(names: Iterable<string>): Promise<void> {
    for (const name of names) {
      const path = this.paths.get(name);
      if (this.chosen.has(name) || path === undefined || !canUse(path)) continue;
      const module = await readModule(this.host, path, name);
      this.chosen.set(name, module);
      await this.choose(this.dependenciesOf(module));
    }
  }

  /** What a module depends on, in the order to load them. */
  neededBy(module: ModuleFile, seen: Set<string> = new Set([module.name])): ModuleFile[] {
    return this.dependenciesOf(module).flatMap((name) => {
      const needed = this.chosen.get(name);
      if (!needed || seen.has(name)) return [];
      return [...this.neededBy(needed, seen.add(name)), needed];
    });
  }

  /** A soft dependency may be an alias of several modules, as `crc32c` is. */
  private dependenciesOf(module: ModuleFile): string[] {
    const soft = module
      .info('softdep')
      .flatMap((text) => /pre:(.*?)(post:|$)/.exec(text)?.[1]!.match(/\S+/g) ?? []);
    if (soft.length === 0) return module.dependencies;
    this.aliases ??= linesOf(join(modulesFolder(this.host.kernel), 'modules.alias')).map((line) =>
      line.split(' '),
    );
    const aliased = this.aliases.flatMap(([, alias = '', name = '']) =>
      soft.includes(alias) ? name : [],
    );
    return [...soft, ...aliased, ...module.dependencies].map(moduleName);
  }
}
