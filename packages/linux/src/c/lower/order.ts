// TypeScript evaluates from left to right. C may not, so what could change is kept in a variable.

import { type Code, atom } from '../output/code.ts';
import type { Statement } from '../output/statements.ts';
import type { Type } from '../types/inference.ts';
import type { Context } from './context.ts';
import { arithmeticFor, spell } from './spelling.ts';
import {
  CALLS_KERNEL,
  type Computed,
  LOCAL,
  MEMORY,
  STABLE,
  type Value,
  computed,
  volatilityOf,
} from './values.ts';

export function setLocal(local: string, code: Code, volatility: number): Statement {
  const sets = { local, value: code.text, isPure: volatility < CALLS_KERNEL };
  return { kind: 'simple', text: `${local} = ${code.text}`, sets };
}

export const stableLocal = (name: string, type: Type): Computed =>
  computed(atom(name), type, STABLE, { arithmetic: arithmeticFor(type) });

/** A name for a value that the author gave none. */
function nameFor({ type, code }: Computed): string {
  const field = /^[\w>.-]*?([a-z]\w*)$/.exec(code.text)?.[1];
  if (field && !field.startsWith('local__')) return `old_${field}`;
  const { typeName, kernelType } = type.shape?.root ?? {};
  return typeName ?? kernelType?.replace(/^struct (klp_)?/, '') ?? (type.shape ? 'ptr' : 'tmp');
}

export function inVariable(cx: Context, value: Computed, name: string = nameFor(value)): Computed {
  const local = cx.frame.fn.local(spell(cx, value.type), name);
  cx.emit(setLocal(local, value.code, value.volatility));
  const fact = value.place && cx.frame.facts.get(value.place.code.text);
  if (fact?.isNonZero)
    cx.frame.facts = new Map(cx.frame.facts).set(local, { ...fact, isLocal: true });
  return {
    ...stableLocal(local, value.type),
    isReplaceable: value.isReplaceable,
    constant: value.constant,
    jiffies: value.jiffies,
  };
}

/** Evaluates it now, unless its volatility is at most `tolerated`. */
export function settle<T extends Value>(
  cx: Context,
  value: T,
  tolerated: number = STABLE,
  name?: string,
): T {
  if (volatilityOf(value) <= tolerated) return value;
  if (value.kind === 'computed') return inVariable(cx, value, name) as T;
  if (value.kind === 'joined')
    return {
      ...value,
      parts: value.parts.map((part) => ({ ...part, value: settle(cx, part.value, tolerated) })),
    };
  if (value.kind !== 'literal') return value;
  const entries = [...value.entries].map(([key, each]) => [
    key,
    settle(cx, each, tolerated, String(key)),
  ]);
  return { ...value, entries: new Map(entries as [string, Value][]) };
}

/** Makes it fit to be written twice in one expression. What is read once must be read only once. */
export function repeatable<T extends Value>(cx: Context, value: T): T {
  const isOnce = value.kind === 'computed' && value.code.text.includes('READ_ONCE(');
  return settle(cx, value, isOnce ? LOCAL : MEMORY);
}

/** Evaluates operands that C will then take in any order. */
export function inOrder(cx: Context, operands: readonly (() => Value)[]): Value[] {
  const done = operands.map((operand) => cx.apart(operand));
  let [laterStatements, later] = [false, 0];
  for (const each of done.toReversed()) {
    const own = volatilityOf(each.result);
    const clashes = Math.max(own, later) >= CALLS_KERNEL && Math.min(own, later) >= MEMORY;
    if (clashes || (laterStatements && own >= LOCAL)) {
      const kept = cx.apart(() => settle(cx, each.result));
      each.block.push(...kept.block);
      each.result = kept.result;
    }
    later = Math.max(later, own);
    laterStatements ||= each.block.length > 0;
  }
  cx.emit(...done.flatMap(({ block }) => block));
  return done.map(({ result }) => result);
}

export const valuesOf = (cx: Context, nodes: readonly Parameters<Context['value']>[0][]): Value[] =>
  inOrder(
    cx,
    nodes.map((node) => () => cx.value(node)),
  );

/** Keeps the effects of a value that nothing wants. */
export function discard(cx: Context, value: Value): void {
  if (volatilityOf(value) < CALLS_KERNEL) return;
  if (value.kind !== 'computed') return void settle(cx, value, MEMORY);
  const isCall =
    /^\w+\(.*\)$/.test(value.code.text) &&
    !value.code.parts &&
    !/^\w*BOX_NUMBER/.test(value.code.text);
  const mustBeUsed =
    /^(\w*alloc\w*|down_trylock)\(/.test(value.code.text) && !value.code.text.startsWith('klp_');
  if (isCall && !mustBeUsed) cx.emit({ kind: 'simple', text: value.code.text });
  else inVariable(cx, value, 'ignored');
}
