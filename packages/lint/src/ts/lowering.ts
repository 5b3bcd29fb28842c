import type { Expression } from '../ir.ts';
import { lowerExpression } from './expressions.ts';
import { locationAt, type ts } from './parser.ts';
import type { Lowering, Scope } from './scope.ts';
import { lowerStatements } from './statements.ts';

const MAX_NESTING = 500;

export function createLowering(
  source: ts.SourceFile,
  scope: Scope,
  namespaceOf: (specifier: string) => Expression,
): Lowering {
  let depth = 0;
  const nested = <T>(lower: () => T): T => {
    if (++depth > MAX_NESTING) throw new RangeError('nested too deeply');
    const lowered = lower();
    depth--;
    return lowered;
  };
  const lowering: Lowering = {
    source,
    scope,
    namespaceOf,
    at: (node) => locationAt(source, node.getStart(source)),
    expression: (node) => nested(() => lowerExpression(lowering, node)),
    statements: (nodes) => nested(() => lowerStatements(lowering, nodes)),
  };
  return lowering;
}
