// What the patches hold, whatever its kind.

import type { Acquisition, HeldResource } from '@klpkit/sdk';
import type { Journal } from './journal.ts';
import type { Site } from './plan.ts';
import type { Call, Scene } from './scene.ts';

export interface Holding {
  kind: string;
  nature: Acquisition['nature'] | 'shadow';
  key: bigint[];
  call: Call;
  resource: HeldResource;
  /** Other arguments that a release may give, with a hash of the first as a string. */
  alias?: { key: bigint[]; name: bigint } | undefined;
  /** The key of what it lives in. */
  within?: bigint | undefined;
  /** The memory that is its own. */
  extent?: { start: bigint; size: bigint } | undefined;
  isAtomic?: boolean | undefined;
  /** Why it may have been given back unseen. */
  doubt?: string | undefined;
}

export const contains = ({ extent }: Holding, address: bigint): boolean =>
  extent !== undefined && address >= extent.start && address < extent.start + extent.size;

export class Holdings {
  readonly held: Holding[] = [];
  /** Each with the call that gave it back, unless the kernel did. */
  readonly released: { holding: Holding; by: Call | undefined }[] = [];
  private readonly scene: Scene;
  private readonly journal: Journal;
  private count = 0;

  constructor(scene: Scene, journal: Journal) {
    this.scene = scene;
    this.journal = journal;
  }

  /** As `mutex "lock"`, or else `allocation from kzalloc`. */
  label(kind: string, key: readonly bigint[], site: Site): string {
    const name = key.map((value) => this.scene.nameAt(value)).findLast(Boolean);
    return name ? `${kind} "${name}"` : `${kind} from ${this.journal.nameOf(site)}`;
  }

  take(
    taken: Omit<Holding, 'resource'>,
    label: string = this.label(taken.kind, taken.key, taken.call.site),
  ): void {
    const { kind, call } = taken;
    const resource: HeldResource = {
      id: ++this.count,
      kind,
      label,
      module: call.site.module.name,
      task: String(call.task),
      during: this.scene.during(call),
      location: this.journal.locate(call.site),
    };
    this.held.push({ ...taken, resource });
    this.journal.add({ type: 'acquire', resource });
  }

  /** With all that lives in it. */
  give(holding: Holding, by: Call | undefined): void {
    if (!this.drop(holding)) return;
    this.released.push({ holding, by });
    this.journal.add({
      type: 'release',
      resource: holding.resource,
      location: this.journal.locate(by?.site),
    });
    // A reference says nothing of how long its object lasts.
    if (holding.nature !== 'object' && holding.nature !== 'memory' && holding.kind !== 'kobject')
      return;
    for (const inner of this.held.filter(({ within }) => within && within === holding.key[0]))
      this.give(inner, by);
  }

  leak(holding: Holding): void {
    this.drop(holding);
    this.journal.add({ type: 'leak', resource: holding.resource });
  }

  drop(holding: Holding): boolean {
    const index = this.held.lastIndexOf(holding);
    return index >= 0 && this.held.splice(index, 1).length > 0;
  }
}
