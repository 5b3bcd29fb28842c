import type { Variable } from '../ir.ts';
import { lookUpVariable } from './frame.ts';
import { type Mentions, mentionsOf } from './mentions.ts';
import {
  type Atom,
  type Place,
  type Scope,
  type Value,
  isClosure,
  isPlace,
  isReference,
} from './values.ts';

/** All that some code can get at, on any path: what it names, what that leads to, and so on. */
export class Reach {
  /** Pointers, functions and unknown values. */
  readonly atoms = new Set<Atom>();
  /** The variables that it names, apart from functions. */
  readonly variables = new Set<Place>();
  /** The patch's storage that it may write to. */
  readonly writable = new Set<Place>();
  /** The kernel's functions and globals that it names. */
  readonly externals = new Set<string>();
  /** Those of them that it gives a function of the patch's. */
  readonly givenFunctions = new Set<string>();
  /** Those that it gives the address of a function, string or table of the patch's. */
  readonly givenAddresses = new Set<string>();
  /** Where it stores such an address, apart from its own variables. */
  readonly storesAddressIn = new Set<'global' | 'object'>();
  /** Whether it leads to code that could not be read. */
  isOpen = false;

  private readonly pending: Atom[] = [];

  /** With `namesOnly`, it follows functions and not pointers. */
  constructor(private readonly namesOnly: boolean = false) {}

  addValues(values: readonly Value[]): this {
    for (const { atom } of values.flat()) this.pending.push(atom);
    return this.follow();
  }

  addCode(mentions: Mentions, scope: Scope): this {
    this.name(mentions, scope);
    return this.follow();
  }

  private name(mentions: Mentions, scope: Scope): void {
    const { variables, changed, handed, stored, externals, isOpen } = mentions;
    this.isOpen ||= isOpen;
    for (const name of externals) this.externals.add(name);
    const valueOf = (name: Variable | 'string'): Atom => {
      if (name === 'string') return name;
      const place = lookUpVariable(scope, name);
      return (
        place?.value?.map(({ atom }) => atom).find(isClosure) ??
        (place?.aggregate ? place : undefined)
      );
    };
    for (const [where, name] of stored) if (valueOf(name)) this.storesAddressIn.add(where);
    for (const [callee, name] of handed) {
      const value = valueOf(name);
      if (isClosure(value)) this.givenFunctions.add(callee);
      if (value) this.givenAddresses.add(callee);
    }
    for (const variable of variables) {
      if (variable.isConstant && this.namesOnly) continue;
      const place = lookUpVariable(scope, variable);
      if (!place) continue;
      const held = (place.value ?? []).map(({ atom }) => atom);
      if (!held.some(isClosure)) this.variables.add(place);
      this.pending.push(...held);
      if (changed.has(variable) || place.aggregate || place.fields) this.pending.push(place);
    }
  }

  private follow(): this {
    while (this.pending.length > 0) {
      const atom = this.pending.pop();
      if (!isReference(atom) || this.atoms.has(atom)) continue;
      this.atoms.add(atom);
      if (isClosure(atom)) this.name(mentionsOf(atom.node), atom.scope);
      else if (atom.kind === 'external') this.externals.add(atom.name);
      if (!isPlace(atom) || this.namesOnly) continue;
      if (!atom.origin) this.writable.add(atom);
      for (const option of atom.value ?? []) this.pending.push(option.atom);
      for (const field of atom.fields?.values() ?? []) this.pending.push(field);
    }
    return this;
  }
}
