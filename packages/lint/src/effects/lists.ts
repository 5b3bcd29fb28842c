import type { FunctionEffect } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  type Value,
  isOwn,
  isPlace,
  just,
  nameOf,
  only,
} from '../analysis/values.ts';
import type { PathLedger } from './path-ledger.ts';
import type { StoredPointers } from './stored-pointers.ts';

const LINKS = ['next', 'prev', 'first'];

/** `container_of`. What the patch does not own stands for its own container. */
export function containerOf({ machine }: Interpreter, { args }: KernelCall): Value {
  const [member] = nameOf(only(args[1])).split(/\W/);
  return machine.each(args[0] ?? NOTHING, (pointer) => {
    if (!isPlace(pointer)) return just(pointer);
    for (let place = pointer; place.parent; place = place.parent)
      if (place.key === member) return just(place.parent);
    return isOwn(pointer) ? machine.guess('a container that was not found') : just(pointer);
  });
}

/** Linked lists and hash tables, when the head is the patch's own. Order is not kept. */
export class Lists {
  /** For each head, a field for each insertion: the node while it is in the list, else null. */
  private readonly slots = new Map<Atom, Place[]>();

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly pointers: StoredPointers,
  ) {}

  /** `otherwise` is the result for a list that is the kernel's, or that other code has changed. */
  apply(
    { operation }: Extract<FunctionEffect, { does: 'list' }>,
    call: KernelCall,
    otherwise: () => Value,
  ): Value {
    const { machine, operators } = this.interpreter;
    const [subject = NOTHING, node = NOTHING] = call.args;
    return machine.each(subject, (atom) => {
      if (operation === 'remove') return this.remove(atom, call);
      const head = isPlace(atom) && isOwn(atom) && atom.unset !== 'unknown' ? atom : undefined;
      if (operation === 'add')
        return head ? this.add(head, node, call) : this.addToKernels(atom, node, call);
      if (!head) return otherwise();
      const nodes = (this.slots.get(head) ?? []).map((slot) => this.interpreter.memory.read(slot));
      if (operation === 'nodes') return this.toArray(nodes, call);
      return machine.narrow(
        nodes.reduce((rest, next) => machine.select(operators.truth(next), next, rest), just(null)),
      );
    });
  }

  private add(head: Place, node: Value, { at }: KernelCall): void {
    const { machine, memory } = this.interpreter;
    const slots = this.slots.get(head) ?? [];
    const slot = memory.initialize(head, `entry ${slots.length}`, just(null));
    this.slots.set(head, [...slots, slot]);
    memory.write(slot, machine.narrow(node), at);
    for (const { atom } of node) {
      const holding = this.ledger.ownerOf(atom);
      if (holding) holding.home = head;
    }
    // Code that follows the links by hand is not followed.
    for (const link of LINKS)
      memory.write(memory.field(head, link), machine.guess('a list link'), at);
  }

  private addToKernels(list: Atom, node: Value, { at }: KernelCall): void {
    const { machine, memory } = this.interpreter;
    const head = memory.objectOf(list);
    this.ledger.loseReachable(node, 'escaped');
    if (head?.origin && head.origin !== 'guess')
      machine.each(node, (atom) => this.pointers.link(atom, head, at));
  }

  private remove(node: Atom, { at }: KernelCall): void {
    const { machine, memory } = this.interpreter;
    this.pointers.unlink(node);
    for (const slot of [...this.slots.values()].flat())
      machine.branch(
        machine.where(memory.read(slot), (atom) => atom === node),
        () => memory.write(slot, just(null), at),
      );
  }

  private toArray(nodes: Value[], { at }: KernelCall): Value {
    const { machine, memory, operators } = this.interpreter;
    const array = memory.array();
    const length = memory.field(array, 'length');
    for (const node of nodes)
      machine.branch(operators.truth(node), () =>
        machine.each(memory.read(length), (index) => {
          memory.write(memory.field(array, index), machine.narrow(node), at);
          memory.write(length, just(Number(index) + 1), at);
        }),
      );
    return just(array);
  }
}
