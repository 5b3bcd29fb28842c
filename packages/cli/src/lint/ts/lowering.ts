import type { Expression } from '../ir.ts';
import { lowerExpression } from './expressions.ts';
import { locationAt, type ts } from './parser.ts';
import type { Lowering, Scope } from './scope.ts';
import { lowerStatements } from './statements.ts';

export function createLowering(
  source: ts.SourceFile,
  scope: Scope,
  namespaceOf: (specifier: string) => Expression,
): Lowering {
  const lowering: Lowering = {
    source,
    scope,
    namespaceOf,
    at: (node) => locationAt(source, node.getStart(source)),
    expression: (node) => lowerExpression(lowering, node),
    statements: (nodes) => lowerStatements(lowering, nodes),
  };
  return lowering;
}
