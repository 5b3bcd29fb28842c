import type { SourceLocation } from '@klpkit/sdk';
import type { Constant, Expression, FunctionNode, Statement, Target, Variable } from '../../ir.ts';

export const constant = (value: Constant): Expression => ({ kind: 'constant', value });
export const unknown = (name: string): Expression => ({ kind: 'unknown', name });
export const read = (variable: Variable): Target => ({ kind: 'variable', variable });
export const run = (expression: Expression): Statement => ({ kind: 'expression', expression });
export const not = (operand: Expression): Expression => ({ kind: 'unary', operator: '!', operand });

export function isTarget(expression: Expression): expression is Target {
  return ['variable', 'global', 'field', 'dereference'].includes(expression.kind);
}

export function callKernel(name: string, args: Expression[], at: SourceLocation): Expression {
  return { kind: 'call', callee: { kind: 'external', name }, arguments: args, at };
}

export function record(fields: Record<string, Expression>, at: SourceLocation): Expression {
  const properties = Object.entries(fields).map(([key, value]) => ({
    key: constant(key),
    value,
    at,
  }));
  return { kind: 'object', properties, at };
}

/** A function that may do anything: nothing is concluded from what it seems to leave undone. */
export function opaqueFunction(name: string, reason: string, at: SourceLocation): FunctionNode {
  return { name, at, parameters: [], body: [run({ kind: 'unfollowed', reason, at })] };
}
