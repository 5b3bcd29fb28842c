// Shorthands for making the intermediate form.
import type { SourceLocation } from '@klpkit/sdk';
import type {
  BinaryOperator,
  Call,
  Constant,
  Expression,
  Spread,
  Statement,
  Target,
  Variable,
} from '../ir.ts';

/** The field in which an instance keeps its class's prototype. */
export const PROTOTYPE = '@prototype';

export const constant = (value: Constant): Expression => ({ kind: 'constant', value });
export const UNDEFINED = constant(undefined);
/** Such as `Symbol.dispose`. It is only ever a key, so a name that no field has stands for it. */
export const wellKnownSymbol = (name: string): Expression => constant(`@@${name}`);
export const read = (variable: Variable): Target => ({ kind: 'variable', variable });
export const external = (name: string): Target => ({ kind: 'external', name });
export const perform = (expression: Expression): Statement => ({ kind: 'expression', expression });

export const member = (
  object: Expression,
  key: Expression | string | number,
  at: SourceLocation,
): Target => ({
  kind: 'member',
  object,
  key: typeof key === 'object' ? key : constant(key),
  at,
});

export const call = (
  callee: Expression,
  args: Call['arguments'],
  at: SourceLocation,
  receiver?: Expression,
): Call => ({
  kind: 'call',
  callee,
  arguments: args,
  receiver,
  at,
});

/** `...object` in an object: what its getters give, and nothing that it has from its class. */
export const ownFieldsOf = (object: Expression, at: SourceLocation): Spread => ({
  kind: 'spread',
  value: call(external('__own'), [object], at),
});

export const assign = (target: Target, value: Expression, at: SourceLocation): Expression => ({
  kind: 'assign',
  target,
  value,
  at,
});

export const declare = (
  variable: Variable,
  value: Expression | undefined,
  at: SourceLocation,
): Statement => ({
  kind: 'declare',
  variable,
  value,
  at,
});

export const binary = (
  operator: BinaryOperator,
  left: Expression,
  right: Expression,
): Expression => ({
  kind: 'binary',
  operator,
  left,
  right,
});

export const conditional = (
  test: Expression,
  consequent: Expression,
  alternate: Expression,
): Expression => ({
  kind: 'conditional',
  test,
  consequent,
  alternate,
});

export const sequence = (statements: Statement[], value: Expression): Expression => ({
  kind: 'sequence',
  statements,
  value,
});

/** Evaluates `value` once, for an expression that needs it more often. */
export function once(
  value: Expression,
  at: SourceLocation,
  use: (saved: Expression) => Expression,
): Expression {
  if (value.kind === 'variable' || value.kind === 'external' || value.kind === 'constant')
    return use(value);
  const saved = { name: '' };
  return sequence([declare(saved, value, at)], use(read(saved)));
}

export const isNullish = (saved: Expression): Expression => ({
  kind: 'logical',
  operator: '||',
  left: binary('===', saved, constant(null)),
  right: binary('===', saved, UNDEFINED),
});
