// Calls: what is called, with what, and by which of the ways.

import { constructorOf, fieldsOf, isParameterProperty } from '../build-time/functions.ts';
import { Scope } from '../build-time/scope.ts';
import { KernelCall, classes, closures, isHandle, isObject } from '../build-time/values.ts';
import { callKernel } from '../kernel/calls.ts';
import { callLinked } from '../kernel/links.ts';
import { refuse } from '../refusal.ts';
import { bare, isMember, quote, ts } from '../source/syntax.ts';
import { callArrayMethod } from './arrays.ts';
import { isArray, itemsOf } from './iteration.ts';
import { addMember, hold } from './bindings.ts';
import { callBuiltin, callTextMethod, roundingOf } from './builtins.ts';
import type { Context } from './context.ts';
import { callHelper, needsInlining } from './helpers.ts';
import { inline } from './inlining.ts';
import { loaded, memberOf } from './members.ts';
import { asDivision, rounded } from './operators.ts';
import { inOrder, settle } from './order.ts';
import { constantKey } from './references.ts';
import {
  type Binding,
  type Key,
  MEMORY,
  STABLE,
  type Scattered,
  UNDEFINED,
  type Value,
  constantOf,
} from './values.ts';

/** Arguments or elements, with each `...` replaced by what it holds. */
export function spreadOut(cx: Context, nodes: readonly ts.Expression[]): Value[] {
  const operands = nodes.map((node) => (): Value => {
    if (ts.isOmittedExpression(node)) return UNDEFINED;
    if (!ts.isSpreadElement(node)) return cx.value(node);
    const items = itemsOf(cx, settle(cx, cx.value(node.expression)), node);
    const entries = new Map(items.map((item, index) => [String(index), item()]));
    return { kind: 'literal', entries, isArray: true, node, site: cx.site };
  });
  return inOrder(cx, operands).flatMap((value, index) =>
    ts.isSpreadElement(nodes[index]!) && value.kind === 'literal'
      ? [...value.entries.values()]
      : [value],
  );
}

export function invoke(
  cx: Context,
  callee: Value,
  args: Value[],
  node: ts.Node,
  receiver: Value = UNDEFINED,
): Value {
  if (callee.kind === 'function') return inline(cx, callee, args, node, receiver);
  const value = callee.kind === 'known' ? callee.value : undefined;
  if (value instanceof KernelCall) return callKernel(cx, value.name, args, node);
  if (isHandle(value, 'kernel_func', 'defineInC')) return callLinked(cx, value, args, node);
  const closure = isObject(value) && closures.get(value);
  if (closure)
    return needsInlining(cx, closure.node, [receiver, ...args])
      ? inline(cx, closure, args, node, receiver)
      : callHelper(cx, value, args, node, receiver);
  if (typeof value === 'function') return callBuiltin(cx, value, args, node);
  return refuse(
    node,
    `${quote(ts.isCallExpression(node) ? node.expression : node)} is not a function that is known at build time`,
    'Call a function by its name, and choose with `if`.',
  );
}

function callMethod(cx: Context, owner: Value, key: Key, node: ts.CallExpression): Value {
  const isText = owner.kind === 'computed' && owner.type.kind === 'string';
  const receiver =
    owner.kind === 'literal' && !owner.isArray
      ? loaded(cx, hold(cx, owner, 'self', owner.site, 'const', node), node)
      : settle(cx, owner, isText ? MEMORY : STABLE);
  if (isText) return callTextMethod(cx, receiver, key, spreadOut(cx, node.arguments), node);
  if (isArray(receiver) && !/^\d+$/.test(String(key)))
    return callArrayMethod(cx, receiver, key, spreadOut(cx, node.arguments), node);
  const callee = loaded(cx, memberOf(cx, receiver, key, node.expression), node.expression);
  const rounding = roundingOf(constantOf(callee)?.value);
  const division = rounding && node.arguments.length === 1 && asDivision(node.arguments[0]!);
  if (division) return rounded(cx, division, rounding);
  return invoke(cx, callee, spreadOut(cx, node.arguments), node, receiver);
}

export function callExpression(cx: Context, node: ts.CallExpression): Value {
  const target = bare(node.expression);
  if (!isMember(target)) {
    const callee = cx.value(node.expression);
    return invoke(cx, callee, spreadOut(cx, node.arguments), node);
  }
  const owner = cx.value(target.expression);
  const key = ts.isPropertyAccessExpression(target)
    ? target.name.text
    : constantKey(cx.value(target.argumentExpression));
  if (key === undefined)
    refuse(
      target,
      `${quote(target)} chooses a function at run time`,
      'Choose with `switch`, and call each by its name.',
    );
  return callMethod(cx, owner, key, node);
}

const MAX_ON_STACK = 128;

function blankArray(cx: Context, node: ts.NewExpression): Value {
  const length = constantOf(cx.value(node.arguments![0]!))?.value;
  if (!Number.isInteger(length) || Number(length) < 1 || Number(length) > MAX_ON_STACK)
    refuse(
      node,
      `an array on the stack needs a constant length of 1 to ${MAX_ON_STACK}`,
      'Make it at the top level.',
    );
  const entries = new Map(
    Array.from({ length: Number(length) }, (_, index) => [String(index), UNDEFINED]),
  );
  return { kind: 'literal', entries, isArray: true, isSparse: true, node, site: cx.site.at(node) };
}

/** An instance that a function makes is scattered over its variables, and its methods are inlined. */
export function construct(cx: Context, node: ts.NewExpression): Value {
  const made = constantOf(cx.value(node.expression))?.value;
  if (made === Array && node.arguments?.length === 1) return blankArray(cx, node);
  const definition = isObject(made) && classes.get(made);
  if (!definition)
    return refuse(
      node,
      `${quote(node)} cannot be made in the kernel`,
      'Use a fixed array, a struct from kzalloc, or a class of your own.',
    );
  const args = spreadOut(cx, node.arguments ?? []).map((each) => settle(cx, each));
  const site = cx.site.at(node);
  const self: Scattered = {
    kind: 'scattered',
    members: new Map(),
    isArray: false,
    prototype: made.prototype as object,
    isOpen: true,
    site,
  };
  const keep = (key: string, value: Value, at: ts.Node): void =>
    addMember(cx, self, key, value, key, at);
  const scope = new Scope<Binding>(definition.scope);
  scope.bindings.set('this', self);
  for (const field of fieldsOf(definition.node, false))
    if (field.initializer)
      keep(field.name.getText(), cx.with({ scope, site }).value(field.initializer), field);
  const constructor = constructorOf(definition.node);
  const enter = (inner: Context): void => {
    for (const { name } of constructor!.parameters.filter(isParameterProperty))
      keep(name.getText(), inner.value(name as ts.Identifier), name);
  };
  if (constructor)
    inline(cx, { node: constructor, scope: definition.scope }, args, node, self, enter);
  self.isOpen = false;
  return self;
}
