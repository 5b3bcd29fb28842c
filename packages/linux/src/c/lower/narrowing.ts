// What a comparison of integers shows of the variables in it.

import { type Range, between, exactly, overlap, sum } from '../types/range.ts';
import type { Context } from './context.ts';
import type { Facts } from './facts.ts';
import { type Computed, LOCAL, MEMORY, type Place } from './values.ts';

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '>': '<', '<=': '>=', '>=': '<=' };
const DENIED: Readonly<Record<string, string>> = {
  '<': '>=',
  '>': '<=',
  '<=': '>',
  '>=': '<',
  '==': '!=',
  '!=': '==',
};

/** An element may be written under another index, and a call may give another object. */
export const isTracked = ({ code, addressVolatility }: Place): boolean =>
  addressVolatility <= MEMORY && !code.text.includes('[');

function allowedBy(own: Range, operator: string, other: Range): Range {
  if (operator === '==') return other;
  if (operator.startsWith('<')) return between(-Infinity, other.max - Number(operator === '<'));
  if (operator.startsWith('>')) return between(other.min + Number(operator === '>'), Infinity);
  if (other.min !== other.max) return own;
  return between(own.min + Number(own.min === other.min), own.max - Number(own.max === other.min));
}

function assuming(facts: Facts, { place, type }: Computed, operator: string, other: Range): Facts {
  if (!place || !isTracked(place)) return facts;
  const allowed = allowedBy(type.range, operator, other);
  for (const limit of [other.min, other.max].filter(Number.isFinite))
    for (const near of [-1, 0, 1]) place.slot?.root.limits.add(limit + near);
  // A branch that no value seen so far can take gets the nearest that could.
  const nearest = allowed.min > type.range.max ? allowed.min : allowed.max;
  const range = overlap(type.range, allowed) ?? between(nearest, nearest);
  const isNonZero =
    (operator === '!=' && other.min === 0 && other.max === 0) ||
    Boolean(facts.get(place.code.text)?.isNonZero);
  return new Map(facts).set(place.code.text, {
    ...facts.get(place.code.text),
    range,
    isNonZero,
    isLocal: place.volatility <= LOCAL,
  });
}

export function narrowed(
  cx: Context,
  left: Computed,
  operator: string,
  right: Computed,
): Computed['outcomes'] {
  const learn = (facts: Facts, value: Computed, holds: string, other: Range): Facts =>
    value.stepped?.basis === cx.frame.facts
      ? assuming(facts, value.stepped.now, holds, sum(other, exactly(value.stepped.by)))
      : assuming(facts, value, holds, other);
  const given = (holds: string): Facts =>
    learn(
      learn(cx.frame.facts, left, holds, right.type.range),
      right,
      MIRRORED[holds] ?? holds,
      left.type.range,
    );
  return { ifTrue: given(operator), ifFalse: given(DENIED[operator]!), basis: cx.frame.facts };
}

/** What holds once a condition has gone one way, where `facts` held before. */
export const factsAfter = (
  { outcomes }: Computed,
  way: 'ifTrue' | 'ifFalse',
  facts: Facts,
): Facts => (outcomes?.basis === facts ? outcomes[way] : facts);

/** What a test of a boxed number for null shows. */
export function narrowedToPresent(cx: Context, { place, type }: Computed): Computed['outcomes'] {
  const { facts } = cx.frame;
  if (!place || !isTracked(place)) return undefined;
  const fact = {
    range: type.range,
    isNonZero: false,
    isPresent: true,
    isLocal: place.volatility <= LOCAL,
  };
  return { ifTrue: new Map(facts).set(place.code.text, fact), ifFalse: facts, basis: facts };
}
