// An allocation has no type once it runs, so its fields are read off the code that made it.

import type { AnyNode } from 'acorn';
import { propertyName, type Syntax } from './syntax.ts';

/** The field names in one bundle, whatever object they belong to. */
export interface FieldNames {
  /** Read or written by name. A computed key is an entry of a table, and no field. */
  used: ReadonlySet<string>;
  /** What an allocation that starts with no fields may have. */
  ofBlank: ReadonlySet<string>;
  /** What a literal may have beyond its keys. */
  ofLiteral: ReadonlySet<string>;
  /** It writes under computed keys, so an empty literal may be a table with any entries. */
  fillsTables: boolean;
}

const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;
const ANNOTATED = /\b([\w$]+)(\??)\s*:/g;

function isWritten({ parents, source }: Syntax, node: AnyNode): boolean {
  const parent = parents.get(node)!;
  if (parent.type === 'AssignmentExpression') return parent.left === node;
  if (parent.type !== 'ObjectExpression') return parent.type === 'UpdateExpression';
  const call = parents.get(parent)!;
  return call.type === 'CallExpression' && source.startsWith('Object.assign(', call.start);
}

/** `sources` are the TypeScript, whose types may declare fields that the code never uses. */
export function fieldNamesOf(syntax: Syntax, sources: readonly string[]): FieldNames {
  const used = new Set<string>();
  const keys = new Set<string>();
  const ofLiteral = new Set<string>();
  let fillsTables = false;
  for (const [node, parent] of syntax.parents) {
    const name = propertyName(node);
    fillsTables ||=
      name === undefined && node.type === 'MemberExpression' && isWritten(syntax, node);
    if (name === undefined) continue;
    const writes = isWritten(syntax, node);
    if (writes) ofLiteral.add(name);
    (parent.type === 'ObjectExpression' && !writes ? keys : used).add(name);
  }
  const ofBlank = new Set(used);
  for (const source of sources) {
    for (const [, name = '', optional] of source.replace(COMMENT, '').matchAll(ANNOTATED)) {
      if (optional) ofLiteral.add(name);
      if (optional || !keys.has(name)) ofBlank.add(name);
    }
  }
  return { used, ofBlank, ofLiteral, fillsTables };
}
