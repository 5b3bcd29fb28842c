import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import {
  type Atom,
  NOTHING,
  type Value,
  isPlace,
  isReference,
  just,
  keyOf,
} from '../analysis/values.ts';

/** Functions of JavaScript that change nothing. A name that starts with a dot is a method. */
const HARMLESS =
  /^(\.\w+|(Math|JSON|Number|Date|console)\.\w+|parseInt|parseFloat|isNaN|isFinite|BigInt)$/;
const REFLECTIVE =
  /^(eval|Function|Proxy|require|structuredClone|(Reflect|Object|Array|Promise|globalThis)\..*)$/;
const FOLDED_METHODS = new Set(
  'startsWith endsWith includes indexOf slice substring toUpperCase toLowerCase trim toString replace replaceAll padStart padEnd repeat charAt'.split(
    ' ',
  ),
);

/** Answers the calls of JavaScript's own functions that cannot be written in the form. */
export function callBuiltin(interpreter: Interpreter, call: KernelCall): Value | undefined {
  const { machine, access } = interpreter;
  const { name, args, at } = call;
  const first = args[0] ?? NOTHING;
  switch (name) {
    case 'Object.keys':
      return keysOf(interpreter, call);
    case 'Array.isArray':
      return machine.boolean(
        machine.where(first, (atom) => isPlace(atom) && Boolean(atom.isArray)),
      );
    case '__call':
      return interpreter.call(first, access.toArguments(args[2] ?? NOTHING, at), at, args[1]);
    case '__copy':
      return copyFields(interpreter, call);
    default:
      if (REFLECTIVE.test(name)) return machine.giveUp(at, `the linter does not model \`${name}\``);
      return HARMLESS.test(name) ? evaluateHarmless(interpreter, call) : undefined;
  }
}

function keysOf({ machine, memory, access }: Interpreter, { args, at }: KernelCall): Value {
  const keys = memory.array();
  machine.each(args[0] ?? NOTHING, (object) => {
    if (!isPlace(object) || object.origin)
      return machine.giveUp(at, 'the keys of this object are not known');
    return access.eachField(object, (key) => {
      const isGetter = object.hasAccessors && keyOf(key).startsWith('get ');
      access.push(
        keys,
        just(isReference(key) ? key : keyOf(key).slice(isGetter ? 'get '.length : 0)),
        at,
      );
    });
  });
  return just(keys);
}

/** Gives the first argument the fields of the second, and its accessors as accessors. */
function copyFields({ machine, memory, access }: Interpreter, { args, at }: KernelCall): Value {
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

function evaluateHarmless({ machine }: Interpreter, { name, args }: KernelCall): Value {
  if (name === 'Math.random' || name === 'Date.now')
    return just(machine.unknowns.fresh(`${name}()`, 'data'));
  const apply = (atoms: Atom[]): Value => {
    const next = args[atoms.length];
    if (next) return machine.each(machine.narrow(next), (atom) => apply([...atoms, atom]));
    return just(
      (atoms.some(isReference) ? undefined : fold(name, atoms)) ??
        machine.unknowns.derived(name, atoms),
    );
  };
  return name.startsWith('console.') ? NOTHING : apply([]);
}

function fold(name: string, atoms: Atom[]): Atom {
  const [owner = '', method = ''] = name.split('.');
  const isMethod = owner === '' && FOLDED_METHODS.has(method);
  if (!isMethod && owner !== 'Math' && owner !== 'Number') return undefined;
  const receiver = isMethod ? atoms[0] : owner === 'Math' ? Math : Number;
  try {
    const result: unknown = Reflect.apply(
      Object(receiver)[method],
      receiver,
      isMethod ? atoms.slice(1) : atoms,
    );
    return typeof result === 'object' || typeof result === 'function'
      ? undefined
      : (result as Atom);
  } catch {
    // Such as `'x'.repeat(-1)`: the result is simply not known.
    return undefined;
  }
}
