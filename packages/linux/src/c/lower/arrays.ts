// The methods of arrays that need no new array. Each is a loop.

import { closures, hasHoles, isObject } from '../build-time/values.ts';
import { refuse } from '../refusal.ts';
import { parametersOf, ts } from '../source/syntax.ts';
import { branch } from './choice.ts';
import type { Context } from './context.ts';
import { negation, truthOf } from './conversions.ts';
import { equal } from './equality.ts';
import { type Round, iterate } from './iteration.ts';
import { loaded } from './members.ts';
import { discard, settle } from './order.ts';
import { initialise, newLocal, read, write } from './places.ts';
import {
  type Computed,
  type Key,
  NULL,
  type Place,
  STABLE,
  UNDEFINED,
  type Value,
  numeral,
  truthValue,
} from './values.ts';

interface Walk {
  cx: Context;
  array: Value;
  args: Value[];
  node: ts.CallExpression;
}

function eachRound(
  { cx, array, args: [first], node }: Walk,
  body: (round: Round, item: Value) => void,
): void {
  const [parameter] = first?.kind === 'function' ? parametersOf(first.node).slice(-1) : [];
  const name =
    first?.kind === 'function' &&
    first.node.parameters.length === 1 &&
    ts.isIdentifier(parameter!.name)
      ? parameter!.name.text
      : 'item';
  iterate(cx, array, name, node, (round) => body(round, loaded(round.cx, round.item, node)));
}

/** How many arguments a function of the author's can see. */
function parameterCountOf(callback: Value): number {
  const own =
    callback.kind === 'known'
      ? isObject(callback.value) && closures.get(callback.value)
      : callback.kind === 'function' && callback;
  const parameters = own ? parametersOf(own.node) : [];
  return parameters.some(({ dotDotDotToken }) => dotDotDotToken) ? Infinity : parameters.length;
}

function callBack(
  { args: [callback = UNDEFINED], node }: Walk,
  { cx, index, array }: Round,
  ...args: Value[]
): Value {
  const further = parameterCountOf(callback) - args.length;
  if (!index && further > 0)
    refuse(node, 'the list of devices has no indexes', 'Count them in a variable.');
  if (!array && further > 1)
    refuse(node, 'this array cannot be passed to the function', 'Keep it in a `const`.');
  const rest = array && further > 1 ? [index!, array] : index ? [index] : [];
  return cx.translator.invoke(cx, callback, [...args, ...rest], node);
}

function resultOf({ cx, node }: Walk, name: string, first: Value): Place {
  const place = newLocal(cx, name, cx.inference.slotAt(cx.site.at(node, 'result')), false);
  initialise(cx, place, cx.realise(first, node), node);
  return place;
}

/** Stops at the first element that passes `test`. */
function search(
  walk: Walk,
  otherwise: Value,
  test: (round: Round, item: Value) => Computed,
  found: (round: Round, item: Value) => Value | undefined,
): Value {
  const { node } = walk;
  const result = resultOf(walk, 'found', otherwise);
  eachRound(walk, (round, item) => {
    const { cx, loop } = round;
    branch(cx, test(round, item), () => {
      const value =
        found(round, item) ?? refuse(node, 'the list of devices has no indexes', 'Use `find`.');
      initialise(cx, result, cx.realise(value, node), node);
      cx.emit({ kind: 'jump', text: loop.isNative ? 'break' : `goto ${loop.breakLabel}` });
    });
  });
  return { ...read(walk.cx, result, node), volatility: STABLE };
}

const passes =
  (walk: Walk) =>
  (round: Round, item: Value): Computed =>
    truthOf(round.cx, callBack(walk, round, item));
const matches =
  ({ args: [wanted = NULL], node }: Walk) =>
  ({ cx }: Round, item: Value): Computed =>
    equal(cx, item, wanted, true, node);

/** Each method, after the number of arguments that it is translated with. */
const METHODS: Readonly<Record<string, [count: number, lower: (walk: Walk) => Value]>> = {
  forEach: [
    1,
    (walk) => {
      eachRound(walk, (round, item) => discard(round.cx, callBack(walk, round, item)));
      return UNDEFINED;
    },
  ],
  some: [1, (walk) => search(walk, truthValue(false), passes(walk), () => truthValue(true))],
  every: [
    1,
    (walk) =>
      search(
        walk,
        truthValue(true),
        (round, item) => negation(passes(walk)(round, item)),
        () => truthValue(false),
      ),
  ],
  find: [1, (walk) => search(walk, UNDEFINED, passes(walk), (_, item) => item)],
  findIndex: [1, (walk) => search(walk, numeral(-1), passes(walk), ({ index }) => index)],
  includes: [1, (walk) => search(walk, truthValue(false), matches(walk), () => truthValue(true))],
  indexOf: [1, (walk) => search(walk, numeral(-1), matches(walk), ({ index }) => index)],
  reduce: [
    2,
    (walk) => {
      const { node } = walk;
      const total = resultOf(walk, 'total', walk.args[1]!);
      eachRound(walk, (round, item) =>
        write(round.cx, total, callBack(walk, round, read(round.cx, total, node), item), node),
      );
      return { ...read(walk.cx, total, node), volatility: STABLE };
    },
  ],
  fill: [
    1,
    (walk) => {
      const { cx, args, node } = walk;
      if (walk.array.kind === 'literal' && args[0]!.kind === 'computed')
        return {
          ...walk.array,
          isSparse: false,
          entries: new Map([...walk.array.entries.keys()].map((key) => [key, args[0]!])),
        };
      const array = settle(cx, cx.realise(walk.array, node));
      eachRound({ ...walk, array }, (round) =>
        write(round.cx, round.item as Place, args[0]!, node),
      );
      return array;
    },
  ],
};

const SKIPS_HOLES = new Set<Key>(['forEach', 'some', 'every', 'indexOf', 'reduce']);

function isSparse(array: Value): boolean {
  if (array.kind === 'known') return hasHoles(array.value);
  if (array.kind === 'literal') return Boolean(array.isSparse);
  return array.kind === 'computed' && Boolean(array.type.shape?.root.traits.has('sparse'));
}

export function callArrayMethod(
  cx: Context,
  array: Value,
  key: Key,
  args: Value[],
  node: ts.CallExpression,
): Value {
  const [count, lower] = (Object.hasOwn(METHODS, key) && METHODS[key as string]) || [];
  if (!lower || args.length !== count)
    refuse(
      node,
      `\`${String(key)}\` is not translated${lower ? ` with ${args.length} arguments` : ': a C array has a fixed length, and no copy is made of it'}`,
      'Write a `for…of` loop, and keep a count of the elements that are in use.',
    );
  if (SKIPS_HOLES.has(key) && isSparse(array))
    refuse(
      node,
      `\`${String(key)}\` skips elements that were never set, and C cannot tell which those are`,
      'Fill the array where it is made, as in `new Array(4).fill(0)`, or write a `for…of` loop.',
    );
  return lower({ cx, array, args: args.map((each) => settle(cx, each)), node });
}
