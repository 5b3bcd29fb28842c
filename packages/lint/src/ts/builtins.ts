import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import {
  type Atom,
  NOTHING,
  type Value,
  isPlace,
  isReference,
  just,
  nameOf,
  only,
} from '../analysis/values.ts';
import { unmodelled } from './lowering.ts';
import { copyFields, keysOf, ownFieldsOf } from './objects.ts';

/** Functions of JavaScript that change nothing. A name that starts with a dot is a method. */
const HARMLESS =
  /^(\.\w+|(Math|JSON|Number|Date|console)\.\w+|parseInt|parseFloat|isNaN|isFinite)$/;
/** These can do anything to what they are given, and those that run text, to anything at all. */
const REFLECTIVE =
  /^(Proxy|structuredClone|(Async)?DisposableStack|(Reflect|Object|Array|Promise)\..*|Promise)$/;
const BOUNDLESS = /^(eval|Function|require|globalThis\..*)$/;
const FOLDED_METHODS = new Set(
  `startsWith endsWith includes indexOf lastIndexOf slice substring split concat at charAt charCodeAt
  toUpperCase toLowerCase trim trimStart trimEnd toString toFixed replace replaceAll padStart padEnd repeat`.split(
    /\s+/,
  ),
);
const FOLDED_OWNERS = new Map<string, object>([
  ['Math', Math],
  ['Number', Number],
]);
/** Longer results of `split` are left unknown. */
const MAX_PARTS = 100;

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
    case '__own':
      return ownFieldsOf(interpreter, call);
    case '__yield':
      return interpreter.producers.hand(first, args[1] ?? NOTHING);
    case '__unfollowed':
      return interpreter.skip(at, unmodelled(nameOf(only(first))), args.slice(1));
    default:
      if (BOUNDLESS.test(name)) return machine.giveUp(at, unmodelled(`\`${name}\``));
      if (REFLECTIVE.test(name)) return interpreter.skip(at, unmodelled(`\`${name}\``), args);
      return HARMLESS.test(name) ? evaluateHarmless(interpreter, call) : undefined;
  }
}

function evaluateHarmless({ machine, memory }: Interpreter, { name, args }: KernelCall): Value {
  if (name === 'Math.random' || name === 'Date.now')
    return just(machine.unknowns.fresh(`${name}()`, 'data'));
  const apply = (atoms: Atom[]): Value => {
    const next = args[atoms.length];
    if (next) return machine.each(machine.narrow(next), (atom) => apply([...atoms, atom]));
    const result = atoms.some(isReference) ? undefined : fold(name, atoms);
    if (Array.isArray(result) && result.length <= MAX_PARTS)
      return just(memory.array(result.map(just)));
    const isConstant = ['string', 'number', 'boolean'].includes(typeof result);
    return just(isConstant ? (result as Atom) : machine.unknowns.derived(name, atoms));
  };
  return name.startsWith('console.') ? NOTHING : apply([]);
}

/** Works out a call whose arguments are all constants. */
function fold(name: string, atoms: Atom[]): unknown {
  const [owner = '', method = ''] = (name.startsWith('parse') ? `Number.${name}` : name).split('.');
  const isMethod = owner === '' && FOLDED_METHODS.has(method);
  const receiver = isMethod ? atoms[0] : FOLDED_OWNERS.get(owner);
  try {
    return Reflect.apply(Object(receiver)[method], receiver, isMethod ? atoms.slice(1) : atoms);
  } catch {
    // Such as `'x'.repeat(-1)`: the result is simply not known.
    return undefined;
  }
}
