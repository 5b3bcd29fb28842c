// The fields of kernel objects, such as a device's features, as variables with paths under /sys.

import { defineAccessor } from '../machine/accessors.ts';
import type { Parts } from '../machine/machine.ts';
import type { Module, Variable } from '../machine/module.ts';
import { STATE } from '../machine/state.ts';

/** Tells `verify` that a livepatch is about to use a variable, and notes the line for its faults. */
export function touch(
  { observers, scheduler }: Parts<'observers' | 'scheduler'>,
  variable: Variable,
  writes: boolean,
): void {
  observers.onTouch?.(variable);
  if (writes || !variable.touchedAt || typeof variable.value === 'object')
    variable.touchedAt = scheduler.current.location;
}

/** Turns an object's numbers into accessors of variables. Returns the function that turns them back. */
export function exposeFields(
  parts: Parts<'observers' | 'scheduler' | 'attributes' | 'kernelObjects'>,
  folder: string,
  object: object,
  origin: Pick<Variable, 'unwatched'> & { module: Module },
): () => void {
  const variables = new Map<string, Variable>();
  const use = (variable: Variable, writes: boolean): Variable => {
    if (parts.scheduler.current.frames.at(-1)?.module.livepatch) touch(parts, variable, writes);
    return variable;
  };
  for (const [field, { value, configurable }] of Object.entries(
    Object.getOwnPropertyDescriptors(object),
  )) {
    if (typeof value !== 'number' || !configurable || !Object.isExtensible(object)) continue;
    const variable: Variable = { ...origin, name: `/sys/class/${folder}/${field}`, value };
    variables.set(field, variable);
    parts.attributes.set(variable.name, variable);
    defineAccessor(object, field, {
      read: () => use(variable, false).value,
      write: (given) => void (use(variable, true).value = given),
    });
  }
  const state = (): unknown[] =>
    Object.entries(Object.getOwnPropertyDescriptors(object)).flatMap(([field, { value }]) => [
      field,
      variables.get(field)?.value ?? value,
    ]);
  Reflect.defineProperty(object, STATE, { value: state, configurable: true });
  parts.kernelObjects.set(object, `the object of /sys/class/${folder}`);
  return () => {
    parts.kernelObjects.delete(object);
    Reflect.deleteProperty(object, STATE);
    for (const [field, variable] of variables) {
      variable.unwatched = true;
      parts.attributes.delete(variable.name);
      Object.defineProperty(object, field, { value: variable.value, writable: true });
    }
  };
}
