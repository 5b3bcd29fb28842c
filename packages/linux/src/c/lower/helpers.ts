// A function of the top level becomes a C function, once for each set of arguments that C cannot pass.

import { Handle, closures, origins } from '../build-time/values.ts';
import { call } from '../output/code.ts';
import { snakeCase } from '../output/names.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import {
  type FunctionNode,
  bare,
  isReassigned,
  namesUsedIn,
  parametersOf,
  returnsOf,
  ts,
} from '../source/syntax.ts';
import { declaration } from '../types/c-types.ts';
import type { Site, Slot } from '../types/inference.ts';
import { sdkObjects } from '@klpkit/kernel-api/c';
import { declare } from './bindings.ts';
import { type Callable, lowerBody, scopeOfCall } from './bodies.ts';
import { type Context, Frame, type Return } from './context.ts';
import { ALL_MEMORY } from './facts.ts';
import { holdsNoResult } from './inlining.ts';
import { holdsOnlyData, isData } from './literals.ts';
import { discard, settle } from './order.ts';
import { accept, read, variable } from './places.ts';
import { arithmeticFor, spellSlot } from './spelling.ts';
import {
  CALLS_PATCH,
  LOCAL,
  MEMORY,
  STABLE,
  UNDEFINED,
  type Value,
  computed,
  constantOf,
} from './values.ts';

function makesObject(node: ts.Expression | undefined): boolean {
  const inner = node && bare(node);
  if (inner && ts.isConditionalExpression(inner))
    return makesObject(inner.whenTrue) || makesObject(inner.whenFalse);
  return (
    inner !== undefined &&
    [
      ts.isObjectLiteralExpression,
      ts.isArrayLiteralExpression,
      ts.isNewExpression,
      ts.isFunctionLike,
    ].some((is) => is(inner))
  );
}

export function needsInlining(cx: Context, node: FunctionNode, args: Value[]): boolean {
  const results = ts.isBlock(node.body!)
    ? returnsOf(node).map((each) => each.expression)
    : [node.body];
  return (
    cx.program.inlined.has(node) ||
    node.parameters.some(({ dotDotDotToken }) => dotDotDotToken) ||
    results.some(makesObject) ||
    args.some((each) => each.kind !== 'known' && !holdsOnlyData(each))
  );
}

/** Has the helper that is being written inlined from now on, where more of its arguments is known. */
export function inlineThisHelper(cx: Context): void {
  if (cx.frame.helper) cx.inference.learn(cx.program.inlined, cx.frame.helper);
}

/** Who calls a function: the kernel in some roles, and other functions. */
export const callersOf = (cx: Context, fn: unknown): Set<unknown> =>
  cx.global(fn).keep('callers', () => new Set());

function isSettledAtBuildTime(arg: Value): boolean {
  if (arg.kind !== 'known')
    return (
      arg.kind === 'computed' && arg.constant !== undefined && arg.constant.value === undefined
    );
  return arg.value instanceof Handle
    ? !Object.hasOwn(sdkObjects, arg.value.maker)
    : !isData(arg.value);
}

interface Definition {
  name: string;
  result: string;
  node: ts.Node;
  comments: string[];
  resultVariable: string | undefined;
}

export function defineFunction(
  cx: Context,
  { name, result, node, comments, resultVariable }: Definition,
): void {
  const { fn, block } = cx.frame;
  const lines = fn.print(
    `static ${declaration(result, name)}`,
    block,
    cx.program.sources.locate(node),
    resultVariable,
  );
  cx.file.define({ section: 'code', name, comments, lines, forward: `${lines[0]!.text};` });
}

function bindParameters(cx: Context, node: FunctionNode, args: Value[]): void {
  const bound = parametersOf(node).map((parameter, index) => {
    const arg = args[index] ?? UNDEFINED;
    if (isSettledAtBuildTime(arg)) return { parameter, value: arg };
    const slot = cx.inference.slotAt(cx.site.at(index));
    const { name } = parameter;
    const isNamed = ts.isIdentifier(name);
    const own = cx.frame.fn.parameter(spellSlot(cx, slot), isNamed ? name.text : 'args');
    const place = variable(own, slot, isNamed && isReassigned(name) ? LOCAL : STABLE);
    const needsDefault = parameter.initializer && slot.root.type.mayBeUndefined;
    return isNamed && !needsDefault
      ? { parameter, place }
      : { parameter, value: read(cx, place, parameter) };
  });
  for (const { parameter, place, value } of bound) {
    if (place) cx.scope.bindings.set((parameter.name as ts.Identifier).text, place);
    else declare(cx, parameter, value, 'alias');
  }
}

function defineHelper(
  outer: Context,
  name: string,
  callee: Callable,
  site: Site,
  args: Value[],
  receiver: Value,
  result: Slot,
): void {
  const { node } = callee;
  const frame = new Frame();
  frame.helper = node;
  frame.at = outer.program.sources.locate(node);
  const cx = outer.with({
    frame,
    site,
    scope: scopeOfCall(callee, receiver),
    controls: [],
    evaluated: new Map(),
  });
  let resultVariable: string | undefined;
  const exit: Return = {
    kind: 'return',
    isVoid: holdsNoResult(result),
    variable: () => (resultVariable ??= frame.fn.local(spellSlot(cx, result), 'ret')),
    accept(inner, value, at) {
      const isOfThisCall =
        value.kind === 'computed'
          ? value.type.kind === 'pointer' && value.type.isBorrowed
          : !holdsOnlyData(value) || value.kind === 'literal';
      if (isOfThisCall) inlineThisHelper(cx);
      const { code } = accept(inner, result, inner.realise(value, at), at);
      return holdsNoResult(result) ? undefined : code;
    },
  };
  bindParameters(cx, node, args);
  lowerBody(cx, node, exit);
  const type = holdsNoResult(result) ? 'void' : spellSlot(cx, result);
  defineFunction(cx, {
    name,
    result: type,
    node,
    comments: commentsOfDeclaration(node),
    resultVariable,
  });
}

/** An array's length is part of its type. */
function lengthIfArray(arg: Value): number[] {
  if (arg.kind === 'known') return Array.isArray(arg.value) ? [arg.value.length] : [];
  if (arg.kind === 'literal') return arg.isArray ? [arg.entries.size] : [];
  const items = arg.kind === 'computed' ? arg.type.shape?.root.items : undefined;
  return items ? [items.length] : [];
}

/** A method goes by its object's name too. */
function nameOfHelper(fn: object, owner: Value): string {
  const { name = 'helper', node } = origins.get(fn)!;
  const isMethod = ts.isClassElement(node) || ts.isPropertyAssignment(node.parent);
  const outer =
    isMethod && owner.kind === 'known' ? origins.get(owner.value as object)?.name : undefined;
  return outer ? `${outer}_${name}` : name;
}

export function callHelper(
  cx: Context,
  fn: object,
  given: Value[],
  node: ts.Node,
  owner: Value,
): Value {
  const callee = closures.get(fn)!;
  const count = parametersOf(callee.node).length;
  const args = given.length > count ? given.map((each) => settle(cx, each, MEMORY)) : given;
  const receiver = namesUsedIn(callee.node).has('this') ? owner : UNDEFINED;
  const fixed = Array.from({ length: count }, (_, index) => {
    const arg = args[index] ?? UNDEFINED;
    return isSettledAtBuildTime(arg) ? constantOf(arg)!.value : 'passed';
  });
  const site = cx.global(
    fn,
    'helper',
    constantOf(receiver)?.value,
    ...fixed,
    ...args.slice(0, count).flatMap(lengthIfArray),
  );
  const passed = args.slice(0, count).flatMap((arg, index) => {
    if (fixed[index] !== 'passed') return [];
    return accept(cx, cx.inference.slotAt(site.at(index)), cx.realise(arg, node), node).code;
  });
  cx.inference.learn(callersOf(cx, fn), 'a function');
  const result = cx.inference.slotAt(site.at('result'));
  const name = cx.pass.named(
    site,
    () => cx.file.names.claim(snakeCase(nameOfHelper(fn, owner))),
    (claimed) => defineHelper(cx, claimed, callee, site, args, receiver, result),
  );
  cx.wrote(ALL_MEMORY);
  const { type } = result.root;
  const value = computed(call(name, ...passed), type, CALLS_PATCH, {
    arithmetic: arithmeticFor(type),
  });
  if (!type.mayBeUndefined || !holdsNoResult(result)) return value;
  discard(cx, value);
  return UNDEFINED;
}
