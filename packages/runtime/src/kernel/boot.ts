import { InputError, moduleName } from '@klpkit/input';
import type { KernelPlugin } from '@klpkit/sdk';
import type { Bundle, BundleCode } from '../bundle/format.ts';
import type { Manifest } from '../bundle/manifest.ts';
import { CALLBACKS } from '../machine/callback-names.ts';
import { PROFILES, type Profile } from '../livepatch/livepatch.ts';
import { isPatch } from '../loader/definition.ts';
import { briefly, plainFactory } from '../loader/plain.ts';
import { subsystems } from '../subsystems/index.ts';
import { AvailableModules, type SymbolTable } from '../machine/available-modules.ts';
import { Core } from './core.ts';
import { isCode, type ModuleSource } from '../machine/module-source.ts';
import { kernelSymbols, symbolsOf } from './linker.ts';
import { linkage } from '../api/linkage.ts';
import { Module, VMLINUX } from '../machine/module.ts';
import { PluginRegistry } from '../api/registry.ts';

/** What a kernel is made of. */
export interface KernelOptions {
  /** Defaults to `linux-6.12`. */
  profile?: Profile | undefined;
  /** Added to the built-in ones. */
  plugins?: readonly KernelPlugin[] | undefined;
  /** Your own modules for `modprobe`, and additions to `vmlinux`. They win over those of plugins. */
  modules?: readonly ModuleSource[] | undefined;
  /** The names of a real kernel, from `parseSymbols`. The modules in it start loaded. */
  symbols?: SymbolTable | undefined;
}

const BUILT_IN = [linkage, ...subsystems];
let builtinRegistry: PluginRegistry | undefined;

function registryOf(plugins: readonly KernelPlugin[] = []): PluginRegistry {
  if (plugins.length > 0) return new PluginRegistry([...BUILT_IN, ...plugins]);
  return (builtinRegistry ??= new PluginRegistry(BUILT_IN));
}

/** Runs a source's top level in an empty kernel, to learn what it declares. */
function describe(source: ModuleSource | BundleCode, registry: PluginRegistry): Manifest {
  const core = new Core(registry, new AvailableModules(new Map(), undefined), PROFILES[0]);
  const module = new Module('unnamed');
  core.isDescribing = true;
  const definition = core.loader.instantiate(module, source);
  if (!definition) {
    const { message, location } = core.faults.all.at(-1)!;
    throw new InputError(message, location ?? { file: isCode(source) ? source.file : undefined });
  }
  const { objects = [], states = [], replace = false } = isPatch(definition) ? definition : {};
  return {
    name: moduleName(definition.name),
    kind: isPatch(definition) ? 'patch' : 'module',
    replace,
    objects: objects.map(({ name, funcs, callbacks }) => ({
      name: moduleName(name),
      funcs: funcs.map(({ oldName, sympos }) => ({ oldName, sympos })),
      callbacks: CALLBACKS.filter((callback) => callbacks?.[callback]),
    })),
    states: states.map(({ id, version }) => ({ id, version })),
    parameters: [...module.parameters.values()].map(({ declaration }) => declaration),
    symbols: isCode(source) ? symbolsOf(source) : [],
    links: [...new Map(module.links.map((link) => [JSON.stringify(link), link])).values()],
  };
}

/** Completes compiled code with its manifest. Throws `InputError` if it defines no valid module. */
export function createBundle(code: BundleCode, plugins?: readonly KernelPlugin[]): Bundle {
  const registry = registryOf(plugins);
  try {
    const { factory, imports } = plainFactory(code.code);
    const manifest = briefly(() => describe(factory, registry));
    return { ...code, manifest: { ...manifest, symbols: kernelSymbols(imports) } };
  } catch {
    return { ...code, manifest: describe(code, registry) };
  }
}

const names = new WeakMap<ModuleSource, string>();

function nameOf(source: ModuleSource, registry: PluginRegistry): string {
  if (isCode(source)) return source.manifest.name;
  if (!names.has(source)) names.set(source, describe(source, registry).name);
  return names.get(source)!;
}

/** Options, checked and indexed once, from which any number of kernels can boot. */
export class KernelImage {
  readonly registry: PluginRegistry;
  private readonly options: KernelOptions;
  private readonly builtIn: ModuleSource[] = [];
  private readonly loadable = new Map<string, ModuleSource>();

  constructor(options: KernelOptions) {
    if (options.profile !== undefined && !PROFILES.includes(options.profile)) {
      throw new InputError(
        `unknown profile "${String(options.profile)}"; use ${PROFILES.join(' or ')}`,
      );
    }
    this.options = options;
    this.registry = registryOf(options.plugins);
    const owners = new Map<string, string>();
    for (const { plugin, source } of this.registry.modules) {
      const name = this.add(source, `a module of plugin "${plugin}"`);
      if (name !== VMLINUX && owners.has(name)) {
        throw new InputError(
          `plugins "${owners.get(name)}" and "${plugin}" both define module ${name}`,
        );
      }
      owners.set(name, plugin);
    }
    for (const source of options.modules ?? []) this.add(source, 'a module');
  }

  boot(): Core {
    const { profile = PROFILES[0], symbols } = this.options;
    const core = new Core(this.registry, new AvailableModules(this.loadable, symbols), profile);
    for (const source of this.builtIn) {
      const status = core.loader.extendVmlinux(source);
      if (status < 0)
        throw new InputError(
          `vmlinux does not boot: ${core.faults.all[0]?.message ?? `an init returned ${status}`}`,
        );
    }
    for (const name of symbols?.keys() ?? []) {
      if (name !== VMLINUX) core.loader.load(core.available.find(name)!);
    }
    return core;
  }

  private add(source: ModuleSource, what: string): string {
    try {
      const name = nameOf(source, this.registry);
      if (name === VMLINUX) this.builtIn.push(source);
      else this.loadable.set(name, source);
      return name;
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`${what}: ${error.reason}`, error.place)
        : error;
    }
  }
}
