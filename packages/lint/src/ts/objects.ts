// The fields of JavaScript's objects. In the intermediate form an instance also holds what it has
// from its class, and an accessor is a field named `get key` or `set key`.

import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  type Value,
  isPlace,
  isReference,
  just,
  keyOf,
  only,
} from '../analysis/values.ts';
import { PROTOTYPE } from './build.ts';

const contentOf = (field: Place | undefined): Atom => field?.value && only(field.value);

/** Visits the keys that `Object.keys` would give. */
function eachOwnKey({ access }: Interpreter, object: Place, visit: (key: Atom) => void): void {
  const prototype = contentOf(object.fields?.get(PROTOTYPE));
  const isHidden = (name: string, field: Place): boolean => {
    if (!isPlace(prototype)) return name.startsWith('@@');
    const inherited = prototype.fields?.get(name);
    return (
      /^[#@]/.test(name) || (inherited !== undefined && contentOf(inherited) === contentOf(field))
    );
  };
  access.eachField(object, (key, field) => {
    const name = keyOf(key);
    if (isHidden(name, field)) return;
    const [, accessor, accessed] = (object.hasAccessors && /^([gs]et) (.*)/.exec(name)) || [];
    if (accessor === 'set' && object.fields!.has(`get ${accessed}`)) return;
    visit(accessed ?? (isReference(key) ? key : name));
  });
}

export function keysOf(interpreter: Interpreter, { args, at }: KernelCall): Value {
  const { machine, memory, access } = interpreter;
  const keys = memory.array();
  machine.each(args[0] ?? NOTHING, (object) =>
    isPlace(object) && !object.origin
      ? eachOwnKey(interpreter, object, (key) => access.push(keys, just(key), at))
      : machine.giveUp(at, 'the keys of this object are not known'),
  );
  return just(keys);
}

function plainCopyOf(interpreter: Interpreter, object: Place, at: SourceLocation): Place {
  const { memory, access } = interpreter;
  const copy = memory.place('');
  eachOwnKey(interpreter, object, (key) => memory.set(copy, key, access.get(object, key, at), at));
  return copy;
}

/** What a spread takes from an object. */
export function ownFieldsOf(interpreter: Interpreter, { args, at }: KernelCall): Value {
  return interpreter.machine.each(args[0] ?? NOTHING, (object) =>
    just(
      isPlace(object) && (object.hasAccessors || object.fields?.has(PROTOTYPE))
        ? plainCopyOf(interpreter, object, at)
        : object,
    ),
  );
}

/** Gives the first argument the fields of the second, and its accessors as accessors. */
export function copyFields(
  { machine, memory, access }: Interpreter,
  { args, at }: KernelCall,
): Value {
  return machine.each(args[0] ?? NOTHING, (to) =>
    machine.each(args[1] ?? NOTHING, (from) => {
      const [target, source] = [memory.objectOf(to), memory.objectOf(from)];
      if (!target || !source || source.origin)
        return machine.giveUp(at, 'the fields that this copies are not known');
      target.hasAccessors ||= source.hasAccessors;
      return access.eachField(source, (key, field) =>
        memory.write(memory.field(target, key), memory.read(field), field.at ?? at),
      );
    }),
  );
}
