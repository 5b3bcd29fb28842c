import type { Evaluator, Frame } from './frame.ts';
import { NEVER } from './logic.ts';
import { type Atom, NOTHING, type Value, just } from './values.ts';

/**
 * Loops over the patch's own iterators. Nothing is ever suspended: the code that produces the
 * elements runs as a call, and each time that it yields, the loop's body runs inside it.
 */
export class Producers {
  private readonly consumers = new Map<Atom, (element: Value) => void>();

  constructor(
    private readonly interpreter: Evaluator,
    private readonly stack: { frame: Frame },
  ) {}

  /** `produce` gets a token to `hand` its elements to. */
  drive(produce: (consumer: Value) => void, visit: (element: Value) => void): void {
    const { machine, memory } = this.interpreter;
    const { stack } = this;
    const token = memory.place('');
    const loopFrame = stack.frame;
    let left = NEVER;
    this.consumers.set(token, (element) => {
      const [producerFrame, before] = [stack.frame, machine.path];
      stack.frame = loopFrame;
      visit(element);
      stack.frame = producerFrame;
      // Where the body leaves the loop, the producer returns, through its `finally` blocks.
      const leaving = machine.logic.without(before, machine.path);
      left = machine.logic.or(left, leaving);
      if (leaving !== NEVER)
        producerFrame.jumps.push({ kind: 'return', guard: leaving, value: NOTHING });
    });
    produce(just(token));
    this.consumers.delete(token);
    machine.path = machine.logic.without(machine.path, left);
  }

  hand(consumer: Value, element: Value): Value {
    this.consumers.get(consumer[0]?.atom)?.(element);
    return NOTHING;
  }
}
