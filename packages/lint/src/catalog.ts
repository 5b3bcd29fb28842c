import type { ResourceKind } from '@klpkit/sdk';
import type { Effect, KernelKnowledge, LintResource } from './knowledge.ts';
import { sdkKnowledge } from './sdk-knowledge.ts';

/** Everything known about one kernel function. */
export interface Entry {
  acquires?: LintResource;
  releases: LintResource[];
  effect?: Effect;
}

export const namesIn = (names: string | readonly string[]): readonly string[] =>
  typeof names === 'string' ? [names] : names;

export const resourceName = (resource: LintResource): string =>
  resource.name ?? `${namesIn(resource.acquire)[0]} resource`;

/** The SDK's, a language's and the plugins' knowledge of the kernel, looked up by name. */
export class Catalog {
  private readonly entries = new Map<string, Entry>();
  private readonly constants: Map<string, number | string>;
  private readonly configured = new Set<string>();
  private readonly pluginFunctions: ReadonlySet<string>;

  constructor(
    language: KernelKnowledge | undefined,
    resources: readonly ResourceKind[],
    kernelFunctions: readonly string[],
  ) {
    this.constants = new Map(Object.entries({ ...sdkKnowledge.constants, ...language?.constants }));
    this.pluginFunctions = new Set(kernelFunctions);
    for (const name of kernelFunctions) this.entry(name).effect = { does: 'nothing' };
    for (const table of language ? [sdkKnowledge, language] : [sdkKnowledge]) {
      for (const resource of table.resources) this.add(resource);
      for (const [name, effect] of Object.entries(table.effects)) this.entry(name).effect = effect;
    }
    const known = new Set(sdkKnowledge.resources.map((resource) => JSON.stringify(resource)));
    for (const resource of resources) {
      if (known.has(JSON.stringify(resource))) continue;
      this.add(resource);
      for (const name of [...namesIn(resource.acquire), ...namesIn(resource.release)])
        if (!Object.hasOwn(sdkKnowledge.effects, name)) this.configured.add(name);
    }
  }

  get(name: string): Entry | undefined {
    return this.entries.get(name);
  }

  constant(name: string): number | string | undefined {
    return this.constants.get(name);
  }

  /** Whether a plugin or config declares that this function takes or releases a resource. */
  isConfigured(name: string): boolean {
    return this.configured.has(name);
  }

  isFromPlugin(name: string): boolean {
    return this.configured.has(name) || this.pluginFunctions.has(name);
  }

  private entry(name: string): Entry {
    if (!this.entries.has(name)) this.entries.set(name, { releases: [] });
    return this.entries.get(name)!;
  }

  private add(resource: LintResource): void {
    for (const name of namesIn(resource.acquire)) this.entry(name).acquires = resource;
    for (const name of namesIn(resource.release)) this.entry(name).releases.unshift(resource);
  }
}
