// Follows the words of the kernel's variables that the patches change.

import { functionOf, type Place } from '../module/module-file.ts';
import type { Journal } from './journal.ts';
import type { Scene, Stage } from './scene.ts';

const UNDOING: readonly (Stage['name'] | undefined)[] = ['pre-unpatch', 'post-unpatch', 'exit'];

export interface ChangedWord {
  symbol: string;
  offset: number;
  /** As a script names it: `symbol`, or `symbol+offset`. */
  name: string;
  original: number;
  value: number;
  /** The last change. */
  place: Place | undefined;
  /** Whether an unpatch callback or an exit has put it back at some time. */
  wasRestored: boolean;
  /** A store to it in an unpatch callback or an exit that has run since it was changed. */
  restore: Place | undefined;
}

/** From the kernel's `symbol+0x4/0x10`. */
function partsOf(text: string): { symbol: string; offset: number; name: string } {
  const [, symbol = text, hex = '0'] = /^(.+)\+(0x[\da-f]+)\//.exec(text) ?? [];
  return {
    symbol,
    offset: Number(hex),
    name: Number(hex) === 0 ? symbol : `${symbol}+${Number(hex)}`,
  };
}

export class Globals {
  readonly words = new Map<bigint, ChangedWord>();
  private readonly scene: Scene;
  private readonly journal: Journal;

  constructor(scene: Scene, journal: Journal) {
    this.scene = scene;
    this.journal = journal;
  }

  changed(task: number, address: bigint, before: number, value: number, symbolText: string): void {
    const { symbol, offset, name } = partsOf(symbolText);
    const stage = this.scene.stageOf(task);
    const { original = before, wasRestored = false } = this.words.get(address) ?? {};
    this.words.set(address, {
      symbol,
      offset,
      name,
      original,
      value,
      restore: undefined,
      place: this.storeTo(symbol, offset, stage),
      wasRestored: wasRestored || (value === original && UNDOING.includes(stage?.name)),
    });
  }

  /** A restore that writes what is there already changes nothing, so only its instruction shows it. */
  ended(stage: Stage): void {
    if (!UNDOING.includes(stage.name)) return;
    for (const word of this.words.values()) {
      const store = this.storeTo(word.symbol, word.offset, stage);
      if (store !== stage.place && functionOf(store) === functionOf(stage.place))
        word.restore = store;
    }
  }

  dangles(address: bigint, pointer: bigint, symbolText: string): void {
    const target = this.scene.nameAt(pointer);
    const { module } = this.scene.placeAt(pointer) ?? {};
    const what = target ? `"${target}" in ${module!.name}` : (module?.name ?? 'the patch');
    this.journal.report(
      'unloaded-code',
      `global ${partsOf(symbolText).name} still points at ${what}, which is unloaded`,
      { at: this.words.get(address)?.place },
    );
    // Its halves say nothing more.
    for (const half of [address & ~7n, address | 4n]) this.words.delete(half);
  }

  /** The store in the running function if there is one, or else any store to that word. */
  private storeTo(symbol: string, offset: number, stage: Stage | undefined): Place | undefined {
    const { loaded, plan } = this.scene;
    const stores = plan.stores.filter(
      (store) =>
        store.symbol === symbol &&
        store.at - offset < 4 &&
        offset - store.at < 8 &&
        (stage ? store.module === stage.module : loaded.has(store.module)),
    );

    return (
      stores.findLast((store) => functionOf(store) === functionOf(stage?.place)) ??
      stores[0] ??
      stage?.place
    );
  }
}
