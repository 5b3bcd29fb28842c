import type { AnyNode } from 'acorn';
import type { Variable } from 'eslint-scope';
import { isFunction, propertyName, type FunctionNode, type Syntax } from '../loader/syntax.ts';

/** What the names in a bundle's code stand for. */
export class Bindings {
  private readonly variables = new Map<AnyNode, Variable>();

  constructor({ scopes }: Syntax) {
    for (const variable of scopes.scopes.flatMap((scope) => scope.variables)) {
      const uses = variable.references.map(({ identifier }) => identifier);
      for (const identifier of [...variable.identifiers, ...uses])
        this.variables.set(identifier as AnyNode, variable);
    }
  }

  variableOf(node: AnyNode): Variable | undefined {
    return this.variables.get(node);
  }

  /** The SDK's name for an expression, if it is an import. */
  importOf(node: AnyNode): string | undefined {
    const root = node.type === 'MemberExpression' ? node.object : node;
    const definition = this.variableOf(root)?.defs[0]?.node as AnyNode | undefined;
    if (root !== node)
      return definition?.type === 'ImportNamespaceSpecifier' ? propertyName(node) : undefined;
    return definition?.type === 'ImportSpecifier' && definition.imported.type === 'Identifier'
      ? definition.imported.name
      : undefined;
  }

  /** An expression without its brackets, or what a variable that is set only once was set to. */
  valueOf(node: AnyNode, depth: number = 0): AnyNode {
    if (node.type === 'ParenthesizedExpression') return this.valueOf(node.expression, depth);
    const variable = this.variableOf(node);
    const definition = variable?.defs[0];
    const declared = definition?.node as AnyNode | undefined;
    if (definition?.type === 'FunctionName') return declared!;
    if (
      declared?.type !== 'VariableDeclarator' ||
      declared.id.type !== 'Identifier' ||
      !declared.init ||
      depth > 8
    )
      return node;
    const isConstant = variable!.references.filter((use) => use.isWrite()).length === 1;
    return isConstant ? this.valueOf(declared.init, depth + 1) : node;
  }

  functionOf(node: AnyNode): FunctionNode | undefined {
    const value = this.valueOf(node);
    return isFunction(value) ? value : undefined;
  }
}

export function enclosingFunction({ parents }: Syntax, node: AnyNode): FunctionNode | undefined {
  let outer = parents.get(node);
  while (outer && !isFunction(outer)) outer = parents.get(outer);
  return outer;
}
