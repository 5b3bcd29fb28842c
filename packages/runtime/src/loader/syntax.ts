import { parse, type AnyNode, type Program } from 'acorn';
import { analyze, type ScopeManager } from 'eslint-scope';

export type FunctionNode = Extract<AnyNode, { params: unknown }>;

/** A bundle's code, parsed, with its names resolved. */
export interface Syntax {
  source: string;
  program: Program;
  scopes: ScopeManager;
  /** Every node but the program, with its parent. */
  parents: Map<AnyNode, AnyNode>;
}

/** A node's children in source order. */
export function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const value of Object.values(node)) {
    if (Array.isArray(value)) {
      for (const item of value) if (item?.type) children.push(item);
    } else if (value?.type) children.push(value);
  }
  return children.sort((a, b) => a.start - b.start || b.end - a.end);
}

export function isFunction(node: AnyNode): node is FunctionNode {
  return 'params' in node;
}

/** The name in `a.name`, `a['name']` or `{ name: … }`. */
export function propertyName(node: AnyNode): string | undefined {
  if (node.type !== 'MemberExpression' && node.type !== 'Property') return undefined;
  const key = node.type === 'Property' ? node.key : node.property;
  if (key.type === 'Literal') return String(key.value);
  if (key.type === 'PrivateIdentifier') return privateName(key.name);
  return key.type === 'Identifier' && !node.computed ? key.name : undefined;
}

export function privateName(name: string): string {
  return `#${name}`;
}

export function parseSyntax(source: string): Syntax {
  const program = parse(source, {
    ecmaVersion: 'latest',
    sourceType: 'module',
    preserveParens: true,
    locations: true,
    ranges: true,
  });
  const parents = new Map<AnyNode, AnyNode>();
  const pending: AnyNode[] = [program];
  for (const node of pending) {
    for (const child of childrenOf(node)) {
      parents.set(child, node);
      pending.push(child);
    }
  }
  const scopes = analyze(program as never, { ecmaVersion: 2025, sourceType: 'module' });
  return { source, program, scopes, parents };
}
