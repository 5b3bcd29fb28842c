import { Scope } from '../build-time/scope.ts';
import { completes } from '../output/statements.ts';
import { refuse } from '../refusal.ts';
import { commentsAt, commentsOf, followsBlankLine } from '../source/comments.ts';
import { isOnlyTypes, keywordOf, quote, ts } from '../source/syntax.ts';
import { declare } from './bindings.ts';
import { branch } from './choice.ts';
import { lowerTry, lowerUsing } from './cleanups.ts';
import type { Context } from './context.ts';
import { checkerAllows } from './conversions.ts';
import { innerFunction } from './expressions.ts';
import { newLoop } from './iteration.ts';
import { breakOrContinue, leave } from './jumps.ts';
import { forOf, plainLoop } from './loops.ts';
import { newLocal } from './places.ts';
import { lowerSwitch } from './switches.ts';
import { UNDEFINED } from './values.ts';

/** The checker sees to it that a variable with a type and no value is set before it is read. */
function declareAll(cx: Context, list: ts.VariableDeclarationList): void {
  const keyword = keywordOf(list);
  if (keyword === 'using')
    refuse(list, '`using` cannot stand here', 'Give it a statement of its own.');
  for (const node of list.declarations) {
    const name = node.name.getText();
    const isSetLater =
      !node.initializer &&
      !node.exclamationToken &&
      !checkerAllows(cx, node.name, ts.TypeFlags.Undefined);
    if (isSetLater)
      cx.scope.bindings.set(name, newLocal(cx, name, cx.inference.slotAt(cx.site.at(node)), false));
    else declare(cx, node, node.initializer ? cx.value(node.initializer) : UNDEFINED, keyword);
  }
}

function lowerBlock(cx: Context, node: ts.Block): void {
  lowerStatements(cx.with({ scope: new Scope(cx.scope) }), node.statements);
  const lines = commentsAt(node.statements.end, node.getSourceFile());
  if (lines.length > 0) cx.emit({ kind: 'comment', lines });
}

function lowerLabelled(cx: Context, { statement }: ts.LabeledStatement): void {
  if (ts.isIterationStatement(statement, true) || ts.isSwitchStatement(statement))
    return lower(cx, statement);
  const block = newLoop(cx, 'block', statement, false);
  cx.stretch(statement, () => lower(cx.inside(block), statement));
  cx.emit({ kind: 'label', name: block.breakLabel });
}

function lower(cx: Context, node: ts.Statement): void {
  if (ts.isExpressionStatement(node)) return cx.translator.perform(cx, node.expression);
  if (ts.isVariableStatement(node)) return declareAll(cx, node.declarationList);
  if (ts.isReturnStatement(node)) return leave(cx, node.expression, node);
  if (ts.isBlock(node)) return lowerBlock(cx, node);
  if (ts.isIfStatement(node)) {
    const { at } = cx.frame;
    const way = (statement: ts.Statement | undefined) => (): void => {
      lowerStatements(cx, statement ? [statement] : []);
      cx.frame.at = at;
    };
    return branch(
      cx,
      cx.translator.condition(cx, node.expression),
      way(node.thenStatement),
      way(node.elseStatement),
    );
  }
  if (ts.isForStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node))
    return plainLoop(cx, node, declareAll);
  if (ts.isForOfStatement(node)) return forOf(cx, node);
  if (ts.isSwitchStatement(node)) return lowerSwitch(cx, node);
  if (ts.isBreakOrContinueStatement(node)) return breakOrContinue(cx, node);
  if (ts.isTryStatement(node)) return lowerTry(cx, node);
  if (ts.isLabeledStatement(node)) return lowerLabelled(cx, node);
  if (ts.isThrowStatement(node))
    refuse(
      node,
      'the kernel has no exceptions',
      'Return a negative errno, or use WARN_ON or BUG_ON.',
    );
  if (ts.isForInStatement(node))
    refuse(
      node,
      "C cannot walk a struct's fields",
      'Use an array, or take Object.keys at the top level.',
    );
  refuse(node, `${quote(node)} cannot stand inside a function`, 'Move it to the top level.');
}

function lowerFrom(cx: Context, nodes: readonly ts.Statement[]): void {
  for (const [index, node] of nodes.entries()) {
    if (!completes(cx.frame.block)) return;
    if (isOnlyTypes(node) || ts.isFunctionDeclaration(node)) continue;
    cx.frame.at = cx.program.sources.locate(node);
    const lines = ts.isBlock(node) ? [] : commentsOf(node);
    if (followsBlankLine(node)) cx.emit({ kind: 'blank' });
    if (lines.length > 0) cx.emit({ kind: 'comment', lines });
    const list = ts.isVariableStatement(node) ? node.declarationList : undefined;
    if (list && (list.flags & ts.NodeFlags.BlockScoped) === Number(ts.NodeFlags.Using)) {
      const from =
        (at: number) =>
        (inner: Context): void =>
          at < list.declarations.length
            ? lowerUsing(inner, list.declarations[at]!, from(at + 1))
            : lowerFrom(inner, nodes.slice(index + 1));
      return cx.pass.attempt(() => from(0)(cx));
    }
    const refusals = cx.pass.refusals.length;
    cx.pass.attempt(() => lower(cx, node));
    // What follows a declaration that was refused would only be refused for the same reason.
    if (
      list &&
      cx.pass.refusals.length > refusals &&
      !list.declarations.every(({ name }) => cx.scope.bindings.has(name.getText()))
    )
      return;
  }
}

export function lowerStatements(cx: Context, nodes: readonly ts.Statement[]): void {
  for (const node of nodes)
    if (ts.isFunctionDeclaration(node) && node.body)
      cx.scope.bindings.set(node.name!.text, innerFunction(cx, node));
  lowerFrom(cx, nodes);
}
