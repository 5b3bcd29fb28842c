// Keeps the account of shadow variables.

import type { Holding, Holdings } from './holdings.ts';
import type { Journal } from './journal.ts';
import type { Call, Return, Scene } from './scene.ts';

const KIND = 'shadow variable';

export class Shadows {
  private readonly scene: Scene;
  private readonly journal: Journal;
  private readonly holdings: Holdings;

  constructor(scene: Scene, journal: Journal, holdings: Holdings) {
    this.scene = scene;
    this.journal = journal;
    this.holdings = holdings;
  }

  called(call: Call): void {
    const [object, id, size] = call.args;
    const does = call.site.callee?.record?.effect?.does;
    const [existing] = this.where(({ key }) => key[0] === object && key[1] === id);
    if (does === 'shadow-free' && existing) this.holdings.give(existing, call);
    if (does === 'shadow-free-all')
      for (const holding of this.where(({ key }) => key[1] === object))
        this.holdings.give(holding, call);
    if (!existing) return;
    const { label, during, module } = existing.resource;
    const notes: [Call['site'], string][] = [
      [existing.call.site, `made in ${during} of ${module}`],
    ];
    if (does === 'shadow-alloc')
      this.journal.report(
        'duplicate-shadow',
        `klp_shadow_alloc in ${this.scene.during(call)} finds that ${label} exists`,
        { at: call.site, notes },
      );
    else if (does === 'shadow-get-or-alloc' && size! > existing.extent!.size)
      this.journal.report(
        'missing-field',
        `${call.site.module.name} asks for ${label} with ${size} bytes, and gets the one of ${existing.extent!.size} that ${module} made`,
        { at: call.site, notes },
      );
  }

  returned(call: Call, { result }: Return): void {
    const [object, id, size] = call.args;
    const existed = call.detail !== 0n;
    if (call.site.role[0] !== 'shadow' || result === 0n || existed) return;
    const extent = { start: result, size: size! };
    this.holdings.take(
      { kind: KIND, nature: 'shadow', key: [object!, id!], call, extent },
      `${KIND} ${id}`,
    );
  }

  /** The watcher has found a write in the room that it left after one. */
  overrun(data: bigint, offset: number): void {
    const [holding] = this.where((each) => each.extent!.start === data);
    if (!holding) return;
    this.journal.report(
      'missing-field',
      `${holding.resource.label} was made with ${holding.extent!.size} bytes, and is written at offset ${offset}`,
      { at: holding.call.site },
    );
  }

  private where(test: (holding: Holding) => boolean): Holding[] {
    return this.holdings.held.filter((holding) => holding.nature === 'shadow' && test(holding));
  }
}
