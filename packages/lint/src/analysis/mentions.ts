import type { Expression, FunctionNode, Statement, Variable } from '../ir.ts';

/** The names in a piece of code. */
export interface Mentions {
  variables: Set<Variable>;
  /** The variables that it assigns to, or takes the address of. */
  changed: Set<Variable>;
  /** The variables that it hands to functions of the kernel's. */
  handed: [callee: string, variable: Variable][];
  /** The kernel's functions and globals. */
  externals: Set<string>;
  /** Whether a part of it could not be read, and may name anything. */
  isOpen: boolean;
}

const ofFunctions = new WeakMap<FunctionNode, Mentions>();

export function mentionsIn(code: readonly (Expression | Statement)[]): Mentions {
  const found: Mentions = {
    variables: new Set(),
    changed: new Set(),
    handed: [],
    externals: new Set(),
    isOpen: false,
  };
  const pending: unknown[] = [...code];
  while (pending.length > 0) {
    const node = pending.pop() as Expression | undefined;
    if (typeof node !== 'object' || node === null) continue;
    if (node.kind === 'variable') found.variables.add(node.variable);
    else if (node.kind === 'external' || node.kind === 'global') found.externals.add(node.name);
    else for (const key in node) if (key !== 'at') pending.push(node[key as keyof Expression]);
    if (node.kind === 'call' && 'name' in node.callee)
      for (const argument of node.arguments) {
        const given = argument.kind === 'address' ? argument.target : argument;
        if (given.kind === 'variable') found.handed.push([node.callee.name, given.variable]);
      }
    if (node.kind === 'unfollowed') found.isOpen ||= !node.reaches;
    const targets =
      node.kind === 'unfollowed'
        ? (node.reaches ?? [])
        : node.kind === 'assign' || node.kind === 'address'
          ? [node.target]
          : [];
    for (const target of targets)
      if (target.kind === 'variable') found.changed.add(target.variable);
  }
  return found;
}

export function mentionsOf(node: FunctionNode): Mentions {
  if (!ofFunctions.has(node)) ofFunctions.set(node, mentionsIn(node.body));
  return ofFunctions.get(node)!;
}
