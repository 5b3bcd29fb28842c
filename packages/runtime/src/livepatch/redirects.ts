// What ftrace does for livepatch: each patched function has a pile of replacements, newest on top.

import { didYouMean } from '@klpkit/input';
import { EBUSY, EINVAL } from '@klpkit/sdk';
import type { Core } from '../kernel/core.ts';
import { VMLINUX, type FunctionSymbol, type Module } from '../kernel/module.ts';
import type { PatchState } from '../kernel/task.ts';
import type { Func, Patch, PatchedObject } from './patch.ts';

/** What is on a task's stack while it runs a function as this entry has it. */
export function codeOf(func: Func): object | undefined {
  return func.replacement ? func : func.original;
}

export class Redirects {
  ftraceEnabled = true;
  private readonly piles = new Map<FunctionSymbol, Func[]>();
  private readonly core: Core;

  constructor(core: Core) {
    this.core = core;
  }

  /** The sysctl cannot be cleared while any function is redirected. */
  setFtraceEnabled(enabled: boolean): number {
    if (!enabled && this.piles.size > 0) return -EBUSY;
    this.ftraceEnabled = enabled;
    return 0;
  }

  symbols(): FunctionSymbol[] {
    return [...this.piles.keys()];
  }

  /** The replacement that a task in this state gets, or undefined for the original. */
  route(
    symbol: FunctionSymbol,
    state: PatchState,
    inTransition: Patch | undefined,
  ): Func | undefined {
    const pile = this.piles.get(symbol);
    const top = pile?.at(-1);
    const func = top?.patch === inTransition && state === 0 ? pile?.at(-2) : top;
    return func?.replacement && func;
  }

  /** The code that a task must be out of before it can start to use `func`. */
  codeUnder(func: Func): object | undefined {
    const pile = this.piles.get(func.original!)!;
    if (pile.length === 1) return func.original;
    // Linux reads past its list for the oldest of several; no task is held up by that.
    const below = pile[pile.indexOf(func) - 1];
    return below && codeOf(below);
  }

  /** Finds the originals of an object's functions. */
  resolve(object: PatchedObject, module: Module): number {
    if (this.core.failures.hit(`resolve:${object.name}`, object.name)) return -EINVAL;
    for (const func of object.funcs) {
      func.original = this.lookUp(module, func);
      if (!func.original) return -EINVAL;
    }
    object.module = module;
    return 0;
  }

  install(patch: Patch, object: PatchedObject): number {
    if (this.core.failures.hit(`patch:${object.name}`, object.name)) return -EBUSY;
    for (const func of object.funcs) {
      const status = this.redirect(func);
      if (status === 0) continue;
      this.withdraw(object.funcs);
      return status;
    }
    this.setPatched(patch, object, true);
    return 0;
  }

  uninstall(patch: Patch, object: PatchedObject): void {
    if (!object.patched) return;
    this.withdraw(object.funcs);
    this.setPatched(patch, object, false);
  }

  withdraw(funcs: readonly Func[]): void {
    for (const func of funcs) {
      const rest = this.piles.get(func.original!)?.filter((other) => other !== func);
      if (rest?.length) this.piles.set(func.original!, rest);
      else this.piles.delete(func.original!);
    }
  }

  private setPatched(patch: Patch, object: PatchedObject, patched: boolean): void {
    object.patched = patched;
    this.core.events.emit({ type: 'object', patch: patch.name, object: object.name, patched });
  }

  private lookUp(module: Module, { name, sympos }: Func): FunctionSymbol | undefined {
    const { core } = this;
    const symbols = module.functionsNamed(name);
    if (symbols.length === 0) {
      core.log('err', `livepatch: symbol '${name}' not found in symbol table`);
      core.hint(
        `${module.name} has no function ${name}${didYouMean(name, module.functionNames())}`,
      );
    } else if (sympos === 0 && symbols.length > 1) {
      const object = module.name === VMLINUX ? '(null)' : module.name;
      core.log(
        'err',
        `livepatch: unresolvable ambiguity for symbol '${name}' in object '${object}'`,
      );
      core.hint(
        `${module.name} has ${symbols.length} functions named ${name}; choose one with sympos`,
      );
    } else if (sympos > symbols.length) {
      core.log(
        'err',
        `livepatch: symbol position ${sympos} for symbol '${name}' in object '${module.name}' not found`,
      );
      core.hint(
        `sympos ${sympos} is too high for ${name}, of which ${module.name} has ${symbols.length}`,
      );
    } else {
      return symbols[(sympos || 1) - 1];
    }
    return undefined;
  }

  private redirect(func: Func): number {
    const original = func.original!;
    const pile = this.piles.get(original);
    if (original.kind !== 'text') {
      this.core.log('err', `livepatch: failed to find location for function '${func.name}'`);
      this.core.hint(
        `${func.name} is ${original.kind === 'init' ? '__init' : 'assembly'} code and cannot be patched; change its effect from a pre-patch or post-patch callback instead`,
      );
      return -EINVAL;
    }
    if (!pile && !this.ftraceEnabled) {
      this.core.log(
        'err',
        `livepatch: failed to register ftrace handler for function '${func.name}' (${-EBUSY})`,
      );
      return -EBUSY;
    }
    this.piles.set(original, [...(pile ?? []), func]);
    return 0;
  }
}
