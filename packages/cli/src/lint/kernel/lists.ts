import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  type Value,
  isPlace,
  just,
  nameOf,
  only,
} from '../analysis/values.ts';
import type { Effect } from '../knowledge.ts';
import { isOwn } from './context.ts';
import type { Ledger } from './ledger.ts';

const LINKS = ['next', 'prev', 'first'];

/** `container_of`. What the patch does not own stands for its own container. */
export function containerOf({ m }: Interpreter, { args }: KernelCall): Value {
  const [member] = nameOf(only(args[1])).split(/\W/);
  return m.each(args[0] ?? NOTHING, (pointer) => {
    if (!isPlace(pointer)) return just(pointer);
    for (let place = pointer; place.parent; place = place.parent)
      if (place.key === member) return just(place.parent);
    return isOwn(pointer) ? m.guess('a container that was not found') : just(pointer);
  });
}

/** C's linked lists and hash tables, when the head is the patch's own. Order is not kept. */
export class Lists {
  /** For each head, a field for each insertion: the node while it is in the list, else null. */
  readonly #slots = new Map<Atom, Place[]>();
  readonly #e: Interpreter;
  readonly #ledger: Ledger;

  constructor(interpreter: Interpreter, ledger: Ledger) {
    this.#e = interpreter;
    this.#ledger = ledger;
  }

  /** `otherwise` is the result for a list that is the kernel's, or that other code has changed. */
  apply(
    { operation }: Extract<Effect, { does: 'list' }>,
    call: KernelCall,
    otherwise: () => Value,
  ): Value {
    const { m, operators } = this.#e;
    const [subject = NOTHING, node = NOTHING] = call.args;
    return m.each(subject, (atom) => {
      if (operation === 'remove') return this.#remove(atom, call);
      const head = isPlace(atom) && isOwn(atom) && atom.unset !== 'unknown' ? atom : undefined;
      if (operation === 'add')
        return head ? this.#add(head, node, call) : this.#ledger.loseReachable(node, 'escaped');
      if (!head) return otherwise();
      const nodes = (this.#slots.get(head) ?? []).map((slot) => this.#e.memory.read(slot));
      if (operation === 'nodes') return this.#toArray(nodes, call);
      return m.narrow(
        nodes.reduce((rest, next) => m.select(operators.truth(next), next, rest), just(null)),
      );
    });
  }

  #add(head: Place, node: Value, { at }: KernelCall): void {
    const { m, memory } = this.#e;
    const slots = this.#slots.get(head) ?? [];
    const slot = memory.initialize(head, `entry ${slots.length}`, just(null));
    this.#slots.set(head, [...slots, slot]);
    memory.write(slot, m.narrow(node), at);
    for (const { atom } of node) {
      const holding = this.#ledger.ownerOf(atom);
      if (holding) holding.home = head;
    }
    // Code that follows the links by hand is not followed.
    for (const link of LINKS) memory.write(memory.field(head, link), m.guess('a list link'), at);
  }

  #remove(node: Atom, { at }: KernelCall): void {
    const { m, memory } = this.#e;
    for (const slot of [...this.#slots.values()].flat())
      m.branch(
        m.where(memory.read(slot), (atom) => atom === node),
        () => memory.write(slot, just(null), at),
      );
  }

  #toArray(nodes: Value[], { at }: KernelCall): Value {
    const { m, memory, operators } = this.#e;
    const array = memory.array();
    const length = memory.field(array, 'length');
    for (const node of nodes)
      m.branch(operators.truth(node), () =>
        m.each(memory.read(length), (index) => {
          memory.write(memory.field(array, index), m.narrow(node), at);
          memory.write(length, just(Number(index) + 1), at);
        }),
      );
    return just(array);
  }
}
