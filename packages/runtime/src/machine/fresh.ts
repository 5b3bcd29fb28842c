import { STATE } from './state.ts';
import type { Task } from './task.ts';

/** Ends a walk along a list. */
const MAX_NESTING = 5;

const fresh = new WeakSet<object>();

/** Stands for a struct that a caller would pass. Reading a field that it lacks marks the task. */
export function freshObject(task: Task): object {
  const object = new Proxy(
    {},
    {
      get(fields, key) {
        if (key === STATE) return () => [fields];
        if (!(key in fields)) task.guessed = true;
        return Reflect.get(fields, key);
      },
    },
  );
  fresh.add(object);
  return object;
}

/** Stands for a struct of structs: a field that it lacks becomes another such object when it is read. */
export function nestedObject(depth: number = MAX_NESTING): object {
  const object = new Proxy<Record<PropertyKey, unknown>>(
    {},
    {
      get(fields, key) {
        if (key === STATE) return () => [fields];
        if (typeof key === 'string' && !(key in fields) && depth > 0)
          fields[key] = nestedObject(depth - 1);
        return fields[key];
      },
    },
  );
  fresh.add(object);
  return object;
}

/** Whatever a fresh object stands for, its caller was entitled to have it released. */
export function isFresh(value: unknown): boolean {
  return fresh.has(value as object);
}
