// Walking an array or the network devices, for `for…of` and for the methods of arrays.

import { Scope } from '../build-time/scope.ts';
import { atom, binary } from '../output/code.ts';
import { completes } from '../output/statements.ts';
import { refuse } from '../refusal.ts';
import { quote, ts } from '../source/syntax.ts';
import { integer, pointer } from '../types/inference.ts';
import { between } from '../types/range.ts';
import type { Context, Loop } from './context.ts';
import { shapeOfTarget } from './conversions.ts';
import { holdsOnlyData, onStack } from './literals.ts';
import { elementOf, lengthOf, loaded, memberOf } from './members.ts';
import { settle, stableLocal } from './order.ts';
import { ALL_MEMORY } from './facts.ts';
import { refuseAlias } from './places.ts';
import { type Place, type Value, numeral } from './values.ts';

const MAX_UNROLLED = 256;

export interface Round {
  cx: Context;
  item: Value | Place;
  /** Devices have none. */
  index: Value | undefined;
  /** What is walked, unless C never has it whole. */
  array?: Value | undefined;
  loop: Loop;
}

export function isArray(value: Value): boolean {
  if (value.kind === 'known') return Array.isArray(value.value);
  if (value.kind === 'computed') return value.type.shape?.root.items !== undefined;
  return (
    value.kind === 'devices' ||
    ((value.kind === 'literal' || value.kind === 'scattered') && value.isArray)
  );
}

/** Each element of an array whose length is known, to be read when its turn comes. */
export function itemsOf(cx: Context, array: Value, node: ts.Node): (() => Value)[] {
  if (!isArray(array) || array.kind === 'devices')
    refuse(
      node,
      `${quote(node)} is not an array of a known length`,
      'Use a fixed array. At the top level, `[...items]` makes one.',
    );
  const { constant } = cx.realise(loaded(cx, memberOf(cx, array, 'length', node), node), node);
  const length = Number(constant!.value);
  if (length > MAX_UNROLLED)
    refuse(
      node,
      `this would write out ${length} elements, and the limit is ${MAX_UNROLLED}`,
      'Keep only data in the array, and walk it with `for`.',
    );
  return Array.from(
    { length },
    (_, index) => () => loaded(cx, memberOf(cx, array, String(index), node), node),
  );
}

function labelsOf(node: ts.Node): string[] {
  return ts.isLabeledStatement(node.parent)
    ? [node.parent.label.text, ...labelsOf(node.parent)]
    : [];
}

export function newLoop(cx: Context, kind: Loop['kind'], node: ts.Node, isNative: boolean): Loop {
  const labels = labelsOf(node);
  const { fn } = cx.frame;
  const [name] = labels;
  return {
    kind,
    labels,
    isNative,
    breakLabel: fn.label(name ? `${name}_done` : 'done'),
    continueLabel: fn.label(name ? `next_${name}` : 'next'),
  };
}

function unroll(cx: Context, array: Value, node: ts.Node, body: (round: Round) => void): void {
  const whole = newLoop(cx, 'loop', node, false);
  cx.stretch(node, () => {
    for (const [index, item] of itemsOf(cx, array, node).entries()) {
      if (!completes(cx.frame.block)) break;
      const loop = { ...whole, continueLabel: cx.frame.fn.label('next') };
      const inner = cx
        .inside(loop)
        .with({ site: cx.site.at(node, index), scope: new Scope(cx.scope) });
      inner.stretch(node, () =>
        body({
          cx: inner,
          item: item(),
          index: numeral(index),
          array: array.kind === 'literal' ? undefined : array,
          loop,
        }),
      );
      cx.emit({ kind: 'label', name: loop.continueLabel });
    }
  });
  cx.emit({ kind: 'label', name: whole.breakLabel });
}

/** `name` is what the author calls each element. */
export function iterate(
  cx: Context,
  collection: Value,
  name: string,
  node: ts.Node,
  body: (round: Round) => void,
): void {
  if (!isArray(collection))
    refuse(
      node,
      'only an array of a known length, or for_each_netdev(), can be walked',
      'Use a fixed array. At the top level, `[...items]` makes one.',
    );
  if (collection.kind !== 'devices' && !holdsOnlyData(collection))
    return unroll(cx, settle(cx, collection), node, body);
  const { fn, at } = cx.frame;
  const loop = newLoop(cx, 'loop', node, true);
  const inner = cx.inside(loop).with({ scope: new Scope(cx.scope) });
  const run = (
    head: string,
    counter: string,
    round: () => Pick<Round, 'item' | 'index' | 'array'>,
  ): void => {
    cx.wrote(counter);
    const { block } = cx.apart(() => cx.stretch(node, () => body({ cx: inner, loop, ...round() })));
    cx.emit(
      { kind: 'loop', head, at, body: [...block, { kind: 'label', name: loop.continueLabel }] },
      { kind: 'label', name: loop.breakLabel },
    );
    fn.release(counter);
  };
  if (collection.kind === 'devices') {
    const device = fn.local('struct net_device *', name);
    const item = stableLocal(device, pointer(shapeOfTarget(cx, 'struct net_device', node)));
    return run(`for_each_netdev(&init_net, ${device})`, device, () => ({ item, index: undefined }));
  }
  const array =
    collection.kind === 'literal'
      ? onStack(cx, collection, `${name}s`)
      : settle(cx, cx.realise(collection, node));
  if (array.isReplaceable && cx.writesOf(node).has(ALL_MEMORY)) refuseAlias(node);
  const { length } = array.type.shape!.root.items!;
  const counter = fn.local('int', 'i');
  const index = stableLocal(counter, integer(between(0, length - 1)));
  const test = binary(atom(counter), '<', lengthOf(array, length).code);
  run(`for (${counter} = 0; ${test.text}; ${counter}++)`, counter, () => ({
    item: elementOf(cx, array, index, node),
    index,
    array,
  }));
}
