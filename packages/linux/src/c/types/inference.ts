// What each variable, parameter, field and result can hold. The patch is translated again and
// again, and what one pass sees stored in a slot is what the next reads from it.

import { refuse } from '../refusal.ts';
import type { ts } from '../source/syntax.ts';
import {
  ANY,
  HUGE,
  INT,
  type Range,
  TALLY,
  UNSIGNED,
  between,
  exactly,
  union,
  within,
} from './range.ts';

export interface Type {
  /** `nothing` is for what is only ever null or undefined, or has not been seen yet. */
  readonly kind: 'nothing' | 'integer' | 'boolean' | 'string' | 'gfp' | 'pointer';
  readonly range: Range;
  readonly shape?: Shape;
  readonly mayBeNull?: boolean;
  readonly mayBeUndefined?: boolean;
  /** It is one of the kernel's 64-bit values, on which `&`, `|`, `^` and `~` keep every bit. */
  readonly isWord?: boolean;
  /** It points into a stack frame, or at text that can change, and must not be kept. */
  readonly isBorrowed?: boolean;
  /** Text that may be longer in bytes than in characters. */
  readonly isWide?: boolean;
  /** Text that may mean something else as part of a format. */
  readonly hasPercent?: boolean;
}

const FLAGS = [
  'mayBeNull',
  'mayBeUndefined',
  'isWord',
  'isBorrowed',
  'isWide',
  'hasPercent',
] as const;
const NOUNS = {
  nothing: 'null',
  integer: 'a number',
  boolean: 'a boolean',
  string: 'a string',
  gfp: 'allocation flags',
  pointer: 'an object',
};

export const NOTHING: Type = { kind: 'nothing', range: exactly(0) };
export const BOOLEAN: Type = { kind: 'boolean', range: between(0, 1) };
export const STRING: Type = { ...NOTHING, kind: 'string' };
export const GFP: Type = { ...NOTHING, kind: 'gfp' };
export const integer = (range: Range, isWord?: boolean): Type => ({
  kind: 'integer',
  range,
  isWord,
});
export const pointer = (shape: Shape): Type => ({ ...NOTHING, kind: 'pointer', shape });

export const nounOf = ({ kind }: Type): string => NOUNS[kind];
export const mayBeAbsent = (type: Type): boolean => Boolean(type.mayBeNull || type.mayBeUndefined);
export const present = (type: Type): Type => ({ ...type, mayBeNull: false, mayBeUndefined: false });
/** C keeps a number that may be null in a pointer. */
export const isBoxed = (type: Type): boolean =>
  (type.kind === 'integer' || type.kind === 'boolean') && mayBeAbsent(type);

export class Slot {
  type: Type = NOTHING;
  /** What it is compared with. A range that keeps growing jumps to the next of these. */
  readonly limits = new Set([INT.min, -1, 0, 127, 32767, INT.max, UNSIGNED.max]);
  /** The passes in which its range grew. */
  readonly growths = new Set<number>();
  /** Whether it holds a struct or an array itself, or points at one. */
  holds: 'value' | 'pointer' | undefined;
  /** Other versions of the patch read it, so its C type must not depend on this one's code. */
  isShared = false;
  /** It is declared with no value. */
  startsUnset = false;
  /** A literal is assigned to it, which in C changes what an alias of the old value sees. */
  isOverwritten = false;
  mergedInto: Slot | undefined;

  get root(): Slot {
    return this.mergedInto?.root ?? this;
  }
}

/** What a pointer points at. Pointers that meet in one slot come to have one shape. */
export class Shape {
  /** The C type, if it is the kernel's. */
  kernelType: string | undefined;
  readonly fields = new Map<string, Slot>();
  /** Set for an array. */
  items: { slot: Slot; length: number } | undefined;
  /** The name of its TypeScript type, or else of a variable that points at it. */
  typeName: string | undefined;
  hint: string | undefined;
  declaration: ts.Node | undefined;
  /** The fields as its type lists them. */
  order: readonly string[] | undefined;
  readonly traits = new Set<'shared' | 'zeroed' | 'sparse' | 'given to the kernel' | 'untyped'>();
  mergedInto: Shape | undefined;

  get root(): Shape {
    return this.mergedInto?.root ?? this;
  }
}

/** A place in the patch together with the way there, such as the calls that were inlined. */
export class Site {
  private readonly children = new Map<unknown, Site>();
  private readonly kept = new Map<string, unknown>();

  at(...keys: unknown[]): Site {
    if (keys.length === 0) return this;
    const [key, ...rest] = keys;
    if (!this.children.has(key)) this.children.set(key, new Site());
    return this.children.get(key)!.at(...rest);
  }

  /** The same thing in every pass. */
  keep<T>(label: string, make: () => T): T {
    if (!this.kept.has(label)) this.kept.set(label, make());
    return this.kept.get(label) as T;
  }
}

/** In more passes than this, only a range that feeds itself grows. */
const EXACT_GROWTHS = 3;
/** What a total with no bound is taken to reach: a count, a sum of counts, a sum of those, a power. */
const SIZES = [TALLY, TALLY * 2 ** 6, TALLY * 2 ** 12, HUGE];

/** What grows by so small a part of itself in one step is a sum, and not a power. */
const isAbout = (size: number, expected: number): boolean => size <= expected * (1 + 2 ** -6);

export class Inference {
  readonly root = new Site();
  /** Whether this pass has learnt anything. */
  changed = false;
  private pass = 0;
  private readonly slots: Slot[] = [];

  startPass(): void {
    this.pass++;
    this.changed = false;
  }

  newSlot(): Slot {
    return this.slots[this.slots.push(new Slot()) - 1]!;
  }

  slotAt(site: Site): Slot {
    return site.keep('slot', () => this.newSlot()).root;
  }

  shapeAt(site: Site): Shape {
    return site.keep('shape', () => new Shape()).root;
  }

  kernelShape(type: string): Shape {
    const shape = this.shapeAt(this.root.at('kernel', type));
    shape.kernelType = type;
    return shape;
  }

  /** Adds to a set that lasts between passes. */
  learn<T>(set: Set<T>, item: T): void {
    this.changed ||= !set.has(item);
    set.add(item);
  }

  field(shape: Shape, name: string): Slot {
    const { fields, traits } = shape.root;
    if (!fields.has(name)) {
      fields.set(name, this.newSlot());
      this.changed = true;
    }
    const slot = fields.get(name)!.root;
    if (traits.has('shared')) this.share(slot);
    return slot;
  }

  makeArray(shape: Shape, length: number, node: ts.Node): Slot {
    const array = new Shape();
    array.items = { slot: shape.root.items?.slot ?? this.newSlot(), length };
    this.unify(shape, array, node);
    return shape.root.items!.slot.root;
  }

  share(slot: Slot): void {
    this.changed ||= !slot.isShared;
    slot.isShared = true;
    // Another version may have stored anything, and this one what may be larger still.
    if (slot.type.kind === 'integer')
      slot.type = { ...slot.type, range: union(slot.type.range, ANY) };
    if (slot.type.shape) this.shareShape(slot.type.shape);
  }

  shareShape({ root }: Shape): void {
    if (root.traits.has('shared')) return;
    this.learn(root.traits, 'shared');
    for (const slot of slotsOf(root)) this.share(slot.root);
  }

  hold(slot: Slot, how: 'value' | 'pointer', node: ts.Node): void {
    if (slot.holds && slot.holds !== how)
      refuse(
        node,
        'one field holds a literal in one place, and another object or null in another',
        'Give it only literals, or only objects that have a name or come from kzalloc.',
      );
    this.changed ||= !slot.holds;
    slot.holds = how;
  }

  join(a: Type, b: Type, node: ts.Node): Type {
    const known = [a, b].filter(({ kind }) => kind !== 'nothing');
    const [first = NOTHING, second = first] = known;
    if (first.kind !== second.kind)
      refuse(
        node,
        `this is ${nounOf(second)} in one place and ${nounOf(first)} in another, and C has one type for it`,
        'Keep to one type. `x ? 1 : 0` turns a boolean into a number, and `x !== 0` the reverse.',
      );
    if (first.shape) this.unify(first.shape, second.shape!, node);
    return {
      kind: first.kind,
      range: union(first.range, second.range),
      shape: first.shape?.root,
      ...Object.fromEntries(FLAGS.map((flag) => [flag, a[flag] || b[flag]])),
    };
  }

  store({ root: slot }: Slot, type: Type, node: ts.Node): void {
    const before = slot.type;
    const after = this.join(before, type, node);
    const isNew = before.kind !== after.kind;
    const range = isNew ? after.range : grown(slot, after.range, this.pass);
    slot.type = { ...after, range };
    this.changed ||=
      isNew || range !== before.range || FLAGS.some((flag) => !before[flag] && after[flag]);
    if (slot.isShared) this.share(slot);
  }

  /** Makes numbers of what is read and never written, such as a field of zeroed memory. */
  settle(): boolean {
    const unseen = this.slots.filter(
      (slot) => !slot.mergedInto && slot.type.kind === 'nothing' && !mayBeAbsent(slot.type),
    );
    for (const slot of unseen) slot.type = integer(slot.isShared ? ANY : exactly(0));
    return unseen.length > 0;
  }

  unify({ root: kept }: Shape, { root: other }: Shape, node: ts.Node): void {
    if (kept === other) return;
    const [was, is] = [describe(kept), describe(other)];
    if (was && is && was !== is && !(isStruct(kept) && isStruct(other)))
      refuse(
        node,
        `this is ${is} in one place and ${was} in another, and C has one type for it`,
        'Use a variable, or a helper, for each.',
      );
    const isShared = kept.traits.has('shared') || other.traits.has('shared');
    this.changed ||= !(kept.items && kept.items.slot === other.items?.slot);
    other.mergedInto = kept;
    kept.kernelType ??= other.kernelType;
    kept.typeName ??= other.typeName;
    kept.hint ??= other.hint;
    kept.order ??= other.order;
    kept.declaration ??= other.declaration;
    for (const trait of other.traits) kept.traits.add(trait);
    if (kept.items && other.items) this.merge(kept.items.slot, other.items.slot, node);
    kept.items ??= other.items;
    for (const [name, slot] of other.fields) {
      if (kept.fields.has(name)) this.merge(kept.fields.get(name)!, slot, node);
      else kept.fields.set(name, slot);
    }
    if (isShared) for (const slot of slotsOf(kept)) this.share(slot.root);
  }

  private merge({ root: kept }: Slot, { root: other }: Slot, node: ts.Node): void {
    if (kept === other) return;
    other.mergedInto = kept;
    kept.isOverwritten ||= other.isOverwritten;
    if (other.holds) this.hold(kept, other.holds, node);
    this.store(kept, other.type, node);
  }
}

const slotsOf = ({ fields, items }: Shape): Slot[] => [
  ...fields.values(),
  ...(items ? [items.slot] : []),
];

const isStruct = ({ kernelType, items }: Shape): boolean => !kernelType && !items;

function describe({ kernelType, items, fields }: Shape): string | undefined {
  if (kernelType) return `a ${kernelType}`;
  if (items) return `an array of ${items.length}`;
  return fields.size > 0 ? 'an object with fields' : undefined;
}

function grown(slot: Slot, wanted: Range, pass: number): Range {
  const { range } = slot.type;
  if (within(wanted, range) && isAbout(wanted.size, range.size)) return range;
  if (slot.growths.add(pass).size <= EXACT_GROWTHS) return wanted;
  const limits = [...slot.limits];
  return between(
    wanted.min < range.min ? Math.max(...limits.filter((each) => each <= wanted.min)) : range.min,
    wanted.max > range.max ? Math.min(...limits.filter((each) => each >= wanted.max)) : range.max,
    SIZES.find((size) => isAbout(wanted.size, size)) ?? wanted.size,
  );
}
