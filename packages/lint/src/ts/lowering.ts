import type { SourceLocation } from '@klpkit/sdk';
import type { Call, Expression, Statement, Variable } from '../ir.ts';
import type { Names } from './names.ts';
import type { ts } from './syntax.ts';

/** What the function or class around a piece of code gives it. */
export interface Surroundings {
  /** `this`. */
  receiver?: Variable;
  /** `arguments`, in a function that mentions it. */
  arguments?: Variable;
  /** In a generator, what it hands each value to. */
  consumer?: Variable;
  /** What `super.name` looks in, given `this`. */
  inherited?: (self: Expression) => Expression | undefined;
  /** Lowers `super(...)`. */
  construct?: (args: Call['arguments'], node: ts.Node) => Expression;
}

/** What a `using` declaration holds. */
export interface Resource {
  variable: Variable;
  at: SourceLocation;
}

/** What the parts of the lowering share. They call each other through it. */
export interface Lowering {
  readonly source: ts.SourceFile;
  readonly names: Names;
  around: Surroundings;
  /** Those of the current block, so far. */
  resources: Resource[];
  at(node: ts.Node): SourceLocation;
  expression(node: ts.Expression): Expression;
  statements(nodes: readonly ts.Statement[]): Statement[];
}

export function within<T>(lowering: Lowering, changes: Surroundings, lower: () => T): T {
  const outer = lowering.around;
  lowering.around = { ...outer, ...changes };
  const lowered = lower();
  lowering.around = outer;
  return lowered;
}

export const unmodelled = (what: string): string => `the linter does not model ${what}`;

export const unfollowed = (lowering: Lowering, node: ts.Node, what: string): Expression => ({
  kind: 'unfollowed',
  reason: unmodelled(what),
  at: lowering.at(node),
});
