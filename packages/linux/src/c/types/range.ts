// The values that an integer can have. They choose its C type, and show where C would differ.

export interface Range {
  /** Infinite for a running total, and for the kernel's 64-bit values. */
  readonly min: number;
  readonly max: number;
  /** The largest magnitude to expect, even where there is no bound. */
  readonly size: number;
}

/** What a count, a clock or a size with no known bound is taken to stay under. */
export const TALLY = 2 ** 40;

/** What C cannot hold. */
export const HUGE = 2 ** 63;

export function between(min: number, max: number, size: number = TALLY): Range {
  const ends = [min, max].filter(Number.isFinite).map(Math.abs);
  return { min, max, size: Math.max(...ends, ends.length === 2 ? 0 : size) };
}

export const exactly = (value: number): Range => between(value, value);

export const INT = between(-(2 ** 31), 2 ** 31 - 1);
export const UNSIGNED = between(0, 2 ** 32 - 1);
export const NATURAL = between(0, Infinity);
export const ANY = between(-Infinity, Infinity);

export const within = (inner: Range, outer: Range): boolean =>
  inner.min >= outer.min && inner.max <= outer.max;

export const contains = ({ min, max }: Range, value: number): boolean =>
  min <= value && value <= max;

export const union = (a: Range, b: Range): Range =>
  between(Math.min(a.min, b.min), Math.max(a.max, b.max), Math.max(a.size, b.size));

export function overlap(a: Range, b: Range): Range | undefined {
  const [min, max] = [Math.max(a.min, b.min), Math.min(a.max, b.max)];
  return min > max ? undefined : between(min, max, a.size);
}

export const negated = ({ min, max, size }: Range): Range => between(0 - max, 0 - min, size);

export const sum = (a: Range, b: Range): Range =>
  between(a.min + b.min, a.max + b.max, a.size + b.size);

export function product(a: Range, b: Range): Range {
  const corners = [a.min, a.max].flatMap((x) => [b.min, b.max].map((y) => (x && y ? x * y : 0)));
  return between(Math.min(...corners), Math.max(...corners), a.size * b.size);
}

/** Rounded towards zero, by any divisor but 0. */
export function quotient(a: Range, b: Range): Range {
  const divisors = [b.min, b.max, 1, -1].filter((each) => each !== 0 && contains(b, each));
  if (divisors.length === 0) return exactly(0);
  const corners = [a.min, a.max].flatMap((x) => divisors.map((y) => Math.trunc(x / y) || 0));
  const size = Math.ceil(a.size / Math.min(...divisors.map(Math.abs)));
  return between(Math.min(...corners), Math.max(...corners), size);
}

/** As wide as the divisor allows, so that a ring's index settles at once. */
export function remainder(a: Range, b: Range): Range {
  const most = Math.max(Math.abs(b.min), Math.abs(b.max), 1) - 1;
  return between(a.min < 0 ? 0 - most : 0, a.max > 0 || a.min >= 0 ? most : 0, b.size);
}

/** From 0 to all the bits that either may have set. */
export function bitsOf(a: Range, b: Range): Range {
  const most = Math.max(a.max, b.max);
  if (!Number.isFinite(most)) return NATURAL;
  return between(0, most === 0 ? 0 : 2 ** most.toString(2).length - 1);
}
