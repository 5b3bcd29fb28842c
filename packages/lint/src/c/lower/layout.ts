// Where a 64-bit kernel puts the members of a type, as far as source gives their sizes.
import type { Layout, Member } from '../../ir.ts';
import { numberValue } from '../source/tokens.ts';
import { integerOf } from './integers.ts';
import type { Field, Shape } from './scope.ts';

/** `size` and `alignment` are NaN for a type from a header. */
interface Extent {
  type: string;
  size: number;
  alignment: number;
}

const POINTER_BYTES = 8;
const ENUM_BITS = 32;

const roundUp = (offset: number, alignment: number): number =>
  Math.ceil(offset / alignment) * alignment;

function extentOf(shape: Shape, spelling: string): Extent {
  if (shape.kind === 'array') {
    const element = extentOf(shape.element, spelling);
    const length = shape.length ? numberValue(shape.length.text) : NaN;
    return { ...element, size: element.size * length };
  }
  if (shape.kind === 'struct' && shape.fields.length > 0) {
    const { members, size, alignment } = arrange(shape.fields);
    return {
      type: `{${members.map(({ type, size: bytes }) => `${type}:${bytes}`).join()}}`,
      size,
      alignment,
    };
  }
  if (shape.kind === 'scalar' && shape.pointee)
    return { type: 'pointer', size: POINTER_BYTES, alignment: POINTER_BYTES };
  const bits = /^enum\b[^:]*$/.test(spelling) ? ENUM_BITS : integerOf(shape)?.bits;
  if (!bits) return { type: spelling, size: NaN, alignment: NaN };
  const size = Math.ceil(bits / 8);
  return { type: `integer of ${size}`, size, alignment: size };
}

function arrange(fields: readonly Field[]): { members: Member[]; size: number; alignment: number } {
  const members: Member[] = [];
  let [end, widest, before] = [0, 1, ''];
  for (const { name, shape, spelling = '' } of fields) {
    const { type, size, alignment } = extentOf(shape, spelling);
    const offset = end && roundUp(end, alignment);
    members.push({
      name,
      type,
      offset: Number.isNaN(offset) ? before : offset,
      size: size || undefined,
      inner: shape.kind === 'struct' ? layoutOf(shape) : undefined,
    });
    end = offset + size;
    widest = Math.max(widest, alignment);
    before += `${type}:${size};`;
  }
  return { members, size: roundUp(end, widest), alignment: widest };
}

const known = new WeakMap<Shape, Layout>();

/** Undefined for a type that is not the source's own struct, or an integer. */
export function layoutOf(shape: Shape | undefined): Layout | undefined {
  const isStruct = shape?.kind === 'struct' && shape.fields.length > 0;
  if (!isStruct && !(shape?.kind === 'scalar' && shape.integer)) return undefined;
  if (!known.has(shape)) {
    const { members, size } = arrange(
      shape.kind === 'struct' ? shape.fields : [{ name: '', shape }],
    );
    known.set(shape, { key: JSON.stringify(members), members, size: size || undefined });
  }
  return known.get(shape);
}
