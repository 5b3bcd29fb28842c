// What an expression inside a function comes to.

import type { Cell, Scope } from '../build-time/scope.ts';
import { Jiffies } from '../build-time/values.ts';
import { type Code, atom, binary, prefix, stringLiteral } from '../output/code.ts';
import type { FunctionNode, ts } from '../source/syntax.ts';
import type { Arithmetic, CType } from '../types/c-types.ts';
import {
  BOOLEAN,
  GFP,
  NOTHING,
  STRING,
  type Site,
  type Slot,
  type Type,
  integer,
} from '../types/inference.ts';
import { INT, between, exactly, product, quotient } from '../types/range.ts';
import type { Facts } from './facts.ts';

// What the value of some C rests on, and so whether it may be evaluated later than TypeScript would.
export const FIXED = 0;
export const STABLE = 1;
export const LOCAL = 2;
export const MEMORY = 3;
export const CALLS_KERNEL = 4;
export const CALLS_PATCH = 5;

/** A C expression that is yet to be evaluated. */
export interface Computed {
  kind: 'computed';
  code: Code;
  type: Type;
  volatility: number;
  /** For a number: its type in C. */
  arithmetic?: Arithmetic | undefined;
  constant?: { value: unknown } | undefined;
  /** Its value, if that is a multiple of HZ. */
  jiffies?: Jiffies | undefined;
  /** Where it was read from. */
  place?: Place | undefined;
  /** A `void *`, whatever it points at. */
  isUntyped?: boolean | undefined;
  /** The array itself, of which `sizeof` works. */
  isArray?: boolean | undefined;
  /** It points at something that an assignment elsewhere replaces in place. */
  isReplaceable?: boolean | undefined;
  /** A condition that may be other than 0 or 1. */
  isLoose?: boolean | undefined;
  /** The parts of a `?:`. */
  choice?: { test: Computed; yes: Computed; no: Computed } | undefined;
  /** For `n++` and `n--`: what the variable is now, for as long as the facts are still `basis`. */
  stepped?: { now: Computed; by: number; basis: Facts } | undefined;
  /** What holds either way, for as long as the facts are still `basis`. */
  outcomes?: { ifTrue: Facts; ifFalse: Facts; basis: Facts } | undefined;
}

/** Something that the top level made. */
export interface Known {
  kind: 'known';
  value: unknown;
}

/** A function that is written inside another. */
export interface InnerFunction {
  kind: 'function';
  node: FunctionNode;
  scope: Scope<Binding>;
  site: Site;
}

export type Key = string | symbol;

/** An object or an array that has been evaluated and has no storage yet. */
export interface Literal {
  kind: 'literal';
  entries: Map<Key, Value>;
  isArray: boolean;
  /** Some elements were never set, as in `new Array(4)`. */
  isSparse?: boolean;
  node: ts.Node;
  site: Site;
}

/** An object that C never sees whole: each member is a variable of its own, or is known. */
export interface Scattered {
  kind: 'scattered';
  members: Map<Key, Value | Place>;
  isArray: boolean;
  site: Site;
  prototype?: object;
  /** Set while its constructor runs. */
  isOpen?: boolean;
}

/** Values that are joined into a text, which only printing can take. */
export interface Joined {
  kind: 'joined';
  parts: { value: Computed; node: ts.Node }[];
}

/** What `for_each_netdev()` gives. */
export interface Devices {
  kind: 'devices';
}

export type Value = Computed | Known | InnerFunction | Literal | Scattered | Joined | Devices;

/** Storage, whose type is either inferred or the kernel's. */
export type Place = {
  kind: 'place';
  code: Code;
  /** Of reading it. */
  volatility: number;
  /** Of finding it. */
  addressVolatility: number;
  /** The variable or field that it ends in. */
  word: string;
  /** It is part of something that will not last. */
  isBorrowed?: boolean | undefined;
  /** It is part of something that is replaced in place. */
  isReplaceable?: boolean | undefined;
  /** It is a `void *`, whatever it holds. */
  isUntyped?: boolean | undefined;
} & ({ slot: Slot; declared?: undefined } | { declared: CType; slot?: undefined });

export type Binding = Cell | Value | Place;

export const known = (value: unknown): Known => ({ kind: 'known', value });

export const computed = (
  code: Code,
  type: Type,
  volatility: number,
  rest?: Partial<Computed>,
): Computed => ({
  kind: 'computed',
  code,
  type,
  volatility,
  ...rest,
});

export function numeral(value: number, isHexadecimal: boolean = false): Computed {
  const size = Math.abs(value);
  const arithmetic = size <= INT.max ? 'int' : isHexadecimal && size < 2 ** 32 ? 'u32' : 's64';
  const digits = isHexadecimal ? `0x${size.toString(16)}` : String(size);
  const code = atom(arithmetic === 's64' ? `${digits}LL` : digits);
  return computed(value < 0 ? prefix('-', code) : code, integer(exactly(value + 0)), FIXED, {
    arithmetic,
    constant: { value },
  });
}

export const truthValue = (value: boolean): Computed =>
  computed(atom(String(value)), BOOLEAN, FIXED, { constant: { value } });

export const UNDEFINED = computed(atom('NULL'), { ...NOTHING, mayBeUndefined: true }, FIXED, {
  constant: { value: undefined },
});
export const NULL = computed(atom('NULL'), { ...NOTHING, mayBeNull: true }, FIXED, {
  constant: { value: null },
});

export function textValue(value: string): Computed {
  const constant = { value };
  if (/^GFP_(KERNEL|ATOMIC|NOWAIT)$/.test(value))
    return computed(atom(value), GFP, FIXED, { constant });
  const isWide = Buffer.byteLength(value) > value.length;
  return computed(
    stringLiteral(value),
    { ...STRING, isWide, hasPercent: value.includes('%') },
    FIXED,
    { constant },
  );
}

/** What any kernel sets HZ to. */
const HZ_RANGE = between(24, 1200);
const greatestDivisor = (a: number, b: number): number =>
  b === 0 ? Math.abs(a) : greatestDivisor(b, a % b);

function inJiffies(jiffies: Jiffies): Computed {
  const common = greatestDivisor(jiffies.milliseconds, 1000);
  const [times, over] = [numeral(jiffies.milliseconds / common), numeral(1000 / common)];
  const scaled = product(times.type.range, HZ_RANGE);
  const isLong = scaled.size > INT.max;
  const factor = isLong ? atom(times.code.text.replace(/(LL)?$/, 'LL')) : times.code;
  const whole = factor.text === '1' ? atom('HZ') : binary(factor, '*', atom('HZ'));
  const code = over.code.text === '1' ? whole : binary(whole, '/', over.code);
  return computed(code, integer(quotient(scaled, over.type.range)), FIXED, {
    arithmetic: isLong ? 's64' : 'int',
    jiffies,
  });
}

/** Fractions stay `known`: they can be worked with at build time, and C never gets one. */
export function valueOf(value: unknown): Computed | Known {
  if (value === undefined || value === null) return value === null ? NULL : UNDEFINED;
  if (typeof value === 'boolean') return truthValue(value);
  if (typeof value === 'string' && !value.includes('\0')) return textValue(value);
  if (value instanceof Jiffies) return inJiffies(value);
  return Number.isSafeInteger(value) ? numeral(value as number) : known(value);
}

/** Its value at build time, if it has one. */
export function constantOf(value: Value): { value: unknown } | undefined {
  if (value.kind === 'known') return value;
  return value.kind === 'computed' ? value.constant : undefined;
}

export function volatilityOf(value: Value): number {
  if (value.kind === 'computed') return value.volatility;
  if (value.kind === 'joined')
    return Math.max(FIXED, ...value.parts.map((part) => part.value.volatility));
  return value.kind === 'literal'
    ? Math.max(FIXED, ...[...value.entries.values()].map(volatilityOf))
    : FIXED;
}

export const mostVolatile = (...values: Value[]): number =>
  Math.max(FIXED, ...values.map(volatilityOf));
