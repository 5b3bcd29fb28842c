// Loading and unloading, in the order that Linux does it.

import { didYouMean, moduleName } from '@klpkit/input';
import { EAGAIN, EEXIST, EFAULT, EINVAL, ENOENT, ENOMEM, type ModuleDefinition } from '@klpkit/sdk';
import type { BundleCode } from '../bundle/format.ts';
import type { ParameterValue } from '../bundle/manifest.ts';
import { checkDefinition, isPatch, type Definition } from '../loader/definition.ts';
import type { Livepatch } from '../livepatch/livepatch.ts';
import { MODULE_EVENT } from '../machine/listeners.ts';
import { isCode, type ModuleSource } from '../machine/module-source.ts';
import type { Parts } from '../machine/machine.ts';
import { OOPSED } from '../machine/cpu.ts';
import { findDanglingPointers } from '../machine/dangling.ts';
import { handOverOrReportLeaks } from '../machine/leaks.ts';
import { evaluate, symbolsOf, type LinkerParts } from './linker.ts';
import { Module, VMLINUX } from '../machine/module.ts';

export type ModuleArguments = Readonly<Record<string, ParameterValue>>;

/** Sources whose definitions have been checked, which `verify` loads thousands of times. */
const checkedSources = new WeakSet<object>();

type LoaderParts = LinkerParts & Parts<'available'> & { readonly livepatch: Livepatch };

export class ModuleLoader {
  private readonly parts: LoaderParts;
  private readonly modules: LoaderParts['modules'];

  constructor(parts: LoaderParts) {
    this.parts = parts;
    this.modules = parts.modules;
  }

  /** Runs a source's top level. Undefined if that oopsed. */
  instantiate(module: Module, source: ModuleSource | BundleCode): Definition | undefined {
    const { cpu } = this.parts;
    let definition: unknown;
    const topLevel = (): void => void (definition = evaluate(this.parts, module, source));
    if (cpu.run('the top level', module, topLevel) === OOPSED) return undefined;
    if (!checkedSources.has(source))
      checkDefinition(definition, isCode(source) ? { file: source.file } : {});
    checkedSources.add(source);
    return definition as Definition;
  }

  /** Builds a definition of `vmlinux` into the kernel image. */
  extendVmlinux(source: ModuleSource): number {
    const { vmlinux } = this.modules;
    const earlier = vmlinux.statics;
    const definition = this.instantiate(vmlinux, source);
    if (!definition) return -EFAULT;
    const added = vmlinux.statics;
    if (added !== earlier) vmlinux.statics = () => [...earlier(), ...added()];
    this.addSymbols(vmlinux, definition);
    return this.runInit(vmlinux, definition);
  }

  load(source: ModuleSource, args: ModuleArguments = {}): number {
    const { parts } = this;
    const manifest = isCode(source) ? source.manifest : undefined;
    const module = new Module(moduleName(isCode(source) ? source.manifest.name : source.name));
    module.livepatch = manifest?.kind === 'patch';
    module.arguments = new Map(
      Object.entries(args).map(([name, value]) => [moduleName(name), value]),
    );
    if (manifest && this.modules.named(module.name)) return -EEXIST;
    if (isCode(source) && !this.hasSymbols(module, symbolsOf(source))) return -ENOENT;

    const definition = this.instantiate(module, source);
    const refusal = definition ? this.form(module, definition) : -EFAULT;
    if (refusal) return this.free(module, refusal);

    this.modules.loaded.set(module.name, module);
    this.announce(module, 'COMING');
    const vetoed = parts.livepatch.moduleComing(module);
    if (vetoed) return this.free(module, vetoed);
    this.notify(module);

    const init = (): number => this.checkArguments(module) || this.runInit(module, definition!);
    const { aroundInit } = parts.observers;
    const status = aroundInit && !module.livepatch ? aroundInit(module, init) : init();
    if (status < 0) {
      this.announce(module, 'GOING');
      return this.dismiss(module, status);
    }
    if (status > 0) {
      parts.log.write(
        'warn',
        `do_init_module: '${module.name}'->init suspiciously returned ${status}, it should follow 0/-E convention`,
      );
    }
    this.announce(module, 'LIVE');
    this.notify(module);
    return 0;
  }

  unload(name: string): number {
    const module = this.modules.loaded.get(moduleName(name));
    if (!module) return -ENOENT;
    if (module.references > 0) return -EAGAIN;
    this.announce(module, 'GOING');
    this.runExit(module);
    return this.dismiss(module, 0);
  }

  private announce(module: Module, state: Module['state']): void {
    module.state = state;
    this.parts.events.emit({ type: 'module', name: module.name, state });
  }

  private notify({ name, state }: Module): void {
    const { listeners, scheduler } = this.parts;
    if (listeners.all.size > 0) scheduler.drive(listeners.announce(MODULE_EVENT, { name, state }));
  }

  private hasSymbols(module: Module, symbols: string[]): boolean {
    const { functions, constants } = this.parts.registry;
    const unknown = symbols.filter((symbol) => !functions.has(symbol) && !constants.has(symbol));
    for (const symbol of unknown)
      this.reportUnknown(module, symbol, [...functions.keys(), ...constants.keys()]);
    return unknown.length === 0;
  }

  private reportUnknown(module: Module, symbol: string, known: Iterable<string>): void {
    this.parts.log.write('warn', `${module.name}: Unknown symbol ${symbol} (err -2)`);
    this.parts.log.hint(`the kernel has no ${symbol}${didYouMean(symbol, known)}`, symbol);
  }

  /** Gives a module its name and symbols, and resolves its links. */
  private form(module: Module, definition: Definition): number {
    module.name = moduleName(definition.name);
    module.definition = definition;
    module.livepatch = isPatch(definition);
    if (this.modules.named(module.name)) return -EEXIST;
    if (isPatch(definition)) this.parts.livepatch.declareStates(module, definition);
    else this.addSymbols(module, definition);

    for (const link of module.links) {
      // A link into a patch's target waits for that module, as a livepatch relocation does.
      if (link.module !== undefined && link.module !== VMLINUX) continue;
      const provider = this.modules.provider(module, link);
      if (!provider) {
        const known = this.modules
          .all()
          .flatMap((other) => [...other.variables.keys(), ...other.functionNames()]);
        this.reportUnknown(module, link.name, known);
        return -ENOENT;
      }
      if (provider === module || provider === this.modules.vmlinux || module.uses.has(provider))
        continue;
      module.uses.add(provider);
      provider.references++;
    }
    return 0;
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
      this.parts.sysctls.set(sysctl, { module, cell: variable });
    }
    this.parts.available.supplySymbols(module);
  }

  private checkArguments(module: Module): number {
    for (const name of module.arguments.keys()) {
      if (module.parameters.has(name)) continue;
      this.parts.log.write('warn', `${module.name}: unknown parameter '${name}' ignored`);
    }
    if (module.badArgument === undefined) return 0;
    const given = module.arguments.get(module.badArgument);
    this.parts.log.write(
      'err',
      `${module.name}: \`${given}' invalid for parameter \`${module.badArgument}'`,
    );
    return -EINVAL;
  }

  private runInit(module: Module, definition: Definition): number {
    const { parts } = this;
    if (
      !module.livepatch &&
      module !== this.modules.vmlinux &&
      parts.failures.hit(`init:${module.name}`, module.name)
    ) {
      return -ENOMEM;
    }
    const result = definition.init
      ? parts.cpu.run(`init of ${module.name}`, module, definition.init, [], definition)
      : 0;
    const status = result === OOPSED ? -EFAULT : Number(result) || 0;
    if (status < 0 || !isPatch(definition)) return status;
    const enabled = parts.livepatch.add(module, definition);
    if (enabled < 0 && definition.init) this.runExit(module);
    return enabled;
  }

  private runExit(module: Module): void {
    const { definition, name } = module;
    if (definition?.exit)
      this.parts.cpu.run(`exit of ${name}`, module, definition.exit, [], definition);
  }

  private dismiss(module: Module, status: number): number {
    this.notify(module);
    this.parts.livepatch.moduleGoing(module);
    return this.free(module, status);
  }

  private free(module: Module, status: number): number {
    const { parts } = this;
    if (this.modules.loaded.get(module.name) === module) {
      this.modules.loaded.delete(module.name);
      parts.events.emit({ type: 'module', name: module.name, state: 'GONE' });
    }
    module.unloaded = true;
    for (const used of module.uses) used.references--;
    for (const [name, sysctl] of parts.sysctls)
      if (sysctl.module === module) parts.sysctls.delete(name);
    handOverOrReportLeaks(parts, module);
    findDanglingPointers(parts, module);
    return status;
  }
}
