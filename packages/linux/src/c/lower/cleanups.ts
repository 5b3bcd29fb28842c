// `finally` and `using`. A `return` goes to a label at the function's end, as the kernel's error paths do.

import { Scope } from '../build-time/scope.ts';
import { DISPOSE } from '../build-time/values.ts';
import { type Statement, completes, flatten } from '../output/statements.ts';
import { refuse } from '../refusal.ts';
import { quote, type ts } from '../source/syntax.ts';
import { hold } from './bindings.ts';
import type { Context } from './context.ts';
import { onwardReturn } from './jumps.ts';
import { loaded, memberOf } from './members.ts';
import { discard } from './order.ts';
import { constantOf } from './values.ts';

/** The kernel names a label after what it does. */
function labelFor(block: Statement[]): string {
  const [called] = flatten(block).flatMap(
    (each) => (each.kind === 'simple' && /^(\w+)\(/.exec(each.text)?.[1]) || [],
  );
  const verb = /unlock|free|unregister|cancel|put|enable/.exec(called ?? '')?.[0];
  return verb ? `out_${verb}` : 'out';
}

function guard(
  cx: Context,
  node: ts.Node,
  body: (cx: Context) => void,
  cleanup: (cx: Context) => void,
): void {
  const { frame } = cx;
  let label: string | undefined;
  const run = (): void =>
    cleanup(cx.inside({ kind: 'inside cleanup' }).with({ scope: new Scope(cx.scope) }));
  cx.stretch(node, () =>
    body(cx.inside({ kind: 'cleanup', run, label: () => (label ??= frame.fn.label('out')) })),
  );
  const { facts } = frame;
  if (label) {
    const { block } = cx.apart(() => {
      run();
      if (completes(frame.block)) cx.emit({ kind: 'jump', text: onwardReturn(cx) });
    });
    frame.fn.addExit(label, labelFor(block), block);
  }
  frame.facts = facts;
  if (completes(frame.block)) run();
}

export function lowerTry(cx: Context, node: ts.TryStatement): void {
  if (node.catchClause)
    refuse(
      node.catchClause,
      'nothing throws in the kernel, so `catch` is not translated',
      'Return a negative errno, and test for it.',
    );
  guard(
    cx,
    node,
    (inner) => cx.translator.statements(inner, [node.tryBlock]),
    (inner) => cx.translator.statements(inner, [node.finallyBlock!]),
  );
}

/** `rest` is what follows the declaration in its block. */
export function lowerUsing(
  cx: Context,
  declaration: ts.VariableDeclaration,
  rest: (cx: Context) => void,
): void {
  const name = declaration.name.getText();
  const binding = hold(
    cx,
    cx.value(declaration.initializer!),
    name,
    cx.site.at(declaration),
    'const',
    declaration,
  );
  cx.scope.bindings.set(name, binding);
  const owner = loaded(cx, binding, declaration);
  if (constantOf(owner) && owner.kind === 'computed' && owner.type.kind === 'nothing')
    return rest(cx);
  if (owner.kind === 'computed')
    refuse(
      declaration,
      `what ${quote(declaration)} disposes of is chosen at run time`,
      'Return one object from the helper, and test inside its `[Symbol.dispose]`.',
    );
  const method = loaded(cx, memberOf(cx, owner, DISPOSE, declaration), declaration);
  guard(cx, declaration, rest, (inner) =>
    discard(inner, cx.translator.invoke(inner, method, [], declaration, owner)),
  );
}
