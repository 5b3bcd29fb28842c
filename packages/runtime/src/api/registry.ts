import { InputError, messageOf } from '@klpkit/input';
import { KernelModel } from '@klpkit/kernel-api';
import type {
  Acquisition,
  ApiFunction,
  Blocking,
  FunctionRecord,
  Invariant,
  KernelPlugin,
} from '@klpkit/sdk';
import type { ModuleSource } from '../machine/module-source.ts';
import { Oops } from '../machine/task.ts';
import type { Implementation } from './context.ts';
import { withRecord } from './record-call.ts';

/** It names the plugin in an exception of the plugin's own making. */
function implementationOf(plugin: string, name: string, fn: ApiFunction): Implementation {
  const isGenerator = fn.constructor.name === 'GeneratorFunction';
  return function* (context, args) {
    try {
      const result = fn(context, ...args);
      return isGenerator ? yield* result as Blocking<unknown> : result;
    } catch (error) {
      const fromModule = context.parts.scheduler.current.crash?.error === error;
      if (fromModule || error instanceof Oops) throw error;
      return context.oops('oops', `${name} (plugin "${plugin}") threw: ${messageOf(error)}`);
    }
  };
}

/** What a set of plugins adds up to. It holds no state, so kernels can share one. */
export class PluginRegistry {
  /** The code that plugins give to functions, without what their records add. */
  readonly bodies = new Map<string, Implementation>();
  readonly functions = new Map<string, Implementation>();
  readonly records: ReadonlyMap<string, FunctionRecord>;
  readonly constants: ReadonlyMap<string, number | string>;
  readonly kinds = new Map<string, Acquisition>();
  readonly modules: { plugin: string; source: ModuleSource }[] = [];
  readonly invariants: (Invariant & { plugin: string })[] = [];
  private readonly claims = new Map<string, string>();

  constructor(plugins: readonly KernelPlugin[]) {
    for (const plugin of plugins) this.add(plugin);
    // Code with no record checks its own sleeps as it runs, so nothing is guessed from its text.
    const model = new KernelModel(
      'typescript',
      plugins.map(({ resources, functions, constants }) => ({ resources, functions, constants })),
    );
    this.records = model.functions;
    this.constants = model.constants;
    for (const [name, body] of this.bodies) this.functions.set(name, body);
    for (const [name, record] of this.records) {
      for (const acquisition of record.acquires ?? [])
        this.kinds.set(acquisition.kind, acquisition);
      this.functions.set(name, withRecord(name, record, this.bodies, !model.declared.has(name)));
    }
  }

  /** The functions whose records say that they can fail. */
  fallible(): string[] {
    return [...this.records].filter(([, { failure }]) => failure).map(([name]) => name);
  }

  private add({
    name: plugin,
    api = {},
    modules = [],
    invariants = [],
    resources = [],
  }: KernelPlugin): void {
    for (const [name, fn] of Object.entries(api)) {
      this.claim(plugin, `kernel function ${name}`);
      this.bodies.set(name, implementationOf(plugin, name, fn));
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
    for (const resource of resources) {
      const acquirers = [resource.acquire].flat();
      this.claim(plugin, `resource kind "${resource.name ?? acquirers[0]}"`);
      for (const name of acquirers) this.claim(plugin, `what ${name} acquires`);
    }
  }

  private claim(plugin: string, what: string): void {
    const earlier = this.claims.get(what);
    if (earlier !== undefined) {
      throw new InputError(`plugins "${earlier}" and "${plugin}" both define ${what}`);
    }
    this.claims.set(what, plugin);
  }
}
