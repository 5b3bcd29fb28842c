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
const MAX_VERSIONS_KEPT = 8;

export const child = (node: Syntax, field: string): Syntax | undefined =>
  node.children.find((candidate) => candidate.field === field);

export const childrenIn = (node: Syntax, field: string): Syntax[] =>
  node.children.filter((candidate) => candidate.field === field);

function parseText(parser: Parser, texts: string[], tokens: Token[]): ReturnType<Parse> {
  const text = texts.join('\n');
  const tree = parser.parse(text)!;
  const cursor = tree.walk();
  const hasError = tree.rootNode.hasError;
  let failedAt: Token | undefined;

  // Nodes come in the order in which they start, so one pass finds the first token of each.
  let row = 0;
  let rowStart = 0;
  const tokenAt = (offset: number): Token => {
    while (row + 1 < texts.length && offset > rowStart + texts[row]!.length)
      rowStart += texts[row++]!.length + 1;
    return tokens[row]!;
  };
  const copy = (at: TreeCursor, field: string | null, depth: number): Syntax => {
    const { nodeType: type, startIndex } = at;
    const token = tokenAt(startIndex);
    const node: Syntax = {
      type,
      field,
      children: [],
      token,
      text: text.slice(startIndex, at.endIndex),
    };
    if (depth > MAX_NESTING) failedAt ??= token;
    else if (at.gotoFirstChild()) {
      do {
        if (hasError && at.nodeIsMissing) failedAt ??= tokenAt(at.startIndex);
        const role = at.currentFieldName;
        if (role || at.nodeIsNamed) node.children.push(copy(at, role, depth + 1));
      } while (at.gotoNextSibling());
      at.gotoParent();
    }
    if (type === 'ERROR') failedAt ??= token;
    return node;
  };

  try {
    const root = copy(cursor, null, 0);
    return hasError || failedAt ? { failedAt: failedAt ?? tokens[0]! } : { root };
  } finally {
    cursor.delete();
    tree.delete();
  }
}

const areSame = (some: Token[], others: Token[]): boolean =>
  some.length === others.length &&
  some.every(({ text, at }, index) => text === others[index]!.text && at === others[index]!.at);

let loading: Promise<Parse> | undefined;

async function load(): Promise<Parse> {
  await Parser.init({ locateFile: () => locateWasm(WASM_FILES.runtime) });
  const parser = new Parser();
  parser.setLanguage(await Language.load(readBytes(locateWasm(WASM_FILES.grammar))));
  // Each configuration asks for much the same definitions again.
  const parsed = new WeakMap<object, { tokens: Token[]; result: ReturnType<Parse> }[]>();
  return (tokens) => {
    const { at } = tokens[0]!;
    const earlier = parsed.get(at) ?? [];
    const known = earlier.find((entry) => areSame(entry.tokens, tokens));
    if (known) return known.result;
    const result = parseText(
      parser,
      tokens.map(({ text }) => text.replaceAll('\\\n', '')),
      tokens,
    );
    parsed.set(at, [...earlier.slice(-MAX_VERSIONS_KEPT), { tokens, result }]);
    return result;
  };
}

export function loadParser(): Promise<Parse> {
  return (loading ??= load());
}
