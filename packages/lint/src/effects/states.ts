import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter } from '../analysis/interpreter.ts';
import { callbackOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import { type Atom, type Place, type Value, isUnknown, just, nameOf } from '../analysis/values.ts';

/** System states: this patch's own, and those of an older patch that may or may not be there. */
export class States {
  /** The versions that the patch declares, by id. Undefined when source does not tell. */
  declared: ReadonlyMap<Atom, number> | undefined;
  /** The paths on which an older patch was loaded first. */
  hadPredecessor: Guard = NEVER;
  /** The paths on which this patch has replaced it. */
  replaced: Guard = NEVER;

  private readonly interpreter: Interpreter;
  private readonly ownById = new Map<Atom, Place>();
  private readonly previousById = new Map<Atom, Place>();

  constructor(interpreter: Interpreter) {
    this.interpreter = interpreter;
  }

  own(id: Atom): Value {
    const { machine, memory } = this.interpreter;
    if (this.declared && !isUnknown(id) && !this.declared.has(id)) return just(null);
    if (!this.ownById.has(id)) {
      const state = { ...memory.foreign('state', 'data'), origin: undefined };
      memory.initialize(state, 'id', just(id));
      memory.initialize(
        state,
        'version',
        just(this.declared?.get(id) ?? machine.unknowns.fresh('version', 'data')),
      );
      memory.initialize(state, 'data', just(null));
      this.ownById.set(id, state);
    }
    return just(this.ownById.get(id));
  }

  /** Makes a C patch's own `struct klp_state` the state of its id. */
  adopt(id: Atom, state: Place): void {
    this.ownById.set(id, state);
  }

  previous(id: Atom): Value {
    const { machine, memory } = this.interpreter;
    if (this.hadPredecessor === NEVER) this.hadPredecessor = machine.logic.choose('input');
    if (!this.previousById.has(id)) {
      const state = memory.foreign('the previous state', 'inherited');
      // An older patch that declares the state is taken to have filled it in.
      memory.initialize(state, 'data', just(machine.unknowns.fresh('its data', 'inherited', 1)));
      this.previousById.set(id, state);
    }
    return machine.narrow(
      machine.select(this.predecessorLives(), just(this.previousById.get(id)), just(null)),
    );
  }

  /** After a reversed enable the older patch is in charge again, and needs its data. */
  checkRelease(atom: Atom, at: SourceLocation): void {
    const { machine } = this.interpreter;
    const { run } = machine;
    if (!isUnknown(atom) || atom.origin !== 'inherited' || run.role !== 'postUnpatch') return;
    machine.journal.fault({
      group: `inherited ${nameOf(atom)}`,
      rank: 'use',
      guard: machine.within(this.predecessorLives()),
      explain: () => ({
        kind: 'unmatched-release',
        location: at,
        subject: "the older patch's state data",
        detail: `is freed by ${run.label} without being held: after a reversed enable the older patch still uses it`,
        callback: callbackOf(run),
        notes: [],
      }),
    });
  }

  private predecessorLives(): Guard {
    return this.interpreter.machine.logic.without(this.hadPredecessor, this.replaced);
  }
}
