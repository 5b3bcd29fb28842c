import { moduleName } from '@klpkit/input';
import type { Callbacks, KernelFunction, KlpState, PatchDefinition } from '@klpkit/sdk';
import type { FunctionSymbol, Module } from '../machine/module.ts';

export interface PatchedFunction {
  readonly patch: Patch;
  readonly name: string;
  /** 0 when the name must be unique. */
  readonly sympos: number;
  /** Missing in the entries with which an atomic replace brings an original back. */
  readonly replacement: KernelFunction | undefined;
  /** Known while its object is loaded. */
  original?: FunctionSymbol | undefined;
}

export interface PatchedObject {
  readonly name: string;
  funcs: PatchedFunction[];
  readonly callbacks: Callbacks;
  /** Added by an atomic replace only to bring originals back. */
  readonly inherited: boolean;
  /** Set while the object is loaded. */
  module?: Module | undefined;
  patched: boolean;
  /** Pre-patch has succeeded, and post-unpatch has not yet run. */
  owesPostUnpatch: boolean;
}

export interface Patch {
  readonly name: string;
  readonly module: Module;
  readonly replace: boolean;
  readonly states: readonly KlpState[];
  objects: PatchedObject[];
  enabled: boolean;
  /** Tasks may still be in its code, so its module can never be unloaded. */
  forced: boolean;
}

/** The function's folder in sysfs, which is also what must be unique in an object. */
export function funcKey({ name, sympos }: PatchedFunction): string {
  return `${name},${sympos || 1}`;
}

function createObject(name: string, callbacks: Callbacks, inherited: boolean): PatchedObject {
  return { name, funcs: [], callbacks, inherited, patched: false, owesPostUnpatch: false };
}

export function createPatch(module: Module, definition: PatchDefinition): Patch {
  const { name, states } = module;
  const replace = definition.replace ?? false;
  const patch: Patch = {
    name,
    module,
    replace,
    states,
    objects: [],
    enabled: false,
    forced: false,
  };
  for (const { name: target, funcs, callbacks = {} } of definition.objects) {
    const object = createObject(moduleName(target), callbacks, false);
    object.funcs = funcs.map(({ oldName, newFunc, sympos = 0 }) => ({
      patch,
      name: oldName,
      sympos,
      replacement: newFunc,
    }));
    patch.objects.push(object);
  }
  return patch;
}

/** Makes an atomic replace cover every function of the older patches. */
export function coverOlderPatches(patch: Patch, older: readonly Patch[]): void {
  for (const { name, funcs } of older.flatMap(({ objects }) => objects)) {
    let object = patch.objects.find((own) => own.name === name);
    if (!object) patch.objects.push((object = createObject(name, {}, true)));
    const covered = new Set(object.funcs.map(funcKey));
    for (const func of funcs) {
      if (covered.has(funcKey(func))) continue;
      object.funcs.push({ patch, name: func.name, sympos: func.sympos, replacement: undefined });
    }
  }
}
