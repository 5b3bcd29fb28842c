import type { SourceLocation } from '@klpkit/sdk';
import type { Expression } from '../../ir.ts';
import { child, childrenIn, type Syntax } from '../syntax/parser.ts';
import { constant } from './build.ts';
import type { Shape } from './scope.ts';
import { SCALAR, storedAs } from './shapes.ts';

type Lower = (node: Syntax, shape?: Shape) => Expression;
type Key = string | number;

/** Longer arrays with gaps keep their indexes as keys. */
const MAX_PADDED_LENGTH = 1024;

/** A struct or array being filled. Designators such as `.a.b = 1, .a.c = 2` reach into it. */
class Aggregate {
  readonly entries = new Map<
    Key | Expression,
    { value: Aggregate | Expression; at: SourceLocation }
  >();

  constructor(
    readonly shape: Shape,
    readonly at: SourceLocation,
  ) {}

  shapeAt(key: Key | Expression): Shape {
    if (this.shape.kind === 'array') return this.shape.element;
    const fields = this.shape.kind === 'struct' ? this.shape.fields : [];
    return fields.find(({ name }) => name === key)?.shape ?? SCALAR;
  }

  /** The key that an entry without a designator fills, after the entry `previous`. */
  keyAfter(previous: Key | Expression | undefined): Key | Expression {
    if (typeof previous === 'object')
      return { kind: 'binary', operator: '+', left: previous, right: constant(1) };
    const fields = this.shape.kind === 'struct' ? this.shape.fields : [];
    if (typeof previous === 'number') return previous + 1;
    const next = fields[fields.findIndex(({ name }) => name === previous) + 1];
    return next?.name ?? (previous === undefined ? 0 : `after ${previous}`);
  }

  inner(key: Key | Expression, at: SourceLocation): Aggregate {
    const existing = this.entries.get(key)?.value;
    if (existing instanceof Aggregate) return existing;
    const value = new Aggregate(this.shapeAt(key), at);
    this.entries.set(key, { value, at });
    return value;
  }

  toExpression(): Expression {
    const { at, shape } = this;
    // Members that are arrays or structs have storage even if the initialiser leaves them out.
    for (const field of shape.kind === 'struct'
      ? shape.fields.filter(({ overlaps }) => !overlaps)
      : [])
      if (field.shape.kind !== 'scalar' && !this.entries.has(field.name))
        this.inner(field.name, at);
    const lowered = (value: Aggregate | Expression): Expression =>
      value instanceof Aggregate ? value.toExpression() : value;

    const keys = [...this.entries.keys()];
    const limit = Math.max(MAX_PADDED_LENGTH, keys.length);
    if (shape.kind === 'array' && keys.every((key) => typeof key === 'number' && key < limit)) {
      const given = (keys as number[]).reduce((most, key) => Math.max(most, key + 1), 0);
      // One element stands for those that a declared length adds.
      const length =
        given +
        Number(given > 0 && shape.length !== undefined && shape.length.text !== String(given));
      const elements = Array.from({ length }, (_, index) =>
        lowered(this.entries.get(index)?.value ?? zeroOf(shape.element, at)),
      );
      return { kind: 'array', elements, inline: true, at };
    }
    const properties = [...this.entries].map(([key, entry]) => ({
      key: typeof key === 'object' ? key : constant(key),
      value: lowered(entry.value),
      at: entry.at,
    }));
    return { kind: 'object', properties, inline: true, at };
  }
}

function keyOf(designator: Syntax, lower: Lower): Key | Expression {
  if (designator.type === 'field_identifier') return designator.text;
  if (designator.type === 'field_designator') return designator.children[0]!.text;
  const index = lower(designator.children[0]!);
  return index.kind === 'constant' && typeof index.value === 'number' ? index.value : index;
}

function fill(aggregate: Aggregate, list: Syntax, lower: Lower): void {
  let previous: Key | Expression | undefined;
  for (const entry of list.children) {
    const { at } = entry.token;
    const isPair = entry.type === 'initializer_pair';
    const value = isPair ? child(entry, 'value')! : entry;
    const path = isPair
      ? childrenIn(entry, 'designator').map((designator) => keyOf(designator, lower))
      : [aggregate.keyAfter(previous)];
    previous = path[0];
    const key = path.pop()!;
    const owner = path.reduce<Aggregate>((outer, step) => outer.inner(step, at), aggregate);
    if (value.type === 'initializer_list') fill(owner.inner(key, value.token.at), value, lower);
    // In `{ 0 }`, the zero stands for the whole of a first member that is an aggregate.
    else if (owner.shapeAt(key).kind !== 'scalar' && /^(0|NULL)$/.test(value.text))
      owner.inner(key, at);
    else
      owner.entries.set(typeof key === 'string' ? storedAs(owner.shape, key) : key, {
        value: lower(value, owner.shapeAt(key)),
        at,
      });
  }
}

export function lowerInitialiserList(list: Syntax, shape: Shape, lower: Lower): Expression {
  const aggregate = new Aggregate(shape, list.token.at);
  fill(aggregate, list, lower);
  return aggregate.toExpression();
}

/** The value of static storage that has no initialiser. */
export function zeroOf(shape: Shape, at: SourceLocation): Expression {
  return shape.kind === 'scalar' ? constant(0) : new Aggregate(shape, at).toExpression();
}
