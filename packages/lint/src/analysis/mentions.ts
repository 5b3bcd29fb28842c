import type { Expression, FunctionNode, Spread, Statement, Variable } from '../ir.ts';

/** The names in a piece of code. */
export interface Mentions {
  variables: Set<Variable>;
  /** The variables that it assigns to, or takes the address of. */
  changed: Set<Variable>;
  /** What it hands to functions of the kernel's. */
  handed: [callee: string, value: Variable | 'string'][];
  /** What it stores outside its own variables: strings, and variables that it reads or points at. */
  stored: [where: 'global' | 'object', value: Variable | 'string'][];
  /** The kernel's functions and globals. */
  externals: Set<string>;
  /** Whether a part of it could not be read, and may name anything. */
  isOpen: boolean;
}

const ofFunctions = new WeakMap<FunctionNode, Mentions>();

function pointersIn(value: Expression | Spread): (Variable | 'string')[] {
  if (value.kind === 'constant') return typeof value.value === 'string' ? ['string'] : [];
  if (value.kind === 'conditional') return [value.consequent, value.alternate].flatMap(pointersIn);
  if (value.kind === 'address') return pointersIn(value.target);
  if (value.kind === 'field' && value.inline) return pointersIn(value.object);
  return value.kind === 'variable' ? [value.variable] : [];
}

const isOfGlobal = (target: Expression): boolean =>
  target.kind === 'global' || (target.kind === 'field' && isOfGlobal(target.object));

export function mentionsIn(code: readonly (Expression | Statement)[]): Mentions {
  const found: Mentions = {
    variables: new Set(),
    changed: new Set(),
    handed: [],
    stored: [],
    externals: new Set(),
    isOpen: false,
  };
  const pending: unknown[] = [...code];
  while (pending.length > 0) {
    const node = pending.pop() as Expression | undefined;
    if (typeof node !== 'object' || node === null) continue;
    if (node.kind === 'variable') found.variables.add(node.variable);
    else if (node.kind === 'external' || node.kind === 'global') found.externals.add(node.name);
    else
      for (const key in node)
        if (key !== 'at' && key !== 'layout' && key !== 'sizeOf')
          pending.push(node[key as keyof Expression]);
    if (node.kind === 'call' && 'name' in node.callee)
      for (const given of node.arguments.flatMap(pointersIn))
        found.handed.push([node.callee.name, given]);
    if (node.kind === 'assign' && node.target.kind !== 'variable')
      for (const value of pointersIn(node.value))
        found.stored.push([isOfGlobal(node.target) ? 'global' : 'object', value]);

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
