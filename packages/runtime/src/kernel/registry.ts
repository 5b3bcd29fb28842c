import { InputError, messageOf } from '@klpkit/input';
import type { Invariant, KernelPlugin } from '@klpkit/sdk';
import type { ModuleSource } from './linker.ts';
import {
  acquiring,
  implementationOf,
  releasing,
  type Implementation,
  type Kind,
} from './resource-api.ts';
import { Oops } from './task.ts';

/** Names the plugin in an exception of its own making. */
function attributed(plugin: string, name: string, body: Implementation): Implementation {
  return function* (context, args) {
    try {
      return yield* body(context, args);
    } catch (error) {
      const fromModule = context.core.scheduler.current.crash?.error === error;
      if (fromModule || error instanceof Oops) throw error;
      return context.oops('oops', `${name} (plugin "${plugin}") threw: ${messageOf(error)}`);
    }
  };
}

/** What a set of plugins adds up to. It holds no state, so kernels can share one. */
export class Registry {
  readonly functions = new Map<string, Implementation>();
  readonly kinds = new Map<string, Kind>();
  readonly modules: { plugin: string; source: ModuleSource }[] = [];
  readonly invariants: (Invariant & { plugin: string })[] = [];
  private readonly claims = new Map<string, string>();

  constructor(plugins: readonly KernelPlugin[]) {
    for (const { name: plugin, api = {}, modules = [], invariants = [] } of plugins) {
      for (const [name, fn] of Object.entries(api)) {
        this.claim(plugin, `kernel function ${name}`);
        this.functions.set(name, attributed(plugin, name, implementationOf(fn)));
      }
      for (const source of modules) this.modules.push({ plugin, source });
      for (const invariant of invariants) {
        this.claim(plugin, `invariant "${invariant.name}"`);
        this.invariants.push({
          name: invariant.name,
          check: (view) => invariant.check(view),
          plugin,
        });
      }
    }
    this.addResources(plugins);
  }

  /** The functions that a resource kind says can fail. */
  fallible(): string[] {
    return [...this.kinds.values()]
      .filter(({ failure = 'never' }) => failure !== 'never')
      .flatMap(({ acquire }) => acquire);
  }

  private claim(plugin: string, what: string): void {
    const earlier = this.claims.get(what);
    if (earlier !== undefined) {
      throw new InputError(`plugins "${earlier}" and "${plugin}" both define ${what}`);
    }
    this.claims.set(what, plugin);
  }

  private addResources(plugins: readonly KernelPlugin[]): void {
    const released = new Map<string, Kind[]>();
    for (const { name: plugin, resources = [] } of plugins) {
      for (const resource of resources) {
        const acquirers = [resource.acquire].flat();
        const kind = { ...resource, name: resource.name ?? acquirers[0]! };
        this.claim(plugin, `resource kind "${kind.name}"`);
        this.kinds.set(kind.name, kind);
        for (const name of acquirers) {
          this.claim(plugin, `what ${name} acquires`);
          this.functions.set(name, acquiring(name, kind, this.functions.get(name)));
        }
        for (const name of [resource.release].flat()) {
          released.set(name, [...(released.get(name) ?? []), kind]);
        }
      }
    }
    for (const [name, kinds] of released) {
      this.functions.set(name, releasing(name, kinds, this.functions.get(name)));
    }
  }
}
