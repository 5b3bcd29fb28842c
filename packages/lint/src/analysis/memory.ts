import type { SourceLocation } from '@klpkit/sdk';
import { isInOrder } from '../findings/finding.ts';
import { ALWAYS, type Guard, NEVER } from './logic.ts';
import type { SymbolicMachine } from './machine.ts';
import {
  type Atom,
  NOTHING,
  type Option,
  type Origin,
  type Place,
  type Unknown,
  type Value,
  isGuess,
  isPlace,
  isReference,
  isUnknown,
  just,
  keyOf,
  nameOf,
  only,
} from './values.ts';

/** The most elements that a collection of the kernel is taken to have. */
const MAX_UNKNOWN_ELEMENTS = 2;

const MAX_COUNTER_VALUES = 6;

/** Most counters are statistics, and telling their values apart is what would cost the most. */
function isBusyCounter(place: Place, written: Value): boolean {
  const isCount = ({ atom }: Option): boolean => typeof atom === 'number' || isGuess(atom);
  const values = place.value!;
  if (values.length === 1 || place.origin || place.key === 'length' || !values.every(isCount))
    return false;
  return isGuess(only(written)) || (written.length > 1 && values.length > MAX_COUNTER_VALUES);
}

/** Messages call what has no name of its own by the variable that the author put it in. */
function nameAfter(atom: Atom, place: Place): void {
  const isMade = isPlace(atom) && !atom.parent && !atom.name;
  const isFound = isUnknown(atom) && atom.origin === 'call' && !place.origin && !isOriginal(atom);
  if (!isMade && !isFound) return;
  const name = nameOf(place);
  // Names like `__p` are those of macros' own variables.
  if (!/^(?!__|the )./.test(name)) return;
  if (isPlace(atom)) atom.name = name;
  else if (isUnknown(atom)) atom.alias = name;
}

/** Whether it is what a named field held, as against a result or an element of a list. */
const isOriginal = ({ source }: Unknown): boolean =>
  source !== undefined && typeof source.key !== 'number';

export interface Write {
  place: Place;
  value: Value;
  at: SourceLocation;
  /** `marked` with `WRITE_ONCE` or an atomic operation, or `copied`, so that a string is its text. */
  manner?: 'marked' | 'copied';
}

/** Reads and writes places on the current paths. */
export class Memory {
  /** Told of each write before it happens. */
  onWrite: (write: Write) => void = () => {};
  /** Told of each read of the kernel's memory. */
  onKernelRead: (place: Place) => Value | undefined = () => undefined;
  /** The last variable of the patch's that was read, of those that are older than the run. */
  lastSlot: Place | undefined;
  /** The places that writes have changed, in order. */
  readonly changed: Place[] = [];
  /** While set, gathers the places that are read. */
  reads: Set<Place> | undefined;

  private readonly machine: SymbolicMachine;
  private readonly globals = new Map<string, Place>();
  private readonly originals = new Map<Place, Value>();

  constructor(machine: SymbolicMachine) {
    this.machine = machine;
  }

  place(name: string, value?: Value): Place {
    const id = this.machine.tick();
    // With what most places come to have, so that they share one shape.
    return {
      kind: 'place',
      id,
      age: id,
      name,
      value,
      born: this.machine.path,
      present: ALWAYS,
      fields: undefined,
      parent: undefined,
      key: undefined,
      origin: undefined,
      unset: undefined,
      wasRead: undefined,
      at: undefined,
    };
  }

  object(fields: Record<string, Value>, name: string = ''): Place {
    const object = this.place(name);
    for (const [key, value] of Object.entries(fields)) this.initialize(object, key, value);
    return object;
  }

  array(elements: readonly Value[] = []): Place {
    const array = this.object({ length: just(elements.length) });
    array.isArray = true;
    elements.forEach((element, index) => this.initialize(array, index, element));
    return array;
  }

  /** Sets a field of an object that nothing else has seen yet. */
  initialize(object: Place, key: Atom, value: Value): Place {
    return Object.assign(this.field(object, key), { value, present: ALWAYS });
  }

  /** Memory that was there before the patch. */
  foreign(name: string, origin: Origin): Place {
    return { ...this.place(name), age: 0, born: ALWAYS, origin };
  }

  global(name: string, hasUnknownOwner?: boolean): Place {
    if (!this.globals.has(name))
      this.globals.set(name, { ...this.foreign(name, 'kernel'), hasUnknownOwner });
    return this.globals.get(name)!;
  }

  field(object: Place, key: Atom): Place {
    const fields = (object.fields ??= new Map());
    let field = fields.get(keyOf(key));
    if (!field) {
      field = this.place('');
      field.age = object.age;
      field.born = object.born;
      field.origin = object.origin;
      field.unset = object.unset;
      field.parent = object;
      field.key = key;
      field.present = NEVER;
      if (object.copyOf) field.copyOf = this.field(object.copyOf, key);
      fields.set(keyOf(key), field);
    }
    return field;
  }

  /** The object that an atom refers to, if it can have fields. */
  objectOf(atom: Atom): Place | undefined {
    if (!isReference(atom)) return undefined;
    if (atom.kind === 'place') return atom;
    if (atom.kind === 'external') return this.global(atom.name);
    if (atom.kind === 'closure')
      return (atom.properties ??= { ...this.place(atom.node.name), age: atom.id, born: ALWAYS });
    return (atom.pointee ??= { ...this.foreign(atom.name, atom.origin), pointer: atom });
  }

  /** What a C pointer points at: for an array, its first element. */
  pointee(atom: Atom): Place | undefined {
    const object = this.objectOf(atom);
    return object?.isArray ? this.field(object, 0) : object;
  }

  /** What a place held before anything wrote to it. */
  original(place: Place): Value {
    if (place.copyOf) return this.original(place.copyOf);
    if (!place.origin && (!place.unset || place.unset === 'zero'))
      return place.unset ? just(0) : NOTHING;
    let value = this.originals.get(place);
    if (!value) {
      const unknown = this.machine.unknowns.fresh(
        nameOf(place),
        place.origin ?? (place.unset === 'guess' ? 'guess' : 'call'),
      );
      if (place.key === 'length') Object.assign(unknown, { min: 0, max: MAX_UNKNOWN_ELEMENTS });
      unknown.source = place;
      value = just(unknown);
      this.originals.set(place, value);
    }
    return value;
  }

  read(place: Place): Value {
    this.reads?.add(place);
    if (place.wasRead !== 'in order')
      place.wasRead = isInOrder(this.machine.run.actor) ? 'in order' : 'anywhere';
    if (place.origin === 'kernel') return this.onKernelRead(place) ?? this.contents(place);
    if (!place.origin && place.age < this.machine.run.age && !place.aggregate)
      this.lastSlot = place;
    return place.aggregate ? just(place) : this.contents(place);
  }

  contents(place: Place): Value {
    return this.machine.narrow(place.value ?? this.original(place));
  }

  get(object: Place, key: Atom): Value {
    return this.read(this.field(object, key));
  }

  write(place: Place, value: Value, at: SourceLocation, manner?: Write['manner']): void {
    const machine = this.machine;
    if (machine.path === NEVER) return;
    this.onWrite({ place, value, at, manner });
    for (const { atom } of value) if (isReference(atom)) nameAfter(atom, place);
    const before = place.value ?? this.original(place);
    const isChange =
      value.length > 1 ||
      (before.length === 1
        ? only(before) !== only(value)
        : machine.within(machine.where(before, (atom) => atom !== only(value))) !== NEVER);
    if (isChange) this.changed.push(place);
    const everywhere = machine.path === place.born;
    place.value = everywhere ? value : machine.select(machine.path, value, before);
    if (!machine.exactCounters && isBusyCounter(place, value)) {
      place.value = machine.guess(nameOf(place));
      machine.blurred = true;
    }
    place.present = everywhere ? ALWAYS : machine.logic.or(place.present, machine.path);
    place.at = machine.site(at);
  }

  /** Writes a field as JavaScript does: an array grows to hold it. */
  set(object: Place, key: Atom, value: Value, at: SourceLocation): void {
    const machine = this.machine;
    this.write(this.field(object, key), value, at);
    if (object.isArray && key === 'length') this.truncate(object, value, at);
    if (!object.isArray || typeof key !== 'number') return;
    const length = this.field(object, 'length');
    const short = machine.where(
      this.read(length),
      (atom) => typeof atom === 'number' && atom <= key,
    );
    machine.branch(short, () => this.write(length, just(key + 1), at));
  }

  private truncate(array: Place, length: Value, at: SourceLocation): void {
    for (const field of array.fields!.values()) {
      const isBeyond = (atom: Atom): boolean =>
        typeof atom === 'number' && Number(field.key) >= atom;
      if (field.present !== NEVER)
        this.machine.branch(this.machine.where(length, isBeyond), () => this.remove(field, at));
    }
  }

  remove(field: Place, at: SourceLocation): void {
    this.write(field, NOTHING, at);
    field.present = this.machine.logic.without(field.present, this.machine.path);
  }

  /** Makes storage that is used again as good as new, on the current paths. */
  clear(place: Place): void {
    const machine = this.machine;
    if (place.value) place.value = machine.select(machine.path, this.original(place), place.value);
    if (place.parent) place.present = machine.logic.without(place.present, machine.path);
    for (const field of place.fields?.values() ?? []) this.clear(field);
  }

  /** Copies a C struct, array or string. */
  copy(to: Place, from: Place, at: SourceLocation): void {
    if (to === from) return;
    if (from.origin && !to.origin) to.copyOf = from;
    if (from.aggregate && !to.origin) {
      to.aggregate = true;
      to.isArray = from.isArray;
      to.unset ??= from.unset;
      to.at = from.at;
    }
    const hasFields = from.fields ?? to.fields;
    if (from.value || !(hasFields || from.aggregate))
      this.write(
        to,
        this.contents(from),
        to.origin || from.origin ? at : (from.at ?? at),
        'copied',
      );
    for (const { key } of new Map([...(from.fields ?? []), ...(to.fields ?? [])]).values())
      this.copy(this.field(to, key), this.field(from, key), at);
  }

  /** Calls `visit` with everything that a value leads to, and the paths on which it does. */
  reach(value: Value, guard: Guard, visit: (atom: Atom, guard: Guard) => void): void {
    const { logic } = this.machine;
    const seen = new Map<Atom, Guard>();
    const follow = (atom: Atom, paths: Guard): void => {
      if (!isReference(atom)) return;
      const before = seen.get(atom) ?? NEVER;
      if (logic.without(paths, before) === NEVER) return;
      seen.set(atom, logic.or(before, paths));
      visit(atom, paths);
      if (isUnknown(atom) || !isPlace(atom) || atom.origin) return;
      for (const option of atom.value ?? []) follow(option.atom, logic.and(paths, option.guard));
      for (const field of atom.fields?.values() ?? []) follow(field, paths);
    };
    for (const option of value) follow(option.atom, logic.and(guard, option.guard));
  }
}
