// A function that cannot be a C function is written out where it is called.

import { completes } from '../output/statements.ts';
import { refuse } from '../refusal.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import { type FunctionNode, keywordOf, returnsOf, ts } from '../source/syntax.ts';
import { type Callable, bindArguments, lowerBody, scopeOfCall } from './bodies.ts';
import type { Context, Return } from './context.ts';
import { accept } from './places.ts';
import { arithmeticFor, spellSlot } from './spelling.ts';
import { stableLocal } from './order.ts';
import { UNDEFINED, type Value } from './values.ts';
import type { Slot } from '../types/inference.ts';

const MAX_DEPTH = 24;

export const holdsNoResult = ({ root: { type } }: Slot): boolean =>
  type.kind === 'nothing' && !type.mayBeNull;

/** The statements of a body that is left only at its end, and what it returns there. */
function asStraightLine(
  node: FunctionNode,
): { statements: readonly ts.Statement[]; result?: ts.Expression | undefined } | undefined {
  const body = node.body!;
  if (!ts.isBlock(body)) return { statements: [], result: body };
  const returns = returnsOf(node);
  if (returns.length === 0) return { statements: body.statements };
  const disposes = body.statements.some(
    (each) => ts.isVariableStatement(each) && keywordOf(each.declarationList) === 'using',
  );
  if (disposes || returns.length > 1 || returns[0] !== body.statements.at(-1)) return undefined;
  return { statements: body.statements.slice(0, -1), result: returns[0]!.expression };
}

function withManyExits(cx: Context, node: FunctionNode): Value {
  const slot = cx.inference.slotAt(cx.site.at('result'));
  let variable: string | undefined;
  const exit: Return = {
    kind: 'return',
    isVoid: holdsNoResult(slot),
    endLabel: cx.frame.fn.label('done'),
    variable: () => (variable ??= cx.frame.fn.local(spellSlot(cx, slot), 'result')),
    accept(inner, value, at) {
      const { code } = accept(inner, slot, inner.realise(value, at), at);
      return holdsNoResult(slot) ? undefined : code;
    },
  };
  cx.stretch(node, () => lowerBody(cx, node, exit));
  cx.emit({ kind: 'label', name: exit.endLabel! });
  if (holdsNoResult(slot)) return UNDEFINED;
  const { type } = slot.root;
  return { ...stableLocal(exit.variable(), type), arithmetic: arithmeticFor(type) };
}

/** `enter` runs once the parameters are bound. */
export function inline(
  outer: Context,
  callee: Callable,
  args: Value[],
  call: ts.Node,
  receiver: Value,
  enter?: (cx: Context) => void,
): Value {
  const { node } = callee;
  const { frame } = outer;
  if (
    frame.inlining.length >= MAX_DEPTH ||
    frame.inlining.filter((each) => each === node).length > 2
  )
    refuse(
      call,
      'this function calls itself, and cannot be a C function',
      'Move it to the top level, and give it only data.',
    );
  const cx = outer.with({
    scope: scopeOfCall(callee, receiver),
    site: outer.site.at(call, node),
    evaluated: new Map(),
  });
  const { at } = frame;
  const lines = commentsOfDeclaration(node);
  if (ts.isFunctionDeclaration(node) && lines.length > 0 && node.body!.statements.length > 1)
    cx.emit({ kind: 'comment', lines });
  frame.inlining.push(node);
  try {
    bindArguments(cx, node, args);
    enter?.(cx);
    const straight = asStraightLine(node);
    if (!straight) return withManyExits(cx, node);
    cx.translator.statements(cx, straight.statements);
    return straight.result && completes(frame.block) ? cx.value(straight.result) : UNDEFINED;
  } finally {
    frame.inlining.pop();
    frame.at = at;
  }
}
