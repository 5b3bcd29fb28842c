// Pointers to a module's functions and static data, in memory that outlives the module.

import type { KernelFunction, SourceLocation } from '@klpkit/sdk';
import { closureOf } from '../loader/hooks.ts';
import { noteAt } from './faults.ts';
import type { Parts } from './machine.ts';
import type { Module } from './module.ts';
import { StateWalk } from './state.ts';

export interface Pointer {
  module: Module;
  /** Where in the module's code the function or object is defined. */
  site: number;
  what: 'function' | 'static object';
}

/** Memory that is not a patch's. */
interface Place {
  name: string;
  value: unknown;
  /** Where a patch last used it. */
  touchedAt?: SourceLocation | undefined;
}

type DanglingParts = Parts<'modules' | 'ledger' | 'kernelObjects'>;

/** An instance points to the methods of its class. */
function codeOf(object: object): unknown[] {
  if (typeof object === 'function') return [object];
  const prototype: object | null = Object.getPrototypeOf(object);
  if (!prototype || prototype === Object.prototype || prototype === Array.prototype) return [];
  return Object.values(Object.getOwnPropertyDescriptors(prototype)).map(({ value }) => value);
}

function pointerTo(object: object, modules: readonly Module[]): Pointer | undefined {
  const owner = modules.find(({ staticData }) => staticData.has(object));
  if (owner) return { module: owner, site: owner.staticData.get(object)!, what: 'static object' };
  for (const code of codeOf(object)) {
    const closure = typeof code === 'function' ? closureOf(code as KernelFunction) : undefined;
    const module = closure && modules.find((each) => each === closure.module);
    if (module) return { module, site: closure.site, what: 'function' };
  }
  return undefined;
}

/** The pointers into these modules that a value holds at any depth, short of the objects in `except`. */
export function pointersIn(
  value: unknown,
  modules: readonly Module[],
  except?: ReadonlyMap<object, unknown>,
): Pointer[] {
  const pointers: Pointer[] = [];
  new StateWalk((object) => {
    const pointer = pointerTo(object, modules);
    if (pointer) pointers.push(pointer);
    return !pointer && !except?.has(object);
  }).add(value);
  return pointers;
}

/** What callers and the kernel's subsystems keep, which no variable need point to. */
export function unnamedPlaces({ ledger, kernelObjects }: DanglingParts): Place[] {
  const places: Place[] = [];
  for (const [value, name] of kernelObjects) places.push({ name, value });
  for (const { owner, succession, label, resource, handle } of ledger.holdings)
    if (!owner.livepatch && succession === 'reachable')
      places.push({ name: `the ${label} from ${resource.during}`, value: handle });
  return places;
}

function placesOutside(parts: DanglingParts, module: Module): Place[] {
  const others = parts.modules.all();
  const globals: Place[] = [];
  for (const { variables } of others)
    for (const variable of variables.values())
      if (typeof variable.value === 'object' || typeof variable.value === 'function')
        globals.push(variable);
  // What other modules do among themselves is not the patch's fault.
  if (!module.livepatch) return globals.filter(({ touchedAt }) => touchedAt);
  const statics = others
    .filter(({ livepatch, program }) => !livepatch && program)
    .map((other) => ({ name: `the data of ${other.name}`, value: other.statics() }));
  return [...globals, ...unnamedPlaces(parts), ...statics];
}

/** Reports what still points into a module that has gone. */
export function findDanglingPointers(parts: DanglingParts & Parts<'faults'>, module: Module): void {
  const reported = new Set<number>();
  const modules = [module];
  for (const { name, value, touchedAt } of placesOutside(parts, module)) {
    // One object may be in several places, but each global that a patch has used is a fault of its own.
    const pointer = pointersIn(value, modules).find(({ site }) => touchedAt ?? !reported.has(site));
    if (!pointer) continue;
    reported.add(pointer.site);
    const definedAt = module.program?.locate(pointer.site);
    const target = touchedAt ? 'into' : `to this ${pointer.what} of`;
    parts.faults.report(
      'unloaded-code',
      `${name} still points ${target} ${module.name}, which is unloaded`,
      {
        location: touchedAt ?? definedAt,
        notes: touchedAt ? noteAt(definedAt, `the ${pointer.what}`) : [],
        stack: [],
        help: 'Put the original back before the module can be unloaded. Its exit runs even after an atomic replace, which skips the unpatch callbacks. For data, store a copy in allocated memory.',
      },
    );
  }
}
