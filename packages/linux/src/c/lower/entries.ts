// The functions that the kernel calls. Each has the prototype of its role.

import { closures, isObject, origins } from '../build-time/values.ts';
import { atom } from '../output/code.ts';
import { snakeCase } from '../output/names.ts';
import { refuse } from '../refusal.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import { namesUsedIn, parametersOf, quote, ts } from '../source/syntax.ts';
import { bindArguments, lowerBody, scopeOfCall } from './bodies.ts';
import { withoutCaptures } from './captures.ts';
import { type Context, Frame, type Return, type Role } from './context.ts';
import { fromDeclared } from './conversions.ts';
import { callersOf, defineFunction } from './helpers.ts';
import { discard } from './order.ts';
import { forKernelPlace } from './places.ts';
import { type Computed, STABLE, UNDEFINED, type Value, constantOf } from './values.ts';

function exitOf(cx: Context, { signature: { result } }: Role): Return & { used?: string } {
  const isVoid = result.kind === 'void';
  const exit: Return & { used?: string } = {
    kind: 'return',
    isVoid,
    dropsResult: isVoid,
    variable: () => (exit.used ??= cx.frame.fn.local(result.text, 'ret')),
    accept(inner, value, node) {
      if (isVoid) {
        discard(inner, value);
        return undefined;
      }
      const isNothing =
        value.kind === 'computed' && value.constant && value.type.kind === 'nothing';
      if (isNothing && result.kind === 'integer') return atom('0');
      return forKernelPlace(inner, result, value, node).code;
    },
  };
  return exit;
}

function parametersFor(
  cx: Context,
  role: Role,
  own: readonly ts.ParameterDeclaration[],
  node: ts.Node,
): Computed[] {
  return role.signature.parameters.map(({ type, name = 'arg' }, index) => {
    const written = role.enter ? undefined : own[index]?.name;
    const given = cx.frame.fn.parameter(
      type.text,
      written && ts.isIdentifier(written) ? written.text : name,
    );
    return fromDeclared(cx, atom(given), type, STABLE, node);
  });
}

/** `receiver` is the object that it is a method of. */
export function entry(
  outer: Context,
  callee: Value,
  role: Role,
  node: ts.Node,
  receiver: Value = UNDEFINED,
): string {
  const fn = callee.kind === 'known' ? callee.value : undefined;
  const callable =
    callee.kind === 'function' ? callee : isObject(fn) ? closures.get(fn) : undefined;
  if (!callable && !isObject(fn))
    refuse(
      node,
      `${quote(node)} needs a function that is known at build time`,
      'Give a function by its name, or write it in place.',
    );
  // A method that objects share is another function for each.
  const owner = callable && namesUsedIn(callable.node).has('this') && constantOf(receiver)?.value;
  const site = (callee.kind === 'function' ? callee.site : outer.global(fn)).at(role.key, owner);
  const callers = callersOf(outer, fn ?? site);
  outer.inference.learn(callers, role.key);
  // A function with several callers is written once, and each role calls that.
  const isDirect = callable && (callers.size === 1 || callee.kind === 'function');
  const source = callable?.node ?? node;
  const ownName = callable && (origins.get(fn as object)?.name ?? callable.node.name?.getText());
  const wanted = isDirect && ownName && !role.prefersName?.(ownName) ? ownName : role.name;

  const define = (name: string): void => {
    const frame = new Frame();
    frame.at = outer.program.sources.locate(source);
    const around =
      callable &&
      (callee.kind === 'function' ? withoutCaptures(callee, role.captures, node) : callable);
    const scope = around ? scopeOfCall(around, receiver) : outer.scope;
    const cx = outer.with({ frame, site, scope, controls: [], evaluated: new Map() });
    const own = callable ? parametersOf(callable.node) : [];
    const parameters = parametersFor(cx, role, own, source);
    const args = role.enter?.(cx, parameters) ?? parameters;
    const exit = exitOf(cx, role);
    if (isDirect) {
      bindArguments(cx, callable.node, args);
      lowerBody(cx, callable.node, exit);
    } else {
      const code = exit.accept(cx, cx.translator.invoke(cx, callee, args, node, receiver), node);
      if (code) cx.emit({ kind: 'jump', text: `return ${code.text}` });
    }
    const comments = isDirect ? commentsOfDeclaration(source) : [];
    const isOwnComment = ts.isStatement(source) || !ts.isCallExpression(source.parent);
    defineFunction(cx, {
      name,
      result: role.signature.result.text,
      node: source,
      comments: isOwnComment ? comments : [],
      resultVariable: exit.used,
    });
  };
  return outer.pass.named(site, () => outer.file.names.claim(snakeCase(wanted)), define);
}
