// System states. Their data is one `void *`, which holds a number or points at a struct.

import type { Context } from '../lower/context.ts';
import { ALL_MEMORY } from '../lower/facts.ts';
import { describeSlot } from '../lower/shapes.ts';
import { CALLS_KERNEL, type Computed, NULL, type Value, computed } from '../lower/values.ts';
import { addressOf, atom, call } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { type Shape, type Site, type Slot, pointer } from '../types/inference.ts';
import { type Call, argument } from './arguments.ts';
import type { ts } from '../source/syntax.ts';

export const patchName = (cx: Context): string =>
  cx.pass.once('patch', () => cx.file.names.claim('patch'));

/** All uses of one id agree on its data. An id that is chosen at run time may be any of them. */
export function shapeForId(
  cx: Context,
  sort: string,
  { type: { range } }: Computed,
  node: ts.Node,
): Shape {
  const sites = cx.global(sort).keep('ids', () => new Set<Site>());
  const anyId = cx.global(sort, 'any');
  const site = range.min === range.max ? cx.global(sort, range.min) : anyId;
  cx.inference.learn(sites, site);
  if (sites.has(anyId))
    for (const each of sites)
      cx.inference.unify(cx.inference.shapeAt(anyId), cx.inference.shapeAt(each), node);
  return cx.inference.shapeAt(site);
}

export function stateData(cx: Context, state: Shape): Slot {
  const slot = cx.inference.field(state, 'data');
  cx.inference.share(slot);
  return slot;
}

export function getState(made: Call): Value {
  const { cx, name, args, node } = made;
  if (args.length > 2) refuse(node, `${name} takes an id`, 'Give only that.');
  const id = argument(made, args.length - 1, 'unsigned long');
  const shape = shapeForId(cx, 'state', id, node);
  shape.kernelType = 'struct klp_state';
  const slot = stateData(cx, shape);
  cx.inference.store(slot, NULL.type, node);
  const { checker } = cx.program.sources;
  const data = checker.getTypeAtLocation(node).getNonNullableType().getProperty('data');
  if (data) describeSlot(cx, slot, checker.getTypeOfSymbol(data), cx.global(slot), node);
  cx.wrote(ALL_MEMORY);
  const own = name === 'klp_get_state' ? [addressOf(atom(patchName(cx)))] : [];
  return computed(
    call(name, ...own, id.code),
    { ...pointer(shape), mayBeNull: true },
    CALLS_KERNEL,
  );
}
