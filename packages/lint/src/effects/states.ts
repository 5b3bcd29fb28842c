import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { deedOf } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { Write } from '../analysis/memory.ts';
import { type Atom, type Place, type Value, isUnknown, just, nameOf } from '../analysis/values.ts';
import { type Thing, isUndoing } from '../findings/finding.ts';
import { locationKey } from '../location.ts';
import type { Holding, PathLedger } from './path-ledger.ts';

const OLDER_DATA: Thing = { kind: "older patch's state data", nature: 'memory' };

/** System states: this patch's own, and those of an older patch that may or may not be there. */
export class States {
  /** The versions that the patch declares, by id. Undefined when source does not tell. */
  declared: ReadonlyMap<Atom, number> | undefined;
  /** The paths on which an older patch was loaded first. */
  hadPredecessor: Guard = NEVER;
  /** The paths on which this patch has replaced it. */
  replaced: Guard = NEVER;
  /** Whether the code now running does so in a transition. */
  inTransition = false;

  private readonly ownById = new Map<Atom, Place>();
  private readonly olderById = new Map<Atom, { state: Place; data: Holding }>();
  /** What the patch has taken and put in each of its states. */
  private readonly stored = new Map<Place, Holding[]>();

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
  ) {}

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
      this.adopt(id, state);
    }
    return just(this.ownById.get(id));
  }

  /** Makes the author's own `struct klp_state` the state of its id. */
  adopt(id: Atom, state: Place): void {
    this.ownById.set(id, state);
    this.stored.set(state, []);
  }

  previous(id: Atom, { name, at }: KernelCall): Value {
    const { machine, memory } = this.interpreter;
    const { actor } = machine.run;
    if (!this.inTransition)
      machine.journal.fault({
        group: `outside ${locationKey(at)}`,
        rank: 'lock',
        guard: machine.path,
        explain: () => ({ type: 'outside-transition', actor, at, name }),
      });
    if (this.hadPredecessor === NEVER) this.hadPredecessor = machine.logic.choose('input');
    if (!this.olderById.has(id)) {
      const state = memory.foreign('the previous state', 'inherited');
      // An older patch that declares the state is taken to have filled it in.
      const result = machine.unknowns.fresh('its data', 'inherited', 1);
      memory.initialize(state, 'data', just(result));
      const data = this.ledger.take(
        { thing: OLDER_DATA, group: `inherited ${nameOf(id)}`, result },
        at,
      );
      Object.assign(data, {
        guard: this.hadPredecessor,
        held: this.hadPredecessor,
        handedOver: ALWAYS,
        home: { ...state, name: '' },
      });
      this.olderById.set(id, { state, data });
    }
    const lives = this.inTransition ? this.predecessorLives() : NEVER;
    return machine.narrow(machine.select(lives, just(this.olderById.get(id)!.state), just(null)));
  }

  watch({ place, value }: Write): void {
    const stored = place.key === 'data' && this.stored.get(place.parent!);
    if (stored) stored.push(...value.flatMap(({ atom }) => this.ledger.ownerOf(atom) ?? []));
  }

  /** The older patch's data must outlast a reversed enable, and not outlast this patch. */
  check(): void {
    const { machine } = this.interpreter;
    const { logic, journal } = machine;
    for (const [id, { data }] of this.olderById) {
      const { group } = data;
      for (const release of data.releases)
        journal.fault({
          group,
          rank: 'use',
          guard: logic.and(release.guard, machine.within(this.predecessorLives())),
          explain: () => ({ type: 'older-data-freed', ...deedOf(release), thing: OLDER_DATA }),
        });
      // That the patch frees what it stores itself shows that the data is a resource.
      const stored = this.stored.get(this.ownById.get(id)!) ?? [];
      const release = stored
        .flatMap((each) => (each === data ? [] : each.releases))
        .find(({ run }) => isUndoing(run.actor));
      if (release)
        journal.fault({
          group,
          rank: 'leak',
          guard: logic.and(machine.within(this.replaced), data.held),
          doubt: data.escaped,
          explain: () => ({
            type: 'never-adopted',
            ...deedOf(data),
            thing: OLDER_DATA,
            release: deedOf(release),
          }),
        });
    }
  }

  private predecessorLives(): Guard {
    return this.interpreter.machine.logic.without(this.hadPredecessor, this.replaced);
  }
}
