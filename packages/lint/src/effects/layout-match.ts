// Whether code that lays data out one way can use what was made another way.
import type { Layout, Member } from '../ir.ts';

/** `retyped` differs only in a type whose size is not known. */
export type Mismatch = 'absent' | 'moved' | 'retyped';

function end({ offset, size }: Member): number {
  return typeof offset === 'number' && size !== undefined ? offset + size : NaN;
}

function differenceOf(
  used: Member,
  made: Member,
  layouts: readonly Layout[],
): Mismatch | undefined {
  const isAligned = made.offset === used.offset;
  if (isAligned && used.inner && made.inner) return mismatchIn(used.inner, made.inner)?.how;
  if (isAligned && made.type === used.type) return end(used) > end(made) ? 'moved' : undefined;
  const [position, other] = [used, made].map((member, index) =>
    layouts[index]!.members.indexOf(member),
  );
  return position === other && Number.isNaN(end(used) + end(made)) ? 'retyped' : 'moved';
}

/** The member of `made` that one of `layout` is, or why there is none. Undefined if it fits in padding. */
export function counterpartOf(
  used: Member,
  layout: Layout,
  made: Layout,
): Member | Mismatch | undefined {
  const namesake = made.members.find(({ name }) => name === used.name);
  if (namesake) return differenceOf(used, namesake, [layout, made]) ?? namesake;
  const renamed = made.members.find(({ offset }) => offset === used.offset);
  if (renamed && !differenceOf(used, renamed, [layout, made])) return renamed;
  const overlaps = (other: Member): boolean =>
    !(end(other) <= Number(used.offset) || end(used) <= Number(other.offset));
  return end(used) <= (made.size ?? NaN) && !made.members.some(overlaps) ? undefined : 'absent';
}

/** The first member of `layout` that `made` does not have in the same place. */
export function mismatchIn(
  layout: Layout,
  made: Layout,
): { member: string; how: Mismatch } | undefined {
  for (const used of layout.members) {
    const how = counterpartOf(used, layout, made);
    if (typeof how === 'string') return { member: used.name, how };
  }
  return undefined;
}
