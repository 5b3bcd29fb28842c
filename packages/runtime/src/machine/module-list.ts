import { moduleName } from '@klpkit/input';
import type { ManifestLink } from '../bundle/manifest.ts';
import type { AvailableModules } from './available-modules.ts';
import { Module, VMLINUX } from './module.ts';

/** The objects that are in the kernel now. */
export class ModuleList {
  readonly vmlinux = new Module(VMLINUX);
  /** In load order. */
  readonly loaded = new Map<string, Module>();
  private readonly available: AvailableModules;

  constructor(available: AvailableModules) {
    this.available = available;
    this.vmlinux.state = 'LIVE';
    this.vmlinux.patchable = true;
  }

  all(): Module[] {
    return [this.vmlinux, ...this.loaded.values()];
  }

  patches(): Module[] {
    return [...this.loaded.values()].filter(({ livepatch }) => livepatch);
  }

  named(name: string): Module | undefined {
    if (name === VMLINUX) return this.vmlinux;
    return this.loaded.get(name) ?? this.loaded.get(moduleName(name));
  }

  /** The loaded module that has what a link names. */
  provider(from: Module, link: ManifestLink): Module | undefined {
    const has = (module: Module | undefined): boolean =>
      Boolean(
        link.kind === 'variable'
          ? module?.variableNamed(link.name)
          : module?.functionsNamed(link.name).length,
      );
    const named = this.named(link.module ?? VMLINUX);
    const provider = (link.module === undefined ? [from, ...this.all()] : [named]).find(has);
    if (provider || !named) return provider;
    this.available.standInForLink(named, link);
    return has(named) ? named : undefined;
  }
}
