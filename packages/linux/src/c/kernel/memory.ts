// Allocations. The size that TypeScript gives means nothing to the simulator, so C takes the struct's.

import type { CFunction } from '@klpkit/sdk';
import { ALL_MEMORY } from '../lower/facts.ts';
import { describeAt } from '../lower/shapes.ts';
import { hasLayout, spellShape } from '../lower/spelling.ts';
import { CALLS_KERNEL, type Computed, FIXED, type Value, computed } from '../lower/values.ts';
import { type Code, atom, call } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote } from '../source/syntax.ts';
import { type Shape, pointer } from '../types/inference.ts';
import { type Call, allArguments, notNegative } from './arguments.ts';
import { argumentOf } from '../lower/builtins.ts';

function sizeFor({ cx }: Call, shape: Shape, given: Computed): Code {
  if (!hasLayout(shape)) return given.code;
  const own = call('sizeof', atom(spellShape(cx, shape)));
  // The kernel may use all the bytes that the author asked for.
  if (given.volatility === FIXED && !shape.traits.has('given to the kernel')) return own;
  cx.file.include('linux/minmax.h');
  return call('max_t', atom('size_t'), given.code, own);
}

export function allocate(made: Call, declared: CFunction): Value {
  const { cx, name, node } = made;
  const args = allArguments(
    made,
    cx.program.catalogue.prepareSignature(cx.file, declared, node),
  ).map((each) => notNegative(cx, each));
  const shape = cx.inference.shapeAt(cx.site.at(node));
  describeAt(cx, shape, node);
  if (/[zc]alloc$/.test(name)) cx.inference.learn(shape.traits, 'zeroed');
  const size = name === 'kcalloc' ? 1 : 0;
  const codes = args.map((each, index) =>
    index === size ? sizeFor(made, shape, each) : each.code,
  );
  if (size === 1 && hasLayout(shape) && args[0]!.type.range.min < 1)
    refuse(
      node,
      'this may allocate no element, and its fields are used',
      'Use kzalloc, or test that the count is above 0.',
    );
  cx.wrote(ALL_MEMORY);
  return computed(call(name, ...codes), { ...pointer(shape), mayBeNull: true }, CALLS_KERNEL, {
    isUntyped: true,
  });
}

/** Only what an allocator returned may be freed, and never a part of it. */
export function expectWhole({ args: [memory], node }: Call): void {
  if (memory?.kind === 'computed' && memory.type.isBorrowed)
    refuse(
      node,
      `${quote(argumentOf(node, 0))} is not an allocation of its own`,
      'Free only what an allocator returned.',
    );
}
