// V8 keeps each new pair of accessor functions in its old generation, and a closure there keeps its
// whole kernel alive through every young collection. So all objects share one pair for each field.

interface Accessor {
  read(): unknown;
  write(value: unknown): void;
}

const shared = new Map<string, { slot: symbol; descriptor: PropertyDescriptor }>();

/** Gives an object a field whose reads and writes run code. */
export function defineAccessor(object: object, field: string, accessor: Accessor): void {
  if (!shared.has(field)) {
    const slot = Symbol(field);
    const descriptor: PropertyDescriptor & ThisType<Record<symbol, Accessor>> = {
      enumerable: true,
      configurable: true,
      get() {
        return this[slot]!.read();
      },
      set(value) {
        this[slot]!.write(value);
      },
    };
    shared.set(field, { slot, descriptor });
  }
  const { slot, descriptor } = shared.get(field)!;
  Object.defineProperty(object, slot, { value: accessor, configurable: true });
  Object.defineProperty(object, field, descriptor);
}
