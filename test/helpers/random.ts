/** Seeded choices: the same seed gives the same sequence everywhere. */
export class Random {
  constructor(private state: number) {}

  /** From 0 up to 1: a Weyl sequence through a multiply-and-shift mixer. */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.next() * items.length)]!;
  }

  /** Each item with the given probability, in a random order. */
  subset<T>(items: readonly T[], probability: number): T[] {
    return items
      .filter(() => this.chance(probability))
      .map((item) => ({ item, rank: this.next() }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ item }) => item);
  }

  /** A group by its weight, then one of its items. Empty groups are passed over. */
  weighted<T>(groups: [weight: number, items: readonly T[]][]): T {
    const open = groups.filter(([weight, items]) => weight > 0 && items.length > 0);
    let left = this.next() * open.reduce((sum, [weight]) => sum + weight, 0);
    const [, items] = open.find(([weight]) => (left -= weight) < 0) ?? open[0]!;
    return this.pick(items);
  }
}
