import type { Interpreter } from '../analysis/interpreter.ts';
import { deedOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import type { Write } from '../analysis/memory.ts';
import {
  type Place,
  type Value,
  isUnknown,
  just,
  nameOf,
  only,
  rootOf,
} from '../analysis/values.ts';
import { isInOrder, isUndoing, objectOf } from '../findings/finding.ts';
import type { PatchModules } from './patch-modules.ts';
import type { PathLedger } from './path-ledger.ts';
import { type History, checkRestored, globalOf } from './restoration.ts';

const isAmong = (value: Value, others: Value): boolean =>
  value.every(({ atom }) => others.some((other) => other.atom === atom));

function hasUnknownOwner(place: Place): boolean {
  const root = rootOf(place);
  const source = root.pointer?.source;
  return source ? hasUnknownOwner(source) : (root.hasUnknownOwner ?? root.origin === 'call');
}

/** What the patch does to memory that is the kernel's. */
export class Globals {
  private readonly histories = new Map<Place, History>();
  private readonly ofModule = new Map<Place, string | undefined>();
  /** What the replacement now running has overwritten. */
  private readonly transient = new Map<Place, Value | undefined>();
  /** Globals that others write, with what a second look may find once the patch has tested one. */
  private readonly shared = new Map<Place, { isTested?: boolean; later?: Value }>();
  /** The patch's variables that any run has set. */
  private readonly setSlots = new Set<Place>();
  /** Globals that a replacement has pointed at the patch. What it writes there is the patch's doing. */
  private readonly hooks = new Set<Place>();
  private readonly doubted = new Map<Place, Guard>();
  private lastRead: { place: Place; age: number } | undefined;
  private readonly machine: SymbolicMachine;

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly modules: PatchModules,
  ) {
    this.machine = interpreter.machine;
  }

  belongsTo(place: Place, module: string): void {
    this.ofModule.set(place, module);
  }

  /** The author reads it as one that other tasks write. */
  markShared(place: Place): void {
    if (place.origin === 'kernel' && !this.shared.has(place)) this.shared.set(place, {});
  }

  /** Code that was not followed may have changed or restored it. */
  doubt(place: Place): void {
    this.doubted.set(
      place,
      this.machine.logic.or(this.doubted.get(place) ?? NEVER, this.machine.path),
    );
  }

  doubtAbout(place: Place): Guard {
    const root = rootOf(place);
    return this.machine.logic.any(
      [place, root, root.pointer?.source ?? place].map((each) => this.doubted.get(each) ?? NEVER),
    );
  }

  /** Whether source leaves it open that a variable of the kernel's is this module's. */
  mayBelongTo(place: Place, module: string): boolean {
    return this.ofModule.has(place)
      ? this.ofModule.get(place) === module
      : Boolean(place.hasUnknownOwner);
  }

  /** Returns what a read finds, if that is not simply what the place holds. */
  watchRead(place: Place): Value | undefined {
    const { machine } = this;
    const { actor, age } = machine.run;
    this.lastRead = { place, age };
    const shared = this.shared.get(place);
    if (!shared || place.value || !isInOrder(actor)) return undefined;
    if (!isUndoing(actor)) return void (shared.isTested = true);
    const original = only(this.interpreter.memory.original(place));
    if (
      !shared.isTested ||
      !isUnknown(original) ||
      original.bounds.length === 0 ||
      original.pointee
    )
      return undefined;
    if (!shared.later) {
      const variable = nameOf(place);
      const changes = machine.logic.choose('event');
      machine.journal.unlikely.push({
        guard: changes,
        suspicion: { type: 'global-changes', variable },
      });
      shared.later = machine.select(
        changes,
        just(machine.unknowns.fresh(variable, 'data')),
        just(original),
      );
    }
    return machine.narrow(shared.later);
  }

  watch(write: Write): void {
    const { machine } = this;
    const { place, value, at } = write;
    const { role } = machine.run.actor;
    if (!place.origin) return this.watchSlot(write);
    // A replacement that sets a global to a constant may be switching something on for a callback to undo.
    const isSwitch = !machine.inKernelCode && typeof only(value) === 'number';
    const isHook =
      place.origin === 'kernel' && value.some(({ atom }) => this.modules.storedBy(write, atom));
    if (isHook && role === 'replacement') this.hooks.add(place);
    const isSetting =
      this.hooks.has(place) ||
      (isSwitch && place.origin === 'kernel' && !this.transient.has(place));
    const isKernelsOwnWork = role === 'handler' || (role === 'replacement' && !isSetting);
    if (role === 'replacement' && isSetting) machine.effects++;
    if (isKernelsOwnWork || (place.origin !== 'kernel' && place.origin !== 'call')) {
      this.ledger.loseReachable(value, place.origin === 'guess' ? 'escaped' : 'handedOver');
      if (isKernelsOwnWork && !this.transient.has(place)) this.transient.set(place, place.value);
      return;
    }
    const history = this.historyOf(place);
    if (hasUnknownOwner(place)) this.guessOwner(place, history);
    const { lastSlot } = this.interpreter.memory;
    const slot =
      lastSlot && isAmong(value, lastSlot.value ?? this.interpreter.memory.original(lastSlot))
        ? lastSlot
        : undefined;
    history.writes.push({ ...machine.step(at), value, slot });
    // One store of a word is safe by itself. It is an update, or a variable that is marked elsewhere, that needs more.
    const before = this.interpreter.memory.contents(place);
    const isUpdate = value.some(
      ({ atom }) =>
        isUnknown(atom) && atom.formula?.operands.some((operand) => isAmong(just(operand), before)),
    );
    if (
      (isUpdate || this.shared.has(place)) &&
      write.manner !== 'marked' &&
      !machine.atomic &&
      role !== 'replacement'
    )
      this.checkSynchronized(write);
  }

  /** A replacement changes globals as the original would. That is not the patch's to undo. */
  forgetTransient(): void {
    for (const [place, value] of this.transient) place.value = value;
    this.transient.clear();
  }

  /** A module's variables go with it. */
  unload(module: string | undefined): void {
    const { machine, memory } = this.interpreter;
    for (const [place, { writes }] of this.histories) {
      if (!place.value || module === undefined || this.ofModule.get(place) !== module) continue;
      place.value = machine.select(machine.path, memory.original(place), place.value);
      for (const write of writes) write.guard = machine.logic.without(write.guard, machine.path);
    }
  }

  /** What the kernel still points at is the kernel's. */
  handOver(): void {
    for (const [place, { writes }] of this.histories)
      if (writes.length > 0)
        this.ledger.loseReachable(this.interpreter.memory.contents(place), 'handedOver');
  }

  /** Compares each global with what the patch found there. `assumed` narrows the paths that count. */
  check(assumed: Guard): void {
    const { logic, journal } = this.machine;
    const paths = logic.without(
      this.machine.within(assumed),
      logic.any(journal.unlikely.map(({ guard }) => guard)),
    );
    for (const [place, history] of this.histories) {
      if (history.writes.every(({ run }) => run.actor.role === 'replacement')) continue;
      checkRestored(this.interpreter, {
        ...history,
        place,
        paths,
        doubt: this.doubtAbout(place),
        replacerOf: (step, onPath) => this.modules.replacerOf(step, onPath),
        isChanged: (other) => Boolean(this.histories.get(other)?.writes.length),
        isEverSet: (slot) =>
          this.setSlots.has(slot) || this.setSlots.has(slot.parent!) || Boolean(slot.copyOf),
      });
    }
  }

  private historyOf(place: Place): History {
    if (!this.histories.has(place)) this.histories.set(place, { writes: [], saves: [] });
    return this.histories.get(place)!;
  }

  /** Learns which of the patch's variables a global is saved in. */
  private watchSlot({ place: slot, value, at }: Write): void {
    const { machine, lastRead } = this;
    const { actor, age } = machine.run;
    if (actor.role === 'setup' || slot.age >= age) return;
    this.setSlots.add(slot).add(slot.parent?.isArray ? slot.parent : slot);
    if (!isInOrder(actor) || isUndoing(actor)) return;
    const atom = only(value);
    const isLastRead =
      lastRead?.age === age && isAmong(value, this.interpreter.memory.contents(lastRead.place));
    const source = isLastRead ? lastRead.place : isUnknown(atom) ? atom.source : undefined;
    if (source?.origin !== 'kernel') return;
    this.lastRead = undefined;
    slot.wasRead = undefined;
    this.historyOf(source).saves.push({ ...machine.step(at), slot });
  }

  /** A global that only one module's callbacks write may be that module's. */
  private guessOwner(place: Place, { writes }: History): void {
    const object = objectOf(this.machine.run.actor);

    if (writes.length === 0 && object?.isModule) this.ofModule.set(place, object.name);
    else if (this.ofModule.get(place) !== object?.name) this.ofModule.delete(place);
  }

  private checkSynchronized({ place, at }: Write): void {
    const { machine, ledger } = this;
    const semaphores = ledger.holdings.filter(({ thing }) => thing.nature === 'semaphore');
    const write = machine.step(at);
    const thing = globalOf(place);
    machine.journal.fault({
      group: `unsynchronized ${thing.name}`,
      rank: 'warning',
      guard: machine.logic.without(
        machine.path,
        machine.logic.or(ledger.lockedUnseen, ledger.heldBy([...ledger.locks, ...semaphores])),
      ),
      timeless: true,
      explain: () => ({ type: 'unsynchronized', ...deedOf(write), thing }),
    });
  }
}
