// What the top level computes. Objects and arrays are JavaScript's own, so its library works on them.

import type { FunctionNode, ts } from '../source/syntax.ts';
import type { Cell, Scope } from './scope.ts';

export interface Closure {
  node: FunctionNode;
  scope: Scope;
  /** `scope` has its `this`, whatever it is called on. */
  isBound?: boolean;
}

export interface ClassDefinition {
  node: ts.ClassLikeDeclaration;
  scope: Scope;
}

/** Where an object was made, and what the author calls it. */
export interface Origin {
  node: ts.Node;
  name?: string;
  /** The literal that it is written inside. */
  within?: { owner: object; key: string };
}

export const closures = new WeakMap<object, Closure>();
export const classes = new WeakMap<object, ClassDefinition>();
export const origins = new WeakMap<object, Origin>();
/** The variables behind `import * as name`. */
export const namespaces = new WeakMap<object, ReadonlyMap<string, Cell>>();

export const isObject = (value: unknown): value is Record<PropertyKey, unknown> =>
  (typeof value === 'object' && value !== null) || typeof value === 'function';

/** The first name that an object is given stays. */
export function christen(value: unknown, name: string): void {
  const origin = isObject(value) ? origins.get(value) : undefined;
  if (origin) origin.name ??= name;
}

/** Node 20.19 has the symbol, and the library that this is compiled against does not. */
export const DISPOSE = (Symbol as unknown as { dispose: symbol }).dispose;

/** A function of the SDK or of a plugin. */
export class KernelCall {
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }
}

/** What `DEFINE_MUTEX`, `kernel_var`, `module_param`, `defineInC` and the like return. */
export class Handle {
  readonly maker: string;
  readonly args: readonly unknown[];
  readonly node: ts.Node;

  constructor(maker: string, args: readonly unknown[], node: ts.Node) {
    this.maker = maker;
    this.args = args;
    this.node = node;
    origins.set(this, { node });
  }
}

export const isHandle = (value: unknown, ...makers: string[]): value is Handle =>
  value instanceof Handle && makers.includes(value.maker);

/** A multiple of HZ, which is a kernel's own choice and so has no number at build time. */
export class Jiffies {
  readonly milliseconds: number;

  constructor(milliseconds: number) {
    this.milliseconds = milliseconds;
  }

  [Symbol.toPrimitive](): never {
    throw new TypeError('HZ differs between kernels, so the top level can only scale and add it');
  }
}

export const hasHoles = (value: unknown): boolean =>
  Array.isArray(value) && value.findIndex((_, index) => !(index in value)) >= 0;
