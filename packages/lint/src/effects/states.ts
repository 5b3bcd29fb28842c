import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { deedOf } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { Write } from '../analysis/memory.ts';
import {
  type Atom,
  type Place,
  type Value,
  isPlace,
  isUnknown,
  just,
  nameOf,
} from '../analysis/values.ts';
import { type Thing, isUndoing } from '../findings/finding.ts';
import { locationKey } from '../location.ts';
import type { Layouts } from './layouts.ts';
import type { PatchModule, PatchModules } from './patch-modules.ts';
import type { Holding, PathLedger } from './path-ledger.ts';

const OLDER_DATA: Thing = { kind: "older patch's state data", nature: 'memory' };

/** A state as a patch declares it. A constant from a header is known only by its name. */
export interface StateShape {
  id: Atom;
  version: Atom;
  /** The author's own `struct klp_state`. */
  struct?: Place;
}

interface Table {
  /** The versions that a patch declares, by id. Undefined when source does not tell. */
  declared?: ReadonlyMap<Atom, Atom>;
  byId: Map<Atom, Place>;
}

/** System states: this patch's own, and those of an older patch that may or may not be there. */
export class States {
  /** Set when the older patches are known: those before the one in transition, oldest first. */
  olderPatches: (() => { module: PatchModule; installed: Guard }[]) | undefined;
  /** The paths on which an older patch was loaded first. */
  hadPredecessor: Guard = NEVER;
  /** The paths on which this patch has replaced it. */
  replaced: Guard = NEVER;
  /** Whether the code now running does so in a transition. */
  inTransition = false;

  private readonly tables = new Map<PatchModule, Table>();
  private readonly olderById = new Map<Atom, { state: Place; data: Holding }>();
  /** What the patch has taken and put in each of its states. */
  private readonly stored = new Map<Place, Holding[]>();

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly modules: PatchModules,
    private readonly layouts: Layouts,
  ) {}

  declare(module: PatchModule, states: StateShape[] | undefined): void {
    if (states?.every(({ id }) => Number.isInteger(id)))
      this.tableOf(module).declared = new Map(states.map(({ id, version }) => [id, version]));
    for (const { id, struct } of states ?? []) if (struct) this.adopt(module, id, struct);
  }

  own(id: Atom, module: PatchModule = this.modules.running): Value {
    const { machine, memory } = this.interpreter;
    const { declared, byId } = this.tableOf(module);
    if (declared && !isUnknown(id) && !declared.has(id)) return just(null);
    if (!byId.has(id)) {
      const state = {
        ...memory.foreign('state', 'data'),
        origin: undefined,
        age: module.setUp.from,
      };
      memory.initialize(state, 'id', just(id));
      memory.initialize(
        state,
        'version',
        just(declared?.get(id) ?? machine.unknowns.fresh('version', 'data')),
      );
      memory.initialize(state, 'data', just(null));
      this.adopt(module, id, state);
    }
    return just(byId.get(id));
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
    if (this.olderPatches) return this.inTransition ? this.knownPrevious(id) : just(null);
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

  watch({ place, value, at }: Write): void {
    const stored = place.key === 'data' && this.stored.get(place.parent!);
    if (!stored) return;
    stored.push(...value.flatMap(({ atom }) => this.ledger.ownerOf(atom) ?? []));
    for (const { atom } of value) if (isPlace(atom)) this.layouts.published(atom, at);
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
      const stored = this.stored.get(this.tableOf(this.modules.running).byId.get(id)!) ?? [];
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

  private knownPrevious(id: Atom): Value {
    const { machine } = this.interpreter;
    let state = just(null);
    for (const { module, installed } of this.olderPatches!()) {
      const { declared, byId } = this.tableOf(module);
      if ((declared ?? byId).has(id))
        state = machine.select(installed, this.own(id, module), state);
    }
    return machine.narrow(state);
  }

  private tableOf(module: PatchModule): Table {
    if (!this.tables.has(module)) this.tables.set(module, { byId: new Map() });
    return this.tables.get(module)!;
  }

  private adopt(module: PatchModule, id: Atom, state: Place): void {
    this.tableOf(module).byId.set(id, state);
    this.stored.set(state, []);
  }

  private predecessorLives(): Guard {
    return this.interpreter.machine.logic.without(this.hadPredecessor, this.replaced);
  }
}
