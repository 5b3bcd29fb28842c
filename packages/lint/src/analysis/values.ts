import type { SourceLocation } from '@klpkit/sdk';
import type { Constant, FunctionNode, Layout, Variable } from '../ir.ts';
import { ALWAYS, type Guard } from './logic.ts';

/** Where an unknown value, or memory that the patch does not own, comes from. */
export type Origin =
  /** What a kernel global held before the patch. */
  | 'kernel'
  /** The result of a kernel function. */
  | 'call'
  /** An argument of a replacement function. */
  | 'caller'
  /** A module parameter, an errno or other plain data: never null. */
  | 'data'
  /** The system state of an older patch. */
  | 'inherited'
  /** Something the analysis lost track of. No error may depend on it. */
  | 'guess';

/** A value that source does not tell. Branches on it are remembered. */
export interface Unknown {
  kind: 'unknown';
  id: number;
  name: string;
  origin: Origin;
  min: number;
  max: number;
  /** For each constant it was compared with, ascending, the paths on which it is no greater. */
  bounds: { bound: number; guard: Guard }[];
  /** It is `of + offset`. */
  sum?: { of: Unknown; offset: number };
  /** It is `(of & keep) ^ flip`. */
  bits?: { of: Unknown; keep: number; flip: number };
  /** How it was computed, unless a kernel function did that. */
  formula?: { operator: string; operands: readonly Atom[] };
  /** Its formula is arithmetic that is not modelled. */
  isComputed?: boolean;
  /** It is a constant of the kernel's, and differs from every other. */
  isNamedConstant?: boolean;
  isComparedWithZero?: boolean;
  /** It is the size of this. */
  sizeOf?: Layout;
  /** The variable that it was last put in. */
  alias?: string;
  /** The place whose first value it is. */
  source?: Place;
  pointee?: Place;
}

/** Storage: a variable, an object or one of its fields. As a value, a pointer to that storage. */
export interface Place {
  kind: 'place';
  /** Rises with time; a field shares its object's. */
  age: number;
  id: number;
  name: string;
  /** Left out until it is first read or written. */
  value?: Value;
  fields?: Map<string, Place>;
  parent?: Place;
  key?: Atom;
  /** The paths on which it exists at all. */
  born: Guard;
  /** For a field, the paths on which it has been set. */
  present: Guard;
  /** Set when the patch does not own it. */
  origin?: Origin;
  /** A C struct or array: its name stands for its address. */
  aggregate?: boolean;
  isArray?: boolean;
  /** What a field that was never set reads as, if not undefined. */
  unset?: 'zero' | 'unknown' | 'guess';
  /** The kernel struct that it is a copy of. */
  copyOf?: Place;
  /** It is some element of an array, picked by an unknown index or by a walk over a list of the kernel's. */
  within?: { array: Place; isWalked: boolean };
  hasAccessors?: boolean;
  /** Whether anything has read it, and `in order` if a callback, init or exit has. */
  wasRead?: 'anywhere' | 'in order';
  /** The unknown pointer that leads to it. */
  pointer?: Unknown;
  /** Source reaches its fields with `->`. */
  isPointedAt?: boolean;
  /** A variable that is declared to be set later. */
  isSlot?: boolean;
  /** A global that source does not place in `vmlinux` or a module. */
  hasUnknownOwner?: boolean;
  /** Where it was last set. */
  at?: SourceLocation;
}

export interface Scope {
  variables: Map<Variable, Place>;
  parent?: Scope;
}

export interface Closure {
  kind: 'closure';
  id: number;
  node: FunctionNode;
  scope: Scope;
  properties?: Place;
}

/** A function or namespace that the patch does not define. */
export interface External {
  kind: 'external';
  id: number;
  name: string;
}

export type Reference = Unknown | Place | Closure | External;
/** References are interned, so `===` tells whether two atoms are the same. */
export type Atom = Constant | Reference;

export interface Option {
  guard: Guard;
  atom: Atom;
}

/** What something is on each path. The guards are disjoint, and cover the current paths. */
export type Value = readonly Option[];

export const just = (atom: Atom): Value => [{ guard: ALWAYS, atom }];
export const NOTHING = just(undefined);

export const isReference = (atom: Atom): atom is Reference =>
  typeof atom === 'object' && atom !== null;
export const isPlace = (atom: Atom): atom is Place => isReference(atom) && atom.kind === 'place';
export const isClosure = (atom: Atom): atom is Closure =>
  isReference(atom) && atom.kind === 'closure';
export const isUnknown = (atom: Atom): atom is Unknown =>
  isReference(atom) && atom.kind === 'unknown';
export const isGuess = (atom: Atom): boolean => isUnknown(atom) && atom.origin === 'guess';

/** The atom that a value is on every path, or undefined. */
export const only = (value: Value | undefined): Atom =>
  value?.length === 1 ? value[0]!.atom : undefined;

export const keyOf = (atom: Atom): string => (isReference(atom) ? `\0${atom.id}` : String(atom));

export const rootOf = (place: Place): Place => (place.parent ? rootOf(place.parent) : place);

/** What the source would call it. */
export function nameOf(atom: Atom): string {
  if (!isReference(atom)) return String(atom);
  if (atom.kind === 'closure') return atom.node.name;
  if (atom.kind !== 'place') return (atom.kind === 'unknown' && atom.alias) || atom.name;
  if (!atom.parent) return atom.pointer ? nameOf(atom.pointer) : atom.name;
  const [object, key] = [nameOf(atom.parent), nameOf(atom.key)];
  if (!/^#?[a-z_$][\w$]*$/i.test(key) || isReference(atom.key)) return `${object}[${key}]`;
  return object ? `${object}${atom.parent.isPointedAt ? '->' : '.'}${key}` : key;
}

/** Whether it is storage that the patch has made. */
export const isOwn = (atom: Atom): boolean => isPlace(atom) && !atom.origin;

/** The list of the kernel's, such as that of tasks or CPUs, of which this is an element. */
export function kernelListOf(atom: Atom): Place | undefined {
  const list =
    isUnknown(atom) && typeof atom.source?.key === 'number' ? atom.source.parent : undefined;
  return list?.origin === 'call' ? list : undefined;
}
