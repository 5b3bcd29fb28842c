// `lint` works the top level out too, and must run nothing of a patch's. So the top level gets no
// way to JavaScript's `Function`, and changes nothing that it did not make.

/** The same source must give the same bytes, so there is no `random`. */
const steadyMath: unknown = Object.create(Math, { random: { value: undefined } });

const plainObject = {
  keys: Object.keys,
  values: Object.values,
  entries: Object.entries,
  fromEntries: Object.fromEntries,
  hasOwn: Object.hasOwn,
  is: Object.is,
  freeze: (object: object): object => object,
  assign: (target: object, ...sources: object[]): object =>
    Object.assign(ownedByPatch(target), ...sources) as object,
};

export const GLOBALS: ReadonlyMap<string, unknown> = new Map(
  Object.entries({
    Array,
    Boolean,
    Error,
    Infinity,
    JSON,
    Map,
    Math: steadyMath,
    NaN,
    Number,
    Object: plainObject,
    Set,
    String,
    Symbol,
    parseInt,
    undefined,
  }),
);

const SHARED = new Set(GLOBALS.values());

/** Throws for a key that leads into the machinery of objects. */
export function ordinaryKey<Key extends PropertyKey>(key: Key): Key {
  if (
    typeof key === 'string' &&
    /^(constructor|prototype|caller|arguments|captureStackTrace|__\w+__)$/.test(key)
  )
    throw new TypeError(`\`${key}\` is not translated`);
  return key;
}

/** The functions that a patch may add fields to: its classes. */
export const ownFunctions = new WeakSet<object>();

export function ownedByPatch<T>(target: T): T {
  if (SHARED.has(target) || (typeof target === 'function' && !ownFunctions.has(target)))
    throw new TypeError("a patch cannot change JavaScript's library, or add to a function");
  return target;
}
