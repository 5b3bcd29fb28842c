// Loading and unloading, in the order that Linux does it.

import { didYouMean, moduleName } from '@klpkit/input';
import { EAGAIN, EEXIST, EFAULT, EINVAL, ENOENT, ENOMEM, type ModuleDefinition } from '@klpkit/sdk';
import type { BundleCode } from '../bundle/format.ts';
import type { ManifestLink, ParameterValue } from '../bundle/manifest.ts';
import { checkDefinition, isPatch, type Definition } from '../loader/definition.ts';
import { notifyModule } from '../subsystems/notifiers.ts';
import type { Core } from './core.ts';
import { OOPSED } from './cpu.ts';
import { findDanglingCode, settleEstate } from './leaks.ts';
import { evaluate, isCode, symbolsOf, type ModuleSource } from './linker.ts';
import { Module, VMLINUX } from './module.ts';

export type ModuleArguments = Readonly<Record<string, ParameterValue>>;

/** Sources whose definitions have been checked, which `verify` loads thousands of times. */
const checkedSources = new WeakSet<object>();

export class Modules {
  readonly vmlinux = new Module(VMLINUX);
  /** In load order. */
  readonly loaded = new Map<string, Module>();
  private readonly core: Core;

  constructor(core: Core) {
    this.core = core;
    Object.assign(this.vmlinux, { state: 'LIVE', patchable: true });
  }

  all(): Module[] {
    return [this.vmlinux, ...this.loaded.values()];
  }

  named(name: string): Module | undefined {
    return name === VMLINUX ? this.vmlinux : this.loaded.get(moduleName(name));
  }

  /** Runs a source's top level. Undefined if that oopsed. */
  instantiate(module: Module, source: ModuleSource | BundleCode): Definition | undefined {
    const { cpu } = this.core;
    let definition: unknown;
    const topLevel = (): void => void (definition = evaluate(this.core, module, source));
    if (cpu.run('the top level', module, topLevel) === OOPSED) return undefined;
    if (!checkedSources.has(source))
      checkDefinition(definition, isCode(source) ? { file: source.file } : {});
    checkedSources.add(source);
    return definition as Definition;
  }

  /** Builds a definition of `vmlinux` into the kernel image. */
  extendVmlinux(source: ModuleSource): number {
    const { vmlinux } = this;
    const earlier = vmlinux.statics;
    const definition = this.instantiate(vmlinux, source);
    if (!definition) return -EFAULT;
    const added = vmlinux.statics;
    if (added !== earlier) vmlinux.statics = () => [...earlier(), ...added()];
    this.addSymbols(vmlinux, definition);
    return this.runInit(vmlinux, definition);
  }

  load(source: ModuleSource, args: ModuleArguments = {}): number {
    const { core } = this;
    const manifest = isCode(source) ? source.manifest : undefined;
    const module = new Module(moduleName(isCode(source) ? source.manifest.name : source.name));
    module.livepatch = manifest?.kind === 'patch';
    module.arguments = new Map(
      Object.entries(args).map(([name, value]) => [moduleName(name), value]),
    );
    if (manifest && this.named(module.name)) return -EEXIST;
    if (isCode(source) && !this.hasSymbols(module, symbolsOf(source))) return -ENOENT;

    const definition = this.instantiate(module, source);
    const refusal = definition ? this.form(module, definition) : -EFAULT;
    if (refusal) return this.free(module, refusal);

    this.loaded.set(module.name, module);
    this.announce(module, 'COMING');
    const vetoed = core.livepatch.moduleComing(module);
    if (vetoed) return this.free(module, vetoed);
    notifyModule(core, module);

    const status = this.checkArguments(module) || this.runInit(module, definition!);
    if (status < 0) {
      this.announce(module, 'GOING');
      return this.dismiss(module, status);
    }
    if (status > 0) {
      core.log(
        'warn',
        `do_init_module: '${module.name}'->init suspiciously returned ${status}, it should follow 0/-E convention`,
      );
    }
    this.announce(module, 'LIVE');
    notifyModule(core, module);
    return 0;
  }

  unload(name: string): number {
    const module = this.loaded.get(moduleName(name));
    if (!module) return -ENOENT;
    if (module.references > 0) return -EAGAIN;
    this.announce(module, 'GOING');
    this.runExit(module);
    return this.dismiss(module, 0);
  }

  private announce(module: Module, state: Module['state']): void {
    module.state = state;
    this.core.events.emit({ type: 'module', name: module.name, state });
  }

  private hasSymbols(module: Module, symbols: string[]): boolean {
    const { functions } = this.core.registry;
    const unknown = symbols.filter((symbol) => !functions.has(symbol));
    for (const symbol of unknown) this.reportUnknown(module, symbol, functions.keys());
    return unknown.length === 0;
  }

  private reportUnknown(module: Module, symbol: string, known: Iterable<string>): void {
    this.core.log('warn', `${module.name}: Unknown symbol ${symbol} (err -2)`);
    this.core.hint(`the kernel has no ${symbol}${didYouMean(symbol, known)}`);
  }

  /** Gives a module its name and symbols, and resolves its links. */
  private form(module: Module, definition: Definition): number {
    module.name = moduleName(definition.name);
    module.definition = definition;
    module.livepatch = isPatch(definition);
    if (this.named(module.name)) return -EEXIST;
    if (isPatch(definition)) this.core.livepatch.declareStates(module, definition);
    else this.addSymbols(module, definition);

    for (const link of module.links) {
      // A link into a patch's target waits for that module, as a livepatch relocation does.
      if (link.module !== undefined && link.module !== VMLINUX) continue;
      const provider = this.provider(module, link);
      if (!provider) {
        const known = this.all().flatMap((other) => [
          ...other.variables.keys(),
          ...other.functionNames(),
        ]);
        this.reportUnknown(module, link.name, known);
        return -ENOENT;
      }
      if (provider === module || provider === this.vmlinux || module.uses.has(provider)) continue;
      module.uses.add(provider);
      provider.references++;
    }
    return 0;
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
    this.core.catalog.standInForLink(named, link);
    return has(named) ? named : undefined;
  }

  private addSymbols(
    module: Module,
    { functions = {}, variables = {}, sysctls = {} }: ModuleDefinition,
  ): void {
    for (const [name, entry] of Object.entries(functions)) {
      module.functions.delete(name);
      if ('kind' in entry) module.addFunction(name, entry.body, entry.kind);
      else for (const body of [entry].flat()) module.addFunction(name, body);
    }
    for (const [name, value] of Object.entries(variables)) module.addVariable(name, value);
    for (const [sysctl, name] of Object.entries(sysctls)) {
      const variable = module.variables.get(name) ?? module.addVariable(name, 0);
      this.core.sysctls.set(sysctl, { module, cell: variable });
    }
    this.core.catalog.furnish(module);
  }

  private checkArguments(module: Module): number {
    for (const name of module.arguments.keys()) {
      if (module.parameters.has(name)) continue;
      this.core.log('warn', `${module.name}: unknown parameter '${name}' ignored`);
    }
    if (module.badArgument === undefined) return 0;
    const given = module.arguments.get(module.badArgument);
    this.core.log(
      'err',
      `${module.name}: \`${given}' invalid for parameter \`${module.badArgument}'`,
    );
    return -EINVAL;
  }

  private runInit(module: Module, definition: Definition): number {
    const { core } = this;
    if (
      !module.livepatch &&
      module !== this.vmlinux &&
      core.failures.hit(`init:${module.name}`, module.name)
    ) {
      return -ENOMEM;
    }
    const result = definition.init
      ? core.cpu.run(`init of ${module.name}`, module, definition.init, [], definition)
      : 0;
    const status = result === OOPSED ? -EFAULT : Number(result) || 0;
    if (status < 0 || !isPatch(definition)) return status;
    const enabled = core.livepatch.add(module, definition);
    if (enabled < 0 && definition.init) this.runExit(module);
    return enabled;
  }

  private runExit(module: Module): void {
    const { definition, name } = module;
    if (definition?.exit)
      this.core.cpu.run(`exit of ${name}`, module, definition.exit, [], definition);
  }

  private dismiss(module: Module, status: number): number {
    notifyModule(this.core, module);
    this.core.livepatch.moduleGoing(module);
    return this.free(module, status);
  }

  private free(module: Module, status: number): number {
    const { core } = this;
    if (this.loaded.get(module.name) === module) {
      this.loaded.delete(module.name);
      core.events.emit({ type: 'module', name: module.name, state: 'GONE' });
    }
    module.unloaded = true;
    for (const used of module.uses) used.references--;
    for (const [name, sysctl] of core.sysctls)
      if (sysctl.module === module) core.sysctls.delete(name);
    settleEstate(core, module);
    findDanglingCode(core, module);
    return status;
  }
}
