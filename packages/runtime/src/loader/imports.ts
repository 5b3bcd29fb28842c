import type { AnyNode } from 'acorn';
import { propertyName, type Syntax } from './syntax.ts';

const SDK = 'klpkit/sdk';

/** The names that a bundle uses from the SDK. Throws if it needs any other module. */
export function importsOf({ program, scopes, parents }: Syntax): string[] {
  for (const node of parents.keys()) {
    const source = 'source' in node ? node.source : undefined;
    if (!source) continue;
    if (node.type !== 'ImportDeclaration' || node.source.value !== SDK) {
      throw new Error(`a bundle can import only from '${SDK}', and only statically`);
    }
  }
  const names = new Set<string>();
  for (const { defs, references } of scopes.acquire(program as never, true)!.variables) {
    const node = defs[0]?.node as AnyNode | undefined;
    if (node?.type === 'ImportDefaultSpecifier') throw new Error(`'${SDK}' has no default export`);
    if (node?.type === 'ImportSpecifier' && node.imported.type === 'Identifier') {
      if (references.length > 0) names.add(node.imported.name);
    } else if (node?.type === 'ImportNamespaceSpecifier') {
      for (const { identifier } of references) {
        const name = propertyName(parents.get(identifier as AnyNode)!);
        if (name !== undefined) names.add(name);
      }
    }
  }
  return [...names].sort();
}
