import type { Interpreter } from '../analysis/interpreter.ts';
import { type Explanation, type OnPath, type Step, callbackOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import type { Write } from '../analysis/memory.ts';
import {
  type Atom,
  type Place,
  type Value,
  isReference,
  isUnknown,
  nameOf,
  only,
} from '../analysis/values.ts';
import type { Ledger } from './ledger.ts';
import { note, runsTwice } from './wording.ts';

interface GlobalWrite extends Step {
  value: Value;
}

export const UNDOING_ROLES = new Set(['preUnpatch', 'postUnpatch', 'exit']);

/** The elements of a list are one global to the author. */
const groupOf = (place: Place): string => `global ${nameOf(place).replace(/\[\d+\]/g, '[]')}`;
const subjectOf = (place: Place): string => `the ${groupOf(place).replace(/ (.*)/, ' `$1`')}`;

/** What the patch does to memory that is the kernel's. */
export class Globals {
  private readonly writes = new Map<Place, GlobalWrite[]>();
  private readonly ofModule = new Map<Place, string>();
  /** What the replacement now running has overwritten. */
  private readonly transient = new Map<Place, Value | undefined>();
  private readonly interpreter: Interpreter;
  private readonly machine: Machine;
  private readonly ledger: Ledger;

  constructor(interpreter: Interpreter, ledger: Ledger) {
    this.interpreter = interpreter;
    this.machine = interpreter.machine;
    this.ledger = ledger;
  }

  belongsTo(place: Place, module: string): void {
    this.ofModule.set(place, module);
  }

  watch(write: Write): void {
    const machine = this.machine;
    const { place, value, at } = write;
    if (!place.origin) return;
    // A replacement that sets a global to a constant may be switching something on for a callback to undo.
    const isSetting =
      !machine.isC &&
      place.origin === 'kernel' &&
      typeof only(value) === 'number' &&
      !this.transient.has(place);
    const isKernelsOwnWork =
      machine.run.role === 'handler' || (machine.run.role === 'replacement' && !isSetting);
    if (machine.run.role === 'replacement' && isSetting) machine.effects++;
    if (isKernelsOwnWork || (place.origin !== 'kernel' && place.origin !== 'call')) {
      this.ledger.loseReachable(value, place.origin === 'guess' ? 'escaped' : 'handedOver');
      if (isKernelsOwnWork && !this.transient.has(place)) this.transient.set(place, place.value);
      return;
    }
    if (machine.isC) this.guessOwner(place);
    if (!this.writes.has(place)) this.writes.set(place, []);
    this.writes.get(place)!.push({ ...machine.step(at), value });
    if (!write.marked && !machine.atomic && machine.run.role !== 'replacement')
      this.checkSynchronized(place, machine.step(at));
  }

  /** A replacement changes globals as the original would. That is not the patch's to undo. */
  forgetTransient(): void {
    for (const [place, value] of this.transient) place.value = value;
    this.transient.clear();
  }

  /** A module's variables go with it. */
  unload(module: string): void {
    const { machine, memory } = this.interpreter;
    for (const [place, writes] of this.writes) {
      if (this.ofModule.get(place) !== module) continue;
      place.value = machine.select(machine.path, memory.original(place), place.value!);
      for (const write of writes) write.guard = machine.logic.without(write.guard, machine.path);
    }
  }

  /** What the kernel still points at is the kernel's. */
  handOver(): void {
    for (const place of this.writes.keys())
      this.ledger.loseReachable(this.interpreter.memory.contents(place), 'handedOver');
  }

  /** Compares each global with what the patch found there. `assumed` narrows the paths that count. */
  check(assumed: Guard): void {
    for (const [place, writes] of this.writes)
      if (writes.some(({ run }) => run.role !== 'replacement'))
        this.checkRestored(place, writes, this.machine.within(assumed));
  }

  /** C does not say whose a global is. One that only a module's callbacks write may be that module's. */
  private guessOwner(place: Place): void {
    const { object } = this.machine.run;
    if (!this.writes.has(place) && object?.isModule) this.belongsTo(place, object.label);
    else if (this.ofModule.get(place) !== object?.label) this.ofModule.delete(place);
  }

  private checkSynchronized(place: Place, write: Step): void {
    const machine = this.machine;
    const semaphores = this.ledger.holdings.filter(({ kind }) => kind === 'semaphore');
    machine.journal.fault({
      group: `unsynchronized ${groupOf(place)}`,
      rank: 'warning',
      guard: machine.logic.without(
        machine.path,
        this.ledger.heldBy([...this.ledger.locks, ...semaphores]),
      ),
      timeless: true,
      explain: () => ({
        kind: 'unsynchronized-write',
        location: write.at,
        subject: subjectOf(place),
        detail: `is written by ${write.run.label} with no lock, \`WRITE_ONCE\` or \`stop_machine\``,
        callback: callbackOf(write.run),
        notes: [],
      }),
    });
  }

  private checkRestored(place: Place, writes: readonly GlobalWrite[], paths: Guard): void {
    const { machine, memory, operators } = this.interpreter;
    const { logic, unknowns } = machine;
    const original = only(memory.original(place));
    if (!isUnknown(original)) return;
    // Patches mark "not saved yet" with -1 or null, so the real value is taken to be neither.
    const ends = logic.without(
      paths,
      logic.or(unknowns.atMost(original, -1), machine.isC ? NEVER : unknowns.isNull(original)),
    );
    let [changed, restored, overwritten, computed, swapped] = [NEVER, NEVER, NEVER, NEVER, NEVER];
    const patchedValues = new Set<Atom>();
    const undoes: GlobalWrite[] = [];
    for (const write of writes) {
      const { guard, value, run } = write;
      const same = operators.compare('==', value, memory.original(place));
      const isUndoing = UNDOING_ROLES.has(run.role);
      // Whether arithmetic that was not understood comes back to the original is anyone's guess.
      const intended = machine.where(
        value,
        (atom) => atom === original || (isUndoing && !(isUnknown(atom) && atom.operation)),
      );
      const restores = logic.without(
        logic.and(logic.and(same, intended), logic.or(changed, restored)),
        run.failed,
      );
      if (logic.and(guard, restores) !== NEVER) undoes.push(write);
      const flipsBack = isUndoing
        ? machine.where(value, (atom) => isUnknown(atom) && atom.bits?.of === original)
        : NEVER;
      restored = logic.select(guard, restores, restored);
      changed = logic.select(guard, logic.not(same), changed);
      overwritten = logic.select(guard, flipsBack, overwritten);
      if (!isUndoing) for (const { atom } of value) patchedValues.add(atom);
      // Arithmetic that is not modelled may well have brought the original back.
      const isComputed = (atom: Atom): boolean =>
        isUnknown(atom) && Boolean(atom.operation) && !patchedValues.has(atom);
      computed = logic.select(guard, machine.where(value, isComputed), computed);
      swapped = logic.select(
        guard,
        machine.where(value, (atom) => isUndoing && this.isSavedFromAnother(atom, place)),
        swapped,
      );
    }
    const isOrder = (choice: number): boolean =>
      logic.causes[choice] === 'event' || logic.causes[choice] === 'failure';
    const left = logic.and(ends, changed);
    // A refusal that depends on the kernel's state is no choice of order, but skips the restore too.
    const keptOnFailure =
      logic.and(ends, restored) === NEVER
        ? NEVER
        : logic.any(writes.map(({ guard, run }) => logic.and(guard, run.failed)));
    const group = groupOf(place);
    machine.journal.fault({
      group,
      rank: 'leak',
      guard: logic.and(
        logic.without(left, computed),
        logic.any([swapped, keptOnFailure, logic.exists(logic.and(ends, restored), isOrder)]),
      ),
      telling: logic.any(
        writes.map(({ run, guard }) => (UNDOING_ROLES.has(run.role) ? NEVER : guard)),
      ),
      explain: (onPath) => this.explain('global-not-restored', place, writes, undoes, onPath),
    });
    machine.journal.fault({
      group,
      rank: 'warning',
      guard: logic.without(left, overwritten),
      explain: (onPath) => this.explain('global-changed-for-good', place, writes, undoes, onPath),
    });
    this.checkTransition(place, writes[0]!, undoes);
  }

  private isSavedFromAnother(atom: Atom, place: Place): boolean {
    const source = isUnknown(atom) ? atom.source : undefined;
    return (
      source !== undefined &&
      source !== place &&
      source.origin === 'kernel' &&
      this.writes.has(source)
    );
  }

  private checkTransition(place: Place, first: Step, undoes: readonly Step[]): void {
    const undo = undoes.find(({ run }) => run.role === 'postPatch');
    if (first.run.role !== 'prePatch' || !undo) return;
    this.machine.journal.fault({
      group: groupOf(place),
      rank: 'warning',
      guard: undo.guard,
      timeless: true,
      explain: () => ({
        kind: 'held-across-transition',
        location: first.at,
        subject: subjectOf(place),
        detail: `is switched from ${first.run.label} to ${undo.run.label}`,
        callback: 'prePatch',
        notes: [note(undo.at, 'until here')],
      }),
    });
  }

  private explain(
    kind: string,
    place: Place,
    writes: readonly GlobalWrite[],
    undoes: readonly GlobalWrite[],
    onPath: OnPath,
  ): Explanation {
    const made = writes.filter(({ guard }) => onPath(guard));
    const last = made.at(-1)!;
    const valueOf = (write: GlobalWrite): Atom =>
      write.value.find(({ guard }) => onPath(guard))?.atom;
    const final = valueOf(last);
    const shown = isReference(final) ? '' : ` at ${JSON.stringify(final)}`;
    const common = {
      kind,
      location: last.at,
      subject: subjectOf(place),
      callback: callbackOf(last.run),
    };
    if (kind === 'global-changed-for-good') {
      const why = UNDOING_ROLES.has(last.run.role)
        ? `${last.run.label} sets it to ${isReference(final) ? 'a value' : JSON.stringify(final)}, which may not be the value it had`
        : `${last.run.label} sets it and nothing restores it`;
      return { ...common, detail: `is changed for good: ${why}`, notes: [] };
    }
    if (this.isSavedFromAnother(final, place)) {
      const detail = `is not restored: ${last.run.label} writes the value that was saved from \`${nameOf(final)}\``;
      return { ...common, detail, notes: [note(writes[0]!.at, 'changed here')] };
    }
    const detail = `is restored in some orders but left changed${shown} in this one`;
    const undo = undoes[0]!;
    if (!UNDOING_ROLES.has(last.run.role)) {
      const why = onPath(last.run.failed)
        ? `${last.run.label} fails after setting it`
        : `${last.run.label} sets it and ${undo.run.label} does not follow to restore it`;
      return {
        ...common,
        detail: `${detail}: ${why}`,
        notes: [note(undo.at, 'other orders restore it here')],
      };
    }
    const source = made.findLast(
      (write) => write !== last && valueOf(write) === final && !UNDOING_ROLES.has(write.run.role),
    );
    const repeats =
      source &&
      made.filter(({ run }) => run.label === source.run.label && run !== source.run).length > 0;
    const why = source
      ? `${repeats ? `${runsTwice(source.run)}, so ` : ''}the patched value was saved over the original, and ${last.run.label} writes that back`
      : `${last.run.label} writes back a value that was not saved from it`;
    const other = source ?? writes.find(({ run }) => !UNDOING_ROLES.has(run.role));
    return {
      ...common,
      detail: `${detail}: ${why}`,
      notes: other ? [note(other.at, `${other.run.label} changes it here`)] : [],
    };
  }
}
