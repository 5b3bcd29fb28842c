import type { ArgumentPath, FunctionBehaviour, FunctionRecord } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { type Atom, NOTHING, type Value, isUnknown, just } from '../analysis/values.ts';

export function argumentAt(
  { machine, memory }: Interpreter,
  { args }: KernelCall,
  path: ArgumentPath | undefined,
): Value {
  if (typeof path !== 'object') return args[path ?? -1] ?? NOTHING;
  return machine.each(args[path.argument] ?? NOTHING, (pointer) => {
    const struct = memory.pointee(pointer);
    return struct ? memory.get(struct, path.field) : NOTHING;
  });
}

/** Runs `action` for each combination of values that these arguments can have. */
export function eachKey(
  interpreter: Interpreter,
  call: KernelCall,
  paths: readonly ArgumentPath[],
  action: (key: Atom[]) => Value | void,
  key: Atom[] = [],
): Value {
  if (key.length === paths.length) return action(key) ?? NOTHING;
  const { machine } = interpreter;
  return machine.each(machine.narrow(argumentAt(interpreter, call, paths[key.length])), (atom) =>
    eachKey(interpreter, call, paths, action, [...key, atom]),
  );
}

/** Runs `action` with what the function does, which may depend on an argument. */
export function eachVariant(
  interpreter: Interpreter,
  { variants = [], ...record }: FunctionRecord,
  call: KernelCall,
  action: (behaviour: FunctionBehaviour) => Value,
): Value {
  const [variant, ...rest] = variants;
  if (!variant) return action(record);
  const { machine, operators, outside } = interpreter;
  const matches = machine.where(call.args[variant.argument] ?? NOTHING, (atom) =>
    variant.is.some((wanted) =>
      isUnknown(atom)
        ? atom.isNamedConstant && atom.name === wanted
        : operators.compare(
            '==',
            just(atom),
            just(typeof wanted === 'string' ? (outside.lookUp(wanted) ?? wanted) : wanted),
          ),
    ),
  );
  return machine.branch(
    matches,
    () => action({ ...record, ...variant }),
    () => eachVariant(interpreter, { ...record, variants: rest }, call, action),
  );
}
