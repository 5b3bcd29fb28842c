// The variables that a function takes from the one around it. C has no closures.

import { Cell, Scope } from '../build-time/scope.ts';
import { refuse } from '../refusal.ts';
import { namesUsedIn, type ts } from '../source/syntax.ts';
import type { Callable } from './bodies.ts';
import type { Context } from './context.ts';
import { loaded, memberOf } from './members.ts';
import { hold } from './bindings.ts';
import {
  type Binding,
  type Computed,
  FIXED,
  type InnerFunction,
  type Literal,
  type Place,
  STABLE,
  type Value,
} from './values.ts';

function isFree(binding: Binding | undefined, seen: Set<Binding>): boolean {
  if (!binding || binding instanceof Cell || binding.kind === 'known' || seen.has(binding))
    return true;
  if (binding.kind === 'function') return capturesOf(binding, seen.add(binding)).size === 0;
  return binding.kind === 'computed' && binding.volatility === FIXED;
}

function capturesOf(
  { node, scope }: InnerFunction,
  seen: Set<Binding> = new Set(),
): Map<string, Value | Place> {
  const captures = new Map<string, Value | Place>();
  for (const name of namesUsedIn(node)) {
    const binding = scope.find(name);
    const isOwn = node.parameters.some((parameter) => parameter.name.getText() === name);
    if (!isOwn && !isFree(binding, seen)) captures.set(name, binding as Value | Place);
  }
  return captures;
}

/** The function, in a scope that has nothing of the caller's frame. `passed` are those that reach it otherwise. */
export function withoutCaptures(
  fn: InnerFunction,
  passed: readonly string[] = [],
  node: ts.Node,
): Callable {
  const lost = [...capturesOf(fn).keys()].find((name) => !passed.includes(name));
  if (lost !== undefined)
    refuse(
      node,
      `this function uses \`${lost}\` of the function around it, and the kernel calls it with no way to reach that`,
      `Keep \`${lost}\` in a variable of the top level.`,
    );
  return { node: fn.node, scope: new Scope(fn.scope) };
}

/** A copy of what a function captures, to hand to it in a struct. Undefined if it captures nothing. */
export function captured(cx: Context, fn: Value, node: ts.Node): Literal | undefined {
  if (fn.kind !== 'function') return undefined;
  const entries = new Map<string, Value>();
  for (const [name, binding] of capturesOf(fn)) {
    const isCopyable =
      (binding.kind === 'place' || binding.kind === 'computed') && binding.volatility <= STABLE;
    if (!isCopyable)
      refuse(
        node,
        `this function gets a copy of \`${name}\`, which is not a plain \`const\``,
        `Make \`${name}\` a \`const\`, or a variable of the top level.`,
      );
    entries.set(name, loaded(cx, binding, node));
  }
  return entries.size > 0
    ? { kind: 'literal', entries, isArray: false, node: fn.node, site: fn.site.at('captures') }
    : undefined;
}

/** In the function itself: takes each captured variable out of the struct. */
export function unpack(cx: Context, { entries, node }: Literal, struct: Computed): void {
  for (const name of entries.keys() as Iterable<string>) {
    const value = loaded(cx, memberOf(cx, struct, name, node), node);
    cx.scope.bindings.set(name, hold(cx, value, name, cx.site.at('captured', name), 'const', node));
  }
}
