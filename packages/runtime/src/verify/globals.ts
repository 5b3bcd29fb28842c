// A global that a patch changes for good is a choice. One that some orders restore and others leave
// changed is a fault, and it takes two paths to show it: this watches one.

import type { Core } from '../kernel/core.ts';
import { VMLINUX, type Module, type Variable } from '../machine/module.ts';

const MAX_FIELD_DEPTH = 3;
const MAX_ELEMENTS = 8;

/** A global, or a field of one, and the value that it had before any patch touched it. */
export interface Original {
  reference: string;
  value: unknown;
}

export function keyOf({ reference, value }: Original): string {
  return `${reference}=${JSON.stringify(value)}`;
}

/** A plain value, and the element of a list that it is in, if it is in one. */
interface Leaf {
  value: unknown;
  element: object | undefined;
}

/** The plain values in a global, by path. Of a list only objects count, as they can be told apart when positions shift. */
function currentLeaves({ module, name, value: root }: Variable): Map<string, Leaf> {
  const leaves = new Map<string, Leaf>();
  const visit = (value: unknown, path: string, depth: number, element?: object): void => {
    if (value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value)) {
      leaves.set(path, { value, element });
    } else if (Array.isArray(value) && depth < MAX_FIELD_DEPTH) {
      for (const [index, each] of value.slice(0, MAX_ELEMENTS).entries())
        if (typeof each === 'object' && each !== null)
          visit(each, `${path}.${index}`, depth + 1, each);
    } else if (
      typeof value === 'object' &&
      Object.getPrototypeOf(value) === Object.prototype &&
      depth < MAX_FIELD_DEPTH
    ) {
      for (const [field, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(value)))
        if (/^\w+$/.test(field)) visit(descriptor.value, `${path}.${field}`, depth + 1, element);
    }
  };
  visit(root, module.name === VMLINUX || name.startsWith('/') ? name : `${module.name}:${name}`, 0);
  return leaves;
}

/** What all paths together have shown of the globals. */
export class GlobalHistory {
  /** Changed and then put back by a callback, in some order. */
  readonly restored = new Map<string, Original>();
  /** The bits of every number that a global has been changed to. */
  readonly bits = new Map<string, number>();
}

export class GlobalWatch {
  private readonly originals = new Map<Variable, Map<string, Leaf>>();
  private readonly changed = new Set<string>();
  /** Left changed by an earlier load, so that their present values are no originals. */
  private readonly spoilt = new Set<string>();
  private inCallback = false;
  private readonly history: GlobalHistory;
  private readonly core: Core;

  constructor(core: Core, history: GlobalHistory) {
    this.core = core;
    this.history = history;
    core.observers.onTouch = this.onTouch.bind(this);
    core.observers.aroundCallback = this.aroundCallback.bind(this);
    core.observers.aroundInit = this.aroundInit.bind(this);
  }

  /** A patch cannot be blamed for a global that someone else changes under it, as `act` may. */
  excuse<T>(act: () => T): T {
    const before = [...this.originals.keys()].map(
      (variable) => [variable, variable.value] as const,
    );
    const result = act();
    for (const [variable, value] of before)
      if (variable.value !== value) this.originals.get(variable)?.clear();
    return result;
  }

  /** Once no patch is loaded: what was left changed. */
  takeLeftovers(): Original[] {
    if (this.originals.size === 0 || this.core.modules.all().some(({ livepatch }) => livepatch))
      return [];
    const leftovers = this.look(false);
    for (const { reference } of leftovers) this.spoilt.add(reference);
    this.originals.clear();
    this.changed.clear();
    return leftovers;
  }

  private onTouch(variable: Variable): void {
    if (!this.originals.has(variable) && !variable.unwatched)
      this.originals.set(variable, currentLeaves(variable));
    this.look(this.inCallback);
  }

  private aroundCallback(starts: boolean): void {
    this.look(!starts);
    this.inCallback = starts;
  }

  /** What a callback saw while the module was COMING is no original if init then sets it. */
  private aroundInit(module: Module, init: () => number): number {
    const seen = [...this.originals]
      .filter(([variable]) => variable.module === module)
      .map(([variable, originals]) => ({ variable, originals, before: currentLeaves(variable) }));
    const status = init();
    for (const { variable, originals, before } of seen) {
      const after = currentLeaves(variable);
      for (const reference of new Set([...before.keys(), ...after.keys()])) {
        const leaf = after.get(reference);
        if (leaf?.value === before.get(reference)?.value) continue;
        if (leaf) originals.set(reference, leaf);
        else originals.delete(reference);
        this.changed.delete(reference);
      }
    }
    return status;
  }

  private look(byCallback: boolean): Original[] {
    const differing: Original[] = [];
    for (const [variable, originals] of this.originals) {
      const now = currentLeaves(variable);
      const isGone = variable.module.unloaded || variable.unwatched;
      for (const [reference, { value, element }] of originals) {
        if (this.spoilt.has(reference) || now.get(reference)?.element !== element) continue;
        const current = now.get(reference)?.value;
        if (isGone) {
          this.changed.delete(reference);
        } else if (current !== value) {
          differing.push({ reference, value });
          this.changed.add(reference);
          if (typeof current === 'number')
            this.history.bits.set(reference, (this.history.bits.get(reference) ?? 0) | current);
        } else if (this.changed.delete(reference) && byCallback) {
          this.history.restored.set(keyOf({ reference, value }), { reference, value });
        }
      }
      if (isGone) this.originals.delete(variable);
    }
    return differing;
  }
}
