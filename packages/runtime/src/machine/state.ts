import type { KernelFunction } from '@klpkit/sdk';
import { closureOf, type Closure } from '../loader/hooks.ts';

/** A kernel object lists under this key the values that make up its state, and hides the rest. */
export const STATE = Symbol.for('klpkit.state');

const UNREADABLE = /^\[object (Weak\w+|Promise|\w*Generator|.* Iterator)\]$/;

/**
 * Walks everything that can be reached from some values, closures included, without running any of
 * it. Equal `text` means equal state; `reached` is what leak detection needs.
 */
export class StateWalk {
  text = '';
  readonly reached = new Map<object, number>();
  readonly closures: Closure[] = [];
  /** The kinds of object whose contents could not be read. */
  readonly unreadable = new Set<string>();
  /** Numbers in these fields count only up to the ceiling. */
  fieldCeilings: ReadonlyMap<string, number> | undefined;
  private readonly pending: object[] = [];
  private readonly enters: ((object: object) => boolean) | undefined;

  /** `enters` is asked once of each object, and says whether to walk its contents. */
  constructor(enters?: (object: object) => boolean) {
    this.enters = enters;
  }

  add(...roots: unknown[]): this {
    for (const root of roots) this.note(root);
    for (const object of this.pending) this.open(object);
    this.pending.length = 0;
    return this;
  }

  private note(value: unknown): void {
    if (typeof value === 'string') {
      this.text += `${value.length}"${value}`;
    } else if (typeof value === 'function' || (typeof value === 'object' && value !== null)) {
      let id = this.reached.get(value);
      if (id === undefined) {
        id = this.reached.size;
        this.reached.set(value, id);
        if (this.enters?.(value) ?? true) this.pending.push(value);
      }
      this.text += `#${id},`;
    } else {
      this.text += `${String(value)},`;
    }
  }

  private open(object: object): void {
    this.text += ';';
    const state = (object as { [STATE]?: () => Iterable<unknown> })[STATE];
    if (state) return this.noteAll(state.call(object));
    if (Array.isArray(object) || object instanceof Set) return this.noteAll(object);
    if (object instanceof Map) return this.noteAll([...object].flat());
    if (typeof object === 'function') this.openFunction(object as KernelFunction);
    else if (Object.getPrototypeOf(object) !== Object.prototype) this.openInstance(object);
    for (const own of Reflect.ownKeys(object)) {
      const { value, enumerable } = Object.getOwnPropertyDescriptor(object, own)!;
      if (!enumerable) continue;
      // The loader keeps private fields under symbols that have their names.
      const key = typeof own === 'string' ? own : (own.description ?? '');
      const ceiling = typeof value === 'number' ? this.fieldCeilings?.get(key) : undefined;
      this.note(key);
      this.note(ceiling === undefined ? value : Math.min(value, ceiling));
    }
  }

  private noteAll(values: Iterable<unknown>): void {
    for (const value of values) this.note(value);
  }

  private openFunction(fn: KernelFunction): void {
    const closure = closureOf(fn);
    if (!closure) return this.note(fn.name);
    this.closures.push(closure);
    this.note(closure.module);
    this.note(closure.site);
    try {
      this.noteAll(closure.variables());
    } catch {
      this.unreadable.add('a closure over a variable that is not yet initialised');
    }
  }

  private openInstance(object: object): void {
    const tag = UNREADABLE.exec(Object.prototype.toString.call(object))?.[1];
    if (tag) this.unreadable.add(`a ${tag}`);
    // A literal whose layout is guarded has a prototype of its own, and is the same state.
    const type = Object.getPrototypeOf(object)?.constructor;
    if (type !== Object) this.note(type?.name);
  }
}
