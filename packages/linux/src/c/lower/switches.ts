import { Scope } from '../build-time/scope.ts';
import { type Statement, completes, isCode } from '../output/statements.ts';
import { refuse } from '../refusal.ts';
import { commentsAt } from '../source/comments.ts';
import { ts } from '../source/syntax.ts';
import { HOLDS } from '../types/c-types.ts';
import { mayBeAbsent } from '../types/inference.ts';
import { within } from '../types/range.ts';
import { inS64 } from './arithmetic.ts';
import { branch, choose } from './choice.ts';
import type { Context } from './context.ts';
import { equal } from './equality.ts';
import { newLoop } from './iteration.ts';
import { settle } from './order.ts';
import { type Computed, FIXED, type Value, numeral, truthValue } from './values.ts';

type Clause = ts.CaseOrDefaultClause;

function lowerClause(cx: Context, clause: Clause): void {
  const lines = commentsAt(clause.pos, clause.getSourceFile()).filter(
    (line) => !/^falls? ?through/i.test(line),
  );
  if (lines.length > 0) cx.emit({ kind: 'comment', lines });
  cx.stretch(clause, () => cx.translator.statements(cx, clause.statements));
}

/** The label of each clause, if C's `switch` can take them all. */
function labelsFor(
  cx: Context,
  subject: Value,
  clauses: readonly Clause[],
): Computed[] | undefined {
  if (
    subject.kind !== 'computed' ||
    subject.constant ||
    subject.type.kind !== 'integer' ||
    mayBeAbsent(subject.type)
  )
    return undefined;
  const { facts } = cx.frame;
  const { block, result } = cx.apart(() =>
    clauses.filter(ts.isCaseClause).map((clause) => cx.value(clause.expression)),
  );
  cx.frame.facts = facts;
  const labels = result.flatMap((each) => {
    if (each.kind !== 'computed' || each.type.kind !== 'integer' || !each.constant) return [];
    return each.volatility === FIXED ? each : numeral(each.constant.value as number);
  });
  const distinct = new Set(labels.map(({ constant }) => constant!.value));
  return block.length === 0 && distinct.size === result.length ? labels : undefined;
}

function nativeSwitch(
  cx: Context,
  subject: Computed,
  labels: Computed[],
  clauses: readonly Clause[],
): void {
  const { at } = cx.frame;
  const fits = labels.every(({ type }) => within(type.range, HOLDS[subject.arithmetic!]));
  const isCondition = /^([<>!]|[<>=!]=|&&|\|\|)$/.test(subject.code.parts?.operator ?? '');
  const cases = clauses.map((clause, index) => {
    const body: Statement[] = cx.apart(() => lowerClause(cx, clause)).block;
    const isLast = index === clauses.length - 1;
    if (completes(body) && (isLast || body.some(isCode)))
      body.push(isLast ? { kind: 'jump', text: 'break' } : { kind: 'simple', text: 'fallthrough' });
    return {
      label: ts.isCaseClause(clause) ? `case ${labels.shift()!.code.text}` : 'default',
      body,
    };
  });
  cx.emit({
    kind: 'switch',
    head: `switch (${(fits && !isCondition ? subject : inS64(subject)).code.text})`,
    cases,
    at,
  });
}

/** As a chain of `if`, in which a clause that runs into the next has that one's statements too. */
function chain(cx: Context, subject: Value, clauses: readonly Clause[], from: number): void {
  const run = (start: number): void => {
    const inner = cx.with({ site: cx.site.at(clauses[start]) });
    for (const clause of start < 0 ? [] : clauses.slice(start))
      if (completes(cx.frame.block)) lowerClause(inner, clause);
  };
  const first = clauses.findIndex((clause, index) => index >= from && ts.isCaseClause(clause));
  if (first < 0) return run(clauses.findIndex(ts.isDefaultClause));
  let last = first;
  while (
    clauses[last]!.statements.length === 0 &&
    clauses[last + 1] &&
    ts.isCaseClause(clauses[last + 1]!)
  )
    last++;
  const matches = (index: number): Computed => {
    const { expression } = clauses[index] as ts.CaseClause;
    const value = cx.value(expression);
    const isFolded =
      subject.kind === 'computed' &&
      subject.constant &&
      value.kind === 'computed' &&
      value.constant;
    const test = isFolded
      ? truthValue(subject.constant!.value === value.constant!.value)
      : equal(cx, subject, value, true, expression);
    return index === last
      ? test
      : (choose(
          cx,
          test,
          () => truthValue(true),
          () => matches(index + 1),
          expression,
        ) as Computed);
  };
  branch(
    cx,
    matches(first),
    () => run(last),
    () => chain(cx, subject, clauses, last + 1),
  );
}

export function lowerSwitch(outer: Context, node: ts.SwitchStatement): void {
  const { clauses } = node.caseBlock;
  const disposal = clauses
    .flatMap((clause) => clause.statements)
    .find(
      (each) => ts.isVariableStatement(each) && each.declarationList.flags & ts.NodeFlags.Using,
    );
  if (disposal)
    refuse(disposal, '`using` cannot stand directly in a `case`', 'Put braces around the clause.');
  const subject = outer.value(node.expression);
  const labels = clauses.length > 0 ? labelsFor(outer, subject, clauses) : undefined;
  const loop = newLoop(outer, 'switch', node, labels !== undefined);
  const cx = outer.inside(loop).with({ scope: new Scope(outer.scope) });
  cx.stretch(node, () => {
    if (labels) nativeSwitch(cx, subject as Computed, labels, clauses);
    else chain(cx, settle(cx, subject), clauses, 0);
  });
  cx.emit({ kind: 'label', name: loop.breakLabel });
}
