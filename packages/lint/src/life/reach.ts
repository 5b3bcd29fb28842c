import { type Scope, type Value, isClosure, isPlace } from '../analysis/values.ts';
import type { Expression, FunctionNode, Variable } from '../ir.ts';

/** The names that some functions mention, directly or through the functions they mention. */
export interface Reach {
  /** Top-level variables that are not functions. */
  data: Set<Variable>;
  externals: Set<string>;
}

export function reachOf(codes: readonly Value[], globals: Scope): Reach {
  const reach: Reach = { data: new Set(), externals: new Set() };
  const seen = new Set<FunctionNode>();
  const pending: unknown[] = [];
  const follow = (code: Value): boolean => {
    const nodes = code
      .map(({ atom }) => atom)
      .filter(isClosure)
      .map(({ node }) => node);
    for (const node of nodes) if (!seen.has(node)) pending.push(seen.add(node) && node.body);
    return nodes.length > 0;
  };
  codes.forEach(follow);
  while (pending.length > 0) {
    const node = pending.pop();
    if (typeof node !== 'object' || node === null) continue;
    const expression = node as Expression;
    if (expression.kind === 'external') reach.externals.add(expression.name);
    else if (expression.kind === 'variable') {
      const place = globals.variables.get(expression.variable);
      if (isPlace(place) && !follow(place.value ?? [])) reach.data.add(expression.variable);
    } else for (const child of Object.values(node)) pending.push(child);
  }
  return reach;
}
