import type { SourceLocation } from '@klpkit/sdk';
import type { Layout } from '../ir.ts';
import type { Code } from './frame.ts';
import { ALWAYS, NEVER } from './logic.ts';
import type { SymbolicMachine } from './machine.ts';
import type { Memory } from './memory.ts';
import { areElementsOfOneList, type Operators } from './operators.ts';
import type { Producers } from './producers.ts';
import {
  type Atom,
  type Closure,
  NOTHING,
  type Place,
  type Value,
  isClosure,
  isGuess,
  isPlace,
  isReference,
  isUnknown,
  just,
  keyOf,
  nameOf,
  kernelListOf,
} from './values.ts';

/** What member access needs from the interpreter. */
export interface AccessHost {
  readonly machine: SymbolicMachine;
  readonly memory: Memory;
  readonly operators: Operators;
  readonly producers: Producers;
  call(callee: Value, args: readonly Value[], at: SourceLocation, receiver?: Value): Value;
  /** What a name that the patch does not define stands for. */
  lookUp(name: string): Value;
  libraryFunction(name: string): Closure | undefined;
  /** Told of each access to a field. */
  touch(object: Place, at: SourceLocation): void;
  /** Told of each access through a null pointer. */
  touchNull(at: SourceLocation): void;
  /** Warns that code is not run, and casts doubt on what it and the values can reach. */
  skip(at: SourceLocation, reason: string, values: readonly Value[], code?: Code): Value;
}

/** How many elements may be added to a list while it is iterated. */
const MAX_GROWTH = 100;
/** The method that makes a Map or Set an array. */
const ELEMENTS = '@elements';
/** The method that the library's `@iterate` asks any other object for. */
const ITERATOR = '@@iterator';

/** The SDK's namespace is the external with no name, and a package's is `package:`. */
const isNamespace = (name: string): boolean => name === '' || name.endsWith(':');

/** Fields, elements and what pointers point at. */
export class Access {
  /** Told of each use of a member: by its name, or with a `layout`, by its position. */
  onMember: ((object: Place, key: Atom, at: SourceLocation, layout?: Layout) => void) | undefined;
  private readonly host: AccessHost;

  constructor(host: AccessHost) {
    this.host = host;
  }

  /** The object behind a reference that the patch is about to use. */
  open(atom: Atom, at: SourceLocation): Place {
    const { memory } = this.host;
    const object = memory.objectOf(atom);
    if (object) {
      this.host.touch(object, at);
      return object;
    }
    if (!atom) this.host.touchNull(at);
    return memory.foreign(nameOf(atom), atom ? 'guess' : 'data');
  }

  /** C's `pointer->key` and `pointer[key]`. */
  throughPointer(pointer: Atom, key: Atom, at: SourceLocation, layout?: Layout): Place {
    const { memory, operators } = this.host;
    const object = this.open(pointer, at);
    if (typeof key === 'number') return operators.element(object, key);
    if (typeof key !== 'string') return this.field(object, key, true);
    const struct = memory.pointee(object)!;
    if (layout) this.onMember?.(struct, key, at, layout);
    struct.isPointedAt ??=
      !struct.aggregate && !struct.parent && (!struct.origin || Boolean(struct.pointer));
    return this.field(struct, key);
  }

  get(object: Atom, key: Atom, at: SourceLocation): Value {
    const host = this.host;
    if (typeof object === 'string' && key === 'length') return just(object.length);
    if (typeof object === 'string' && typeof key === 'number') return just(object[key]);
    if (isClosure(object) && key === 'name' && !object.properties?.fields?.has(key))
      return just(object.node.name.replace(/^\./, ''));
    if (isClosure(object) && key === 'prototype' && !object.properties?.fields?.has(key))
      host.memory.initialize(
        host.memory.objectOf(object)!,
        key,
        just({ ...host.memory.place(''), age: object.id, born: ALWAYS }),
      );
    if (isUnknown(object) && object.origin === 'data' && key === 'length')
      return just(host.machine.unknowns.lengthOf(object));
    if (typeof object === 'string' || typeof object === 'number')
      return just(host.machine.external(`.${nameOf(key)}`));
    if (isReference(object) && object.kind === 'external')
      return host.lookUp(object.name + (isNamespace(object.name) ? '' : '.') + nameOf(key));
    const place = this.open(object, at);
    const getter = this.accessor(place, 'get', key);
    if (!getter) this.onMember?.(place, key, at);
    return getter
      ? host.call(getter, [], at, just(object))
      : host.memory.read(this.field(place, key));
  }

  /** As `get`, for a member that is about to be called. */
  method(object: Atom, key: Atom, at: SourceLocation): Value {
    const { machine } = this.host;
    const isOwn = isPlace(object) && object.fields?.get(keyOf(key))?.value;
    if (isOwn || !isReference(object) || object.kind === 'external')
      return this.get(object, key, at);
    const isList = isUnknown(object) || (isPlace(object) && object.isArray);
    const type = isList ? 'Array' : isPlace(object) ? 'Object' : 'Function';
    const method = this.host.libraryFunction(`${type}#${nameOf(key)}`);
    if (method) return just(method);
    return isUnknown(object) && !isGuess(object)
      ? just(machine.external(`.${nameOf(key)}`))
      : this.get(object, key, at);
  }

  set(object: Atom, key: Atom, value: Value, at: SourceLocation): void {
    const host = this.host;
    const place = this.open(object, at);
    const setter = this.accessor(place, 'set', key);
    if (!setter) this.onMember?.(place, key, at);
    if (setter) host.call(setter, [value], at, just(object));
    else if (isGuess(key) && !place.origin)
      host.machine.giveUp(at, 'the element that this sets is not known');
    else host.memory.set(place, key, value, at);
  }

  push(array: Place, value: Value, at: SourceLocation): void {
    const { machine, memory } = this.host;
    machine.each(memory.get(array, 'length'), (index) => memory.set(array, index, value, at));
  }

  toArguments(list: Value, at: SourceLocation): Value[] {
    const { machine } = this.host;
    const { path } = machine;
    const args: Value[] = [];
    this.iterate(list, at, (element) =>
      args.push(machine.path === path ? element : machine.select(machine.path, element, NOTHING)),
    );
    return args;
  }

  /** `body` is what `visit` runs, if that is known. */
  iterate(
    collection: Value,
    at: SourceLocation,
    visit: (element: Value) => void,
    body?: Code,
  ): void {
    const { machine, memory, operators } = this.host;
    machine.each(collection, (atom) => {
      if (isPlace(atom) && atom.fields?.has(ELEMENTS))
        return this.iterate(
          this.host.call(memory.get(atom, ELEMENTS), [], at, just(atom)),
          at,
          visit,
        );
      if (isPlace(atom) && atom.fields?.has(ITERATOR))
        return this.host.producers.drive(
          (consumer) =>
            this.host.call(just(machine.external('@iterate')), [just(atom), consumer], at),
          visit,
        );
      const list =
        typeof atom === 'string' ? memory.array(Array.from(atom, just)) : memory.objectOf(atom);
      if (!list || !(list.isArray || list.origin)) {
        const reason = 'what this iterates over is not known';
        return body ? this.host.skip(at, reason, [just(atom)], body) : machine.giveUp(at, reason);
      }
      const lengths = memory.get(list, 'length').map((option) => option.atom);
      const limit =
        Math.max(0, ...lengths.filter((length) => typeof length === 'number')) + MAX_GROWTH;
      let done = NEVER;
      for (let index = 0; machine.path !== NEVER; index++) {
        const length = memory.get(list, 'length');
        const more = operators.compare('<', just(index), length);
        done = machine.logic.or(done, machine.logic.without(machine.path, more));
        machine.path = machine.within(more);
        const isOpenEnded = index > 2 && length.some((option) => isUnknown(option.atom));
        if (machine.path === NEVER || isOpenEnded) break;
        if (index > limit) {
          machine.giveUp(at, 'this list keeps growing while it is iterated');
          done = machine.logic.or(done, machine.path);
          break;
        }
        machine.spend();
        visit(memory.get(list, index));
      }
      machine.path = done;
      return NOTHING;
    });
  }

  /** Visits the fields that an object has, each on the paths where it has it. */
  eachField(object: Place, visit: (key: Atom, field: Place) => void): void {
    for (const field of Array.from(object.fields?.values() ?? []))
      if (!object.isArray || field.key !== 'length')
        this.host.machine.branch(field.present, () => visit(field.key, field));
  }

  /** An index `mayBeNew` if the array's length is not what its set elements show. */
  private field(object: Place, key: Atom, mayBeNew: boolean = false): Place {
    const { memory } = this.host;
    // An unknown index could be any of the elements that the patch has set.
    const isAmbiguous =
      isUnknown(key) && !object.origin && object.fields?.size && !object.fields.has(keyOf(key));
    // The indexes that one loop of the kernel's gives, such as CPUs, all differ.
    const differs = ({ key: other }: Place): boolean =>
      other === 'length' ||
      (isUnknown(key) && isUnknown(other) && areElementsOfOneList(key, other));
    if (
      isAmbiguous &&
      (isGuess(key) ||
        (object.isArray && !(mayBeNew && [...object.fields!.values()].every(differs))))
    )
      return {
        ...memory.foreign(`${nameOf(object)}[${key.name}]`, 'guess'),
        within: { array: object, isWalked: Boolean(kernelListOf(key)) },
      };
    return memory.field(object, key);
  }

  private accessor(object: Place, kind: 'get' | 'set', key: Atom): Value | undefined {
    return object.hasAccessors ? object.fields?.get(`${kind} ${keyOf(key)}`)?.value : undefined;
  }
}
