import { moduleName } from '@klpkit/input';
import type { Manifest, ManifestLink } from '../bundle/manifest.ts';
import type { ModuleSource } from './module-source.ts';
import { VMLINUX, type Module, type ObjectSymbols } from './module.ts';

/** The names of a real kernel, by object. Made by `parseSymbols`. */
export type SymbolTable = ReadonlyMap<string, ObjectSymbols>;

const MAX_TWINS = 1000;

/** The objects that a patch patches or links to. */
export function targetsOf({ objects, links }: Manifest): string[] {
  const names = [
    ...objects.map(({ name }) => name),
    ...links.map(({ module }) => module ?? VMLINUX),
  ];
  return [...new Set(names.map(moduleName))].filter((name) => name !== VMLINUX);
}

/** What `modprobe` can load, and the symbols that each object has beyond its definition. */
export class AvailableModules {
  /** What had to be made up, as `object` or `object:name`. */
  readonly standIns = new Set<string>();
  private readonly sources: ReadonlyMap<string, ModuleSource>;
  private readonly symbols: SymbolTable | undefined;
  /** The patches whose targets get stand-ins. */
  private readonly standInPatches: Manifest[] = [];

  constructor(sources: ReadonlyMap<string, ModuleSource>, symbols: SymbolTable | undefined) {
    this.sources = sources;
    this.symbols = symbols;
  }

  names(): string[] {
    const names = [
      ...this.sources.keys(),
      ...(this.symbols?.keys() ?? []),
      ...this.standInPatches.flatMap(targetsOf),
    ];
    return [...new Set(names)].filter((name) => name !== VMLINUX);
  }

  find(name: string): ModuleSource | undefined {
    if (this.sources.has(name) || name === VMLINUX) return this.sources.get(name);
    if (this.symbols?.has(name)) return { name };
    if (!this.standInPatches.some((patch) => targetsOf(patch).includes(name))) return undefined;
    this.standIns.add(name);
    return { name };
  }

  /** From now on, whatever this patch names exists, unless a symbol map says otherwise. */
  standInFor(patch: Manifest): void {
    this.standInPatches.push(patch);
  }

  /** Gives an object its mapped symbols, or else the stand-ins that it needs. */
  supplySymbols(module: Module): void {
    module.useSymbols(this.symbols?.get(module.name));
    const objects = this.standInPatches.flatMap((patch) => patch.objects);
    for (const { name, funcs } of objects) {
      if (moduleName(name) !== module.name) continue;
      for (const { oldName, sympos } of funcs)
        this.standInForLink(module, { kind: 'function', name: oldName, sympos });
    }
  }

  standInForLink(module: Module, { kind, name, sympos }: ManifestLink): void {
    if (this.standInPatches.length === 0) return;
    const key = `${module.name}:${name}`;
    if (kind === 'variable') {
      module.addVariable(name, 0).standIn = true;
    } else {
      // A wrong name or sympos stays an error where the kernel does know better.
      if (this.symbols?.has(module.name) || (module.functions.has(name) && !this.standIns.has(key)))
        return;
      while (module.functionsNamed(name).length < Math.min(sympos || 1, MAX_TWINS))
        module.addFunction(name);
    }
    this.standIns.add(key);
  }
}
