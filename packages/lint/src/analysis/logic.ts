// Sets of paths, as reduced ordered binary decision diagrams. Independent branches add to a
// diagram's size where a list of paths would multiply, and equal sets are the same number.

/** A set of paths. */
export type Guard = number;
export const NEVER: Guard = 0;
export const ALWAYS: Guard = 1;

/**
 * Why paths part: the order of events, a call that fails, a value that the system supplies, or a
 * `guess` that stands for what the analysis lost track of.
 */
export type Cause = 'event' | 'failure' | 'input' | 'guess';

/** One path, as the choices that are true on it. */
export type Witness = ReadonlySet<number>;

export class BudgetExceeded extends Error {}

const MAX_NODES = 2 ** 20;
const MAX_OPERATIONS = 2_500_000;
const FIRST_CAPACITY = 512;
const LEVELS_PER_CHOICE = 2 ** 22;

const hash = (a: number, b: number, c: number): number => {
  const mixed = Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b) + Math.imul(c, 0xc2b2ae35);
  return mixed ^ (mixed >>> 15);
};

export class Logic {
  /** Why each choice was made. Choice 0 stands for the two constants. */
  readonly causes: Cause[] = ['event'];
  /** How many choices depend on unknown values. */
  inputs = 0;
  hasGuesses = false;
  /** New choices sort next to this one, which keeps `if (a) fallible()` small however often it occurs. */
  anchor = 0;

  private readonly levels: number[] = [-1];
  private readonly choice: number[] = [0, 0];
  private readonly low: Guard[] = [NEVER, ALWAYS];
  private readonly high: Guard[] = [NEVER, ALWAYS];
  private nodes = new Int32Array(FIRST_CAPACITY);
  private memo = new Int32Array(FIRST_CAPACITY * 4);
  private operations = 0;

  /** The paths on which a new choice is true. */
  choose(cause: Cause): Guard {
    const choice = this.causes.push(cause) - 1;
    if (cause === 'input' || cause === 'guess') this.inputs++;
    this.hasGuesses ||= cause === 'guess';
    // The newest choice goes on top, so that narrowing a path is one new node.
    const group = this.anchor ? Math.floor(this.levels[this.anchor]! / LEVELS_PER_CHOICE) : choice;
    this.levels.push(group * LEVELS_PER_CHOICE + choice);
    return this.node(choice, NEVER, ALWAYS);
  }

  /** The choice that a guard tests first. */
  top(guard: Guard): number {
    return this.choice[guard]!;
  }

  and(a: Guard, b: Guard): Guard {
    return a < b ? this.select(a, b, NEVER) : this.select(b, a, NEVER);
  }

  or(a: Guard, b: Guard): Guard {
    return a < b ? this.select(a, ALWAYS, b) : this.select(b, ALWAYS, a);
  }

  not(guard: Guard): Guard {
    return this.select(guard, NEVER, ALWAYS);
  }

  without(a: Guard, b: Guard): Guard {
    return a === b ? NEVER : this.select(b, NEVER, a);
  }

  any(guards: readonly Guard[]): Guard {
    return guards.reduce((union, guard) => this.or(union, guard), NEVER);
  }

  /** If, then, else. */
  select(test: Guard, then: Guard, otherwise: Guard): Guard {
    if (test === ALWAYS) return then;
    if (test === NEVER) return otherwise;
    if (then === test) then = ALWAYS;
    if (otherwise === test) otherwise = NEVER;
    if (then === otherwise) return then;
    if (then === ALWAYS && otherwise === NEVER) return test;
    const memo = this.memo;
    const slot = (hash(test, then, otherwise) << 2) & (memo.length - 1);
    if (memo[slot] === test && memo[slot + 1] === then && memo[slot + 2] === otherwise)
      return memo[slot + 3]!;
    if (++this.operations > MAX_OPERATIONS) throw new BudgetExceeded();

    const top = this.higher(this.top(test), this.higher(this.top(then), this.top(otherwise)));
    const low = this.cofactor(this.low, top, test, then, otherwise);
    const high = this.cofactor(this.high, top, test, then, otherwise);
    const result = this.node(top, low, high);
    memo[slot] = test;
    memo[slot + 1] = then;
    memo[slot + 2] = otherwise;
    memo[slot + 3] = result;
    return result;
  }

  /** The paths that are in `guard` whichever way the selected choices go. */
  forAll(guard: Guard, selected: (choice: number) => boolean): Guard {
    const done = new Map<Guard, Guard>();
    const visit = (node: Guard): Guard => {
      if (node <= ALWAYS) return node;
      let result = done.get(node);
      if (result === undefined) {
        const [choice, low, high] = [
          this.top(node),
          visit(this.low[node]!),
          visit(this.high[node]!),
        ];
        result = selected(choice) ? this.and(low, high) : this.node(choice, low, high);
        done.set(node, result);
      }
      return result;
    };
    return visit(guard);
  }

  exists(guard: Guard, selected: (choice: number) => boolean): Guard {
    return this.not(this.forAll(this.not(guard), selected));
  }

  /** The choices that a guard depends on. */
  support(guard: Guard): Set<number> {
    const nodes = new Set([guard]);
    for (const node of nodes) if (node > ALWAYS) nodes.add(this.low[node]!).add(this.high[node]!);
    return new Set([...nodes].flatMap((node) => (node > ALWAYS ? this.top(node) : [])));
  }

  /** The path of a non-empty guard with the fewest events and failures. */
  shortest(guard: Guard): Witness {
    const costs = new Map([
      [NEVER, Infinity],
      [ALWAYS, 0],
    ]);
    const costIfTrue = (node: Guard): number =>
      cost(this.high[node]!) + (this.causes[this.top(node)] === 'input' ? 0 : 1);
    const cost = (node: Guard): number => {
      if (!costs.has(node)) costs.set(node, Math.min(cost(this.low[node]!), costIfTrue(node)));
      return costs.get(node)!;
    };
    const witness = new Set<number>();
    for (let node = guard; node > ALWAYS;) {
      const taken = costIfTrue(node) < cost(this.low[node]!);
      if (taken) witness.add(this.top(node));
      node = (taken ? this.high : this.low)[node]!;
    }
    return witness;
  }

  holds(guard: Guard, witness: Witness): boolean {
    let node = guard;
    while (node > ALWAYS) node = (witness.has(this.top(node)) ? this.high : this.low)[node]!;
    return node === ALWAYS;
  }

  /** Allows the work of explaining what was found, even when finding it spent the budget. */
  renewBudget(): void {
    this.operations = 0;
  }

  private higher(a: number, b: number): number {
    return this.levels[a]! > this.levels[b]! ? a : b;
  }

  private cofactor(side: Guard[], top: number, test: Guard, then: Guard, otherwise: Guard): Guard {
    return this.select(
      this.top(test) === top ? side[test]! : test,
      this.top(then) === top ? side[then]! : then,
      this.top(otherwise) === top ? side[otherwise]! : otherwise,
    );
  }

  private node(choice: number, low: Guard, high: Guard): Guard {
    if (low === high) return low;
    const slot = this.find(choice, low, high);
    if (this.nodes[slot]) return this.nodes[slot];
    const node = this.choice.push(choice) - 1;
    this.low.push(low);
    this.high.push(high);
    this.nodes[slot] = node;
    if (node * 2 > this.nodes.length) this.grow();
    if (node === MAX_NODES) throw new BudgetExceeded();
    return node;
  }

  private find(choice: number, low: Guard, high: Guard): number {
    const mask = this.nodes.length - 1;
    for (let slot = hash(choice, low, high) & mask; ; slot = (slot + 1) & mask) {
      const node = this.nodes[slot]!;
      if (!node) return slot;
      if (this.choice[node] === choice && this.low[node] === low && this.high[node] === high)
        return slot;
    }
  }

  private grow(): void {
    this.nodes = new Int32Array(this.nodes.length * 4);
    this.memo = new Int32Array(Math.min(this.nodes.length, MAX_NODES) * 4);
    for (let node = 2; node < this.choice.length; node++)
      this.nodes[this.find(this.choice[node]!, this.low[node]!, this.high[node]!)] = node;
  }
}
