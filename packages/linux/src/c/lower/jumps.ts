// `return`, `break` and `continue`, and the `finally` blocks on their way.

import { completes } from '../output/statements.ts';
import { refuse } from '../refusal.ts';
import { ts } from '../source/syntax.ts';
import type { Cleanup, Context, Control, Loop, Return } from './context.ts';
import { setLocal } from './order.ts';
import { CALLS_PATCH, UNDEFINED } from './values.ts';

const cleanupsIn = (controls: readonly Control[]): Cleanup[] =>
  controls.filter((each) => each.kind === 'cleanup').reverse();

function jumpThrough(cx: Context, cleanups: Cleanup[], text: string): void {
  const { at } = cx.frame;
  for (const cleanup of cleanups) if (completes(cx.frame.block)) cleanup.run();
  if (completes(cx.frame.block)) cx.emit({ kind: 'jump', text, at });
}

/** How a `return` goes on from here, once its value is in the function's variable. */
export function onwardReturn(cx: Context): string {
  const start = cx.controls.findLastIndex(({ kind }) => kind === 'return');
  const exit = cx.controls[start] as Return;
  const [next] = cleanupsIn(cx.controls.slice(start));
  if (next) return `goto ${next.label()}`;
  return exit.isVoid ? 'return' : `return ${exit.variable()}`;
}

export function leave(cx: Context, result: ts.Expression | undefined, node: ts.Node): void {
  const start = cx.controls.findLastIndex(({ kind }) => kind === 'return');
  const exit = cx.controls[start] as Return;
  const cleanups = cleanupsIn(cx.controls.slice(start));
  if (result && exit.dropsResult) cx.translator.perform(cx, result);
  const code = exit.accept(
    cx,
    result && !exit.dropsResult ? cx.value(result) : UNDEFINED,
    result ?? node,
  );
  if (cleanups.length === 0 && !exit.endLabel)
    return cx.emit({ kind: 'jump', text: code ? `return ${code.text}` : 'return' });
  if (code) cx.emit(setLocal(exit.variable(), code, CALLS_PATCH));
  if (exit.endLabel) jumpThrough(cx, cleanups, `goto ${exit.endLabel}`);
  else cx.emit({ kind: 'jump', text: onwardReturn(cx) });
}

export function breakOrContinue(cx: Context, node: ts.BreakOrContinueStatement): void {
  const isBreak = ts.isBreakStatement(node);
  const isTarget = (control: Control): boolean => {
    if (!('labels' in control)) return false;
    if (node.label) return control.labels.includes(node.label.text);
    return control.kind === 'loop' || (isBreak && control.kind === 'switch');
  };
  const index = cx.controls.findLastIndex(isTarget);
  const between = cx.controls.slice(index + 1);
  if (index < 0 || between.some(({ kind }) => kind === 'inside cleanup'))
    refuse(node, 'this jumps out of a `finally`', 'Move the jump after the `try` statement.');
  const target = cx.controls[index] as Loop;
  const isNearest = !between.some(
    (each) => 'labels' in each && each.isNative && (isBreak || each.kind === 'loop'),
  );
  const isNative = target.isNative && isNearest && (isBreak || !target.hasLongStep);
  const keyword = isBreak ? 'break' : 'continue';
  jumpThrough(
    cx,
    cleanupsIn(between),
    isNative ? keyword : `goto ${isBreak ? target.breakLabel : target.continueLabel}`,
  );
}
