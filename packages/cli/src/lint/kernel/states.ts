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

  readonly #e: Interpreter;
  readonly #own = new Map<Atom, Place>();
  readonly #previous = new Map<Atom, Place>();

  constructor(interpreter: Interpreter) {
    this.#e = interpreter;
  }

  own(id: Atom): Value {
    const { m, memory } = this.#e;
    if (this.declared && !isUnknown(id) && !this.declared.has(id)) return just(null);
    if (!this.#own.has(id)) {
      const state = { ...memory.foreign('state', 'data'), origin: undefined };
      memory.initialize(state, 'id', just(id));
      memory.initialize(
        state,
        'version',
        just(this.declared?.get(id) ?? m.unknowns.fresh('version', 'data')),
      );
      memory.initialize(state, 'data', just(null));
      this.#own.set(id, state);
    }
    return just(this.#own.get(id));
  }

  /** Makes a C patch's own `struct klp_state` the state of its id. */
  adopt(id: Atom, state: Place): void {
    this.#own.set(id, state);
  }

  previous(id: Atom): Value {
    const { m, memory } = this.#e;
    if (this.hadPredecessor === NEVER) this.hadPredecessor = m.logic.choose('input');
    if (!this.#previous.has(id)) {
      const state = memory.foreign('the previous state', 'inherited');
      // An older patch that declares the state is taken to have filled it in.
      memory.initialize(state, 'data', just(m.unknowns.fresh('its data', 'inherited', 1)));
      this.#previous.set(id, state);
    }
    return m.narrow(m.select(this.#predecessorLives(), just(this.#previous.get(id)), just(null)));
  }

  /** After a reversed enable the older patch is in charge again, and needs its data. */
  checkRelease(atom: Atom, at: SourceLocation): void {
    const { m } = this.#e;
    const { run } = m;
    if (!isUnknown(atom) || atom.origin !== 'inherited' || run.role !== 'postUnpatch') return;
    m.journal.fault({
      group: `inherited ${nameOf(atom)}`,
      rank: 'use',
      guard: m.within(this.#predecessorLives()),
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

  #predecessorLives(): Guard {
    return this.#e.m.logic.without(this.hadPredecessor, this.replaced);
  }
}
