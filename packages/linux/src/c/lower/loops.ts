import { Cell, Scope } from '../build-time/scope.ts';
import { not } from '../output/code.ts';
import { type Statement, isCode } from '../output/statements.ts';
import { refuse } from '../refusal.ts';
import { keywordOf, ts } from '../source/syntax.ts';
import { declare } from './bindings.ts';
import type { Context } from './context.ts';
import type { Facts } from './facts.ts';
import { iterate, newLoop } from './iteration.ts';
import { loaded } from './members.ts';
import { factsAfter } from './narrowing.ts';
import { type Computed, truthValue } from './values.ts';

type Plain = ts.ForStatement | ts.WhileStatement | ts.DoStatement;

/** The statements as one comma expression, if they are all simple. */
function inOneLine(block: Statement[]): string | undefined {
  const texts = block
    .filter(isCode)
    .map((each) => (each.kind === 'simple' ? each.text : undefined));
  return texts.includes(undefined) ? undefined : texts.join(', ');
}

/** The test as statements that leave the loop. */
function asExit({ block, result }: { block: Statement[]; result: Computed }): Statement[] {
  const leave: Statement = { kind: 'jump', text: 'break' };
  if (result.constant) return result.constant.value ? block : [...block, leave];
  return [...block, { kind: 'if', test: not(result.code), body: [leave], otherwise: [] }];
}

function repeat(
  cx: Context,
  node: Plain,
  start: string,
  lasting: (facts: Facts) => Facts,
): Statement[] {
  const { frame } = cx;
  const { at } = frame;
  const entry = frame.facts;
  const [condition, incrementor] = ts.isForStatement(node)
    ? [node.condition, node.incrementor]
    : [node.expression, undefined];
  const test = cx.apart(() =>
    condition ? cx.translator.condition(cx, condition) : truthValue(true),
  );
  const isDo = ts.isDoStatement(node);
  const passed = isDo ? entry : factsAfter(test.result, 'ifTrue', frame.facts);
  const longSteps = cx.site.keep('long steps', () => new Set<ts.Node>());
  const loop = { ...newLoop(cx, 'loop', node, true), hasLongStep: longSteps.has(node) };

  frame.facts = passed;
  const body = cx.apart(() =>
    cx.stretch(node.statement, (inBody) => {
      frame.facts = passed;
      cx.translator.statements(cx.inside(loop).with({ scope: new Scope(cx.scope) }), [
        node.statement,
      ]);
      return inBody(passed);
    }),
  );
  frame.facts = body.result;
  frame.at = at;
  const step = cx.apart(() => incrementor && cx.translator.perform(cx, incrementor)).block;
  frame.facts = lasting(entry);

  const isShort = test.block.length === 0 && !test.result.constant;
  const shortStep = isDo ? (isShort ? '' : undefined) : inOneLine(step);
  if (shortStep === undefined) cx.inference.learn(longSteps, node);
  const next: Statement = { kind: 'label', name: loop.continueLabel };
  const after: Statement = { kind: 'label', name: loop.breakLabel };
  if (isDo && isShort)
    return [
      {
        kind: 'loop',
        head: 'do',
        body: [...body.block, next],
        tail: `while (${test.result.code.text})`,
        at,
      },
      after,
    ];
  const exit = isShort ? [] : asExit(test);
  const rounds = isDo
    ? [...body.block, next, ...exit]
    : [...exit, ...body.block, next, ...(shortStep === undefined ? step : [])];
  const tested = isShort ? ` ${test.result.code.text}` : '';
  const head =
    isShort && !start && !shortStep
      ? `while (${tested.trim()})`
      : `for (${start};${tested};${shortStep ? ` ${shortStep}` : ''})`;
  return [{ kind: 'loop', head, body: rounds, isEndless: !isShort, at }, after];
}

export function plainLoop(
  outer: Context,
  node: Plain,
  declareAll: (cx: Context, list: ts.VariableDeclarationList) => void,
): void {
  const cx = outer.with({ scope: new Scope(outer.scope) });
  const initializer = ts.isForStatement(node) ? node.initializer : undefined;
  const { block: setup } = cx.apart(() => {
    if (initializer && ts.isVariableDeclarationList(initializer)) declareAll(cx, initializer);
    else if (initializer) cx.translator.perform(cx, initializer);
  });
  const start = inOneLine(setup);
  if (start === undefined) cx.emit(...setup);
  cx.emit(...cx.stretch(node, (lasting) => repeat(cx, node, start ?? '', lasting)));
  for (const counter of cx.scope.bindings.values())
    if (!(counter instanceof Cell) && counter.kind === 'place') cx.frame.fn.release(counter.word);
}

/** The `items` of `items.entries()`. */
function ownerOfEntries(node: ts.Expression): ts.Expression | undefined {
  const callee =
    ts.isCallExpression(node) && node.arguments.length === 0 ? node.expression : undefined;
  return callee && ts.isPropertyAccessExpression(callee) && callee.name.text === 'entries'
    ? callee.expression
    : undefined;
}

export function forOf(cx: Context, node: ts.ForOfStatement): void {
  const { initializer } = node;
  if (
    node.awaitModifier ||
    !ts.isVariableDeclarationList(initializer) ||
    keywordOf(initializer) === 'using'
  )
    refuse(node, 'this kind of `for…of` is not translated', 'Write `for (const item of items)`.');
  const [declaration] = initializer.declarations as unknown as [ts.VariableDeclaration];
  const name = ts.isIdentifier(declaration.name) ? declaration.name.text : 'item';
  const entriesOf = ownerOfEntries(node.expression);
  iterate(cx, cx.value(entriesOf ?? node.expression), name, node, ({ cx: inner, item, index }) => {
    const value = loaded(inner, item, declaration);
    if (entriesOf && !index)
      refuse(node.expression, 'the list of devices has no indexes', 'Count them in a variable.');
    const entries = new Map([
      ['0', index!],
      ['1', value],
    ]);
    const pair = {
      kind: 'literal',
      entries,
      isArray: true,
      node,
      site: inner.site.at(node),
    } as const;
    declare(inner, declaration, entriesOf ? pair : value, 'alias');
    inner.translator.statements(inner, [node.statement]);
  });
}
