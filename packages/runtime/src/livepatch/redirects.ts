// What ftrace does for livepatch: each patched function has a pile of replacements, newest on top.

import { didYouMean } from '@klpkit/input';
import { EBUSY, EINVAL } from '@klpkit/sdk';
import type { Parts } from '../machine/machine.ts';
import { VMLINUX, type FunctionSymbol, type Module } from '../machine/module.ts';
import type { PatchState } from '../machine/task.ts';
import type { PatchedFunction, Patch, PatchedObject } from './patch.ts';

/** What is on a task's stack while it runs a function as this entry has it. */
export function codeOf(func: PatchedFunction): object | undefined {
  return func.replacement ?? func.original;
}

type RedirectParts = Parts<'log' | 'failures' | 'events'>;

/** Pieces that the compiler splits off a function, or pads it with. Only its entry calls ftrace. */
const NOT_AN_ENTRY = /\.cold(\.\d+)?$|^__(pfx|cfi)_/;

export class Redirects {
  ftraceEnabled = true;
  private readonly piles = new Map<FunctionSymbol, PatchedFunction[]>();
  private readonly parts: RedirectParts;

  constructor(parts: RedirectParts) {
    this.parts = parts;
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
  ): PatchedFunction | undefined {
    const pile = this.piles.get(symbol);
    const top = pile?.at(-1);
    const func = top?.patch === inTransition && state === 0 ? pile?.at(-2) : top;
    return func?.replacement && func;
  }

  /** The code that a task must be out of before it can start to use `func`. */
  codeUnder(func: PatchedFunction): object | undefined {
    const pile = this.piles.get(func.original!)!;
    if (pile.length === 1) return func.original;
    // Linux reads past its list for the oldest of several; no task is held up by that.
    const below = pile[pile.indexOf(func) - 1];
    return below && codeOf(below);
  }

  /** Finds the originals of an object's functions. */
  resolve(object: PatchedObject, module: Module): number {
    if (this.parts.failures.hit(`resolve:${object.name}`, object.name)) return -EINVAL;
    for (const func of object.funcs) {
      func.original = this.lookUp(module, func);
      if (!func.original) return -EINVAL;
    }
    object.module = module;
    return 0;
  }

  install(patch: Patch, object: PatchedObject): number {
    if (this.parts.failures.hit(`patch:${object.name}`, object.name)) return -EBUSY;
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

  withdraw(funcs: readonly PatchedFunction[]): void {
    for (const func of funcs) {
      const rest = this.piles.get(func.original!)?.filter((other) => other !== func);
      if (rest?.length) this.piles.set(func.original!, rest);
      else this.piles.delete(func.original!);
    }
  }

  private setPatched(patch: Patch, object: PatchedObject, patched: boolean): void {
    object.patched = patched;
    this.parts.events.emit({ type: 'object', patch: patch.name, object: object.name, patched });
  }

  private lookUp(module: Module, { name, sympos }: PatchedFunction): FunctionSymbol | undefined {
    const { log } = this.parts;
    const symbols = module.functionsNamed(name);
    if (symbols.length === 0) {
      log.write('err', `livepatch: symbol '${name}' not found in symbol table`);
      log.hint(
        `${module.name} has no function ${name}${didYouMean(name, module.functionNames())}`,
        name,
      );
    } else if (sympos === 0 && symbols.length > 1) {
      const object = module.name === VMLINUX ? '(null)' : module.name;
      log.write(
        'err',
        `livepatch: unresolvable ambiguity for symbol '${name}' in object '${object}'`,
      );
      log.hint(
        `${module.name} has ${symbols.length} functions named ${name}; choose one with sympos`,
        name,
      );
    } else if (sympos > symbols.length) {
      log.write(
        'err',
        `livepatch: symbol position ${sympos} for symbol '${name}' in object '${module.name}' not found`,
      );
      log.hint(
        `sympos ${sympos} is too high for ${name}, of which ${module.name} has ${symbols.length}`,
        name,
      );
    } else {
      return symbols[(sympos || 1) - 1];
    }
    return undefined;
  }

  private redirect(func: PatchedFunction): number {
    const original = func.original!;
    const pile = this.piles.get(original);
    const isPiece = NOT_AN_ENTRY.test(func.name);
    if (original.kind !== 'text' || isPiece) {
      this.parts.log.write('err', `livepatch: failed to find location for function '${func.name}'`);
      this.parts.log.hint(
        isPiece
          ? `${func.name} is not the entry of a function and cannot be patched; patch ${func.name.replace(NOT_AN_ENTRY, '')} instead`
          : `${func.name} is ${original.kind === 'init' ? '__init' : 'assembly'} code and cannot be patched; change its effect from a pre-patch or post-patch callback instead`,
        func.name,
      );
      return -EINVAL;
    }
    if (!pile && !this.ftraceEnabled) {
      this.parts.log.write(
        'err',
        `livepatch: failed to register ftrace handler for function '${func.name}' (${-EBUSY})`,
      );
      return -EBUSY;
    }
    this.piles.set(original, [...(pile ?? []), func]);
    return 0;
  }
}
