// A global that a patch changes for good is a choice. One that some orders restore and others leave
// changed is a fault, and it takes two paths to show it: this watches one.

import type { Core } from '../kernel/core.ts';
import { VMLINUX, type Variable } from '../machine/module.ts';

const MAX_FIELD_DEPTH = 3;

/** A global, or a field of one, and the value that it had before any patch touched it. */
export interface Original {
  reference: string;
  value: unknown;
}

export function keyOf({ reference, value }: Original): string {
  return `${reference}=${JSON.stringify(value)}`;
}

/** The plain values in a global, by path. Lists are left out, as their positions shift. */
function leavesOf(
  value: unknown,
  path: string,
  leaves: Map<string, unknown> = new Map(),
  depth: number = 0,
): Map<string, unknown> {
  if (value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value))
    return leaves.set(path, value);
  if (
    typeof value !== 'object' ||
    Object.getPrototypeOf(value) !== Object.prototype ||
    depth === MAX_FIELD_DEPTH
  )
    return leaves;
  for (const [field, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(value))) {
    if (/^\w+$/.test(field)) leavesOf(descriptor.value, `${path}.${field}`, leaves, depth + 1);
  }
  return leaves;
}

function currentLeaves({ module, name, value }: Variable): Map<string, unknown> {
  return leavesOf(
    value,
    module.name === VMLINUX || name.startsWith('/') ? name : `${module.name}:${name}`,
  );
}

/** What all paths together have shown of the globals. */
export class GlobalHistory {
  /** Changed and then put back by a callback, in some order. */
  readonly restored = new Map<string, Original>();
  /** The bits of every number that a global has been changed to. */
  readonly bits = new Map<string, number>();
}

export class GlobalWatch {
  private readonly originals = new Map<Variable, Map<string, unknown>>();
  private readonly changed = new Set<string>();
  /** Left changed by an earlier load, so that their present values are no originals. */
  private readonly spoilt = new Set<string>();
  private readonly history: GlobalHistory;
  private readonly core: Core;

  constructor(core: Core, history: GlobalHistory) {
    this.core = core;
    this.history = history;
    let inCallback = false;
    core.observers.onTouch = (variable) => {
      if (!this.originals.has(variable) && !variable.unwatched)
        this.originals.set(variable, currentLeaves(variable));
      this.look(inCallback);
    };
    core.observers.aroundCallback = (starts) => {
      this.look(!starts);
      inCallback = starts;
    };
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

  private look(byCallback: boolean): Original[] {
    const differing: Original[] = [];
    for (const [variable, originals] of this.originals) {
      const now = currentLeaves(variable);
      const isGone = variable.module.unloaded || variable.unwatched;
      for (const [reference, value] of originals) {
        if (this.spoilt.has(reference)) continue;
        const current = now.get(reference);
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
