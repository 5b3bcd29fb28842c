import { readBytes } from '@klpkit/input';
import { Language, Parser, type TreeCursor } from 'web-tree-sitter';
import type { Token } from '../source/tokens.ts';
import { locateWasm, WASM_FILES } from './wasm.ts';

/** A node of tree-sitter's tree, copied out so that it needs no freeing and knows its place. */
export interface Syntax {
  type: string;
  /** Its role in its parent. */
  field: string | null;
  /** Named children, and operators. */
  children: Syntax[];
  /** Its first token. */
  token: Token;
  text: string;
}

export type Parse = (tokens: Token[]) => { root: Syntax } | { failedAt: Token };

const MAX_NESTING = 500;

export const child = (node: Syntax, field: string): Syntax | undefined =>
  node.children.find((candidate) => candidate.field === field);

export const childrenIn = (node: Syntax, field: string): Syntax[] =>
  node.children.filter((candidate) => candidate.field === field);

/** Tokens are parsed one to a line, so a node's row says which token it starts at. */
function parseWith(parser: Parser, tokens: Token[]): ReturnType<Parse> {
  const text = tokens.map((token) => token.text.replaceAll('\\\n', '')).join('\n');
  const tree = parser.parse(text)!;
  const cursor = tree.walk();
  const hasError = tree.rootNode.hasError;
  let failedAt: Token | undefined;

  const copy = (at: TreeCursor, depth: number): Syntax => {
    const token = tokens[at.startPosition.row] ?? tokens.at(-1)!;
    const { nodeType: type, currentFieldName: field } = at;
    const node: Syntax = {
      type,
      field,
      children: [],
      token,
      text: text.slice(at.startIndex, at.endIndex),
    };
    if (depth > MAX_NESTING) failedAt ??= token;
    else if (at.gotoFirstChild()) {
      do {
        if (hasError && at.nodeIsMissing) failedAt ??= tokens[at.startPosition.row];
        if (at.nodeIsNamed || at.currentFieldName) node.children.push(copy(at, depth + 1));
      } while (at.gotoNextSibling());
      at.gotoParent();
    }
    if (type === 'ERROR') failedAt ??= token;
    return node;
  };

  try {
    const root = copy(cursor, 0);
    return hasError || failedAt ? { failedAt: failedAt ?? tokens[0]! } : { root };
  } finally {
    cursor.delete();
    tree.delete();
  }
}

let loading: Promise<Parse> | undefined;

async function load(): Promise<Parse> {
  await Parser.init({ locateFile: () => locateWasm(WASM_FILES.runtime) });
  const parser = new Parser();
  parser.setLanguage(await Language.load(readBytes(locateWasm(WASM_FILES.grammar))));
  return (tokens) => parseWith(parser, tokens);
}

export function loadParser(): Promise<Parse> {
  return (loading ??= load());
}
