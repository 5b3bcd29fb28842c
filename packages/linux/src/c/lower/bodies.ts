// What every way of translating a function shares: its scope, its parameters and its body.

import { expectSynchronous } from '../build-time/functions.ts';
import { Scope } from '../build-time/scope.ts';
import { completes } from '../output/statements.ts';
import { type FunctionNode, parametersOf, ts } from '../source/syntax.ts';
import { declare, scatter } from './bindings.ts';
import type { Context, Return } from './context.ts';
import { leave } from './jumps.ts';
import { discard, settle } from './order.ts';
import { type Binding, UNDEFINED, type Value } from './values.ts';

export interface Callable {
  node: FunctionNode;
  scope: Scope<Binding>;
  isBound?: boolean;
}

export function scopeOfCall(
  { node, scope: outer, isBound }: Callable,
  receiver: Value,
): Scope<Binding> {
  expectSynchronous(node);
  const scope = new Scope(outer);

  if (!ts.isArrowFunction(node) && !isBound) scope.bindings.set('this', receiver);
  return scope;
}

export function bindArguments(cx: Context, node: FunctionNode, given: Value[]): void {
  const parameters = parametersOf(node);
  const isPlain = parameters.every(
    ({ name, initializer }) => ts.isIdentifier(name) && !initializer,
  );
  const args = isPlain ? given : given.map((each) => settle(cx, each));
  for (const [index, parameter] of parameters.entries()) {
    if (!parameter.dotDotDotToken) declare(cx, parameter, args[index] ?? UNDEFINED, 'alias');
    else {
      const entries = new Map(args.slice(index).map((each, at) => [String(at), each]));
      const rest = {
        kind: 'literal',
        entries,
        isArray: true,
        node: parameter,
        site: cx.site.at(parameter),
      } as const;
      return declare(cx, parameter, scatter(cx, rest, parameter.name.getText()), 'alias');
    }
  }
  for (const extra of args.slice(parameters.length)) discard(cx, extra);
}

export function lowerBody(outer: Context, node: FunctionNode, exit: Return): void {
  const cx = outer.inside(exit);
  const body = node.body!;
  if (!ts.isBlock(body)) {
    cx.frame.at = cx.program.sources.locate(body);
    return leave(cx, body, body);
  }
  const refusals = cx.pass.refusals.length;
  cx.translator.statements(cx, body.statements);
  // A statement that was refused may be one that returns.
  if (completes(cx.frame.block) && cx.pass.refusals.length === refusals)
    leave(cx, undefined, node.name ?? node);
}
