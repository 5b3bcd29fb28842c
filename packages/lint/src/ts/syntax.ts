// Questions about a syntax tree that need no checker.

import type { SourceLocation } from '@klpkit/sdk';
import { ts } from 'ts-morph';
import type { Comment, SourceProblem } from '../ir.ts';

export { ts };

const lineMaps = new WeakMap<ts.SourceFile, ts.SourceFile>();

/** To TypeScript, U+2028 and U+2029 end a line. To editors, git and our reports they do not. */
function linesOf(source: ts.SourceFile): ts.SourceFile {
  if (!lineMaps.has(source)) {
    const text = source.text.replace(/[\u2028\u2029]/g, ' ');
    const isSame = text === source.text;
    lineMaps.set(
      source,
      isSame ? source : ts.createSourceFile('', text.replace(/./g, ' '), ts.ScriptTarget.Latest),
    );
  }
  return lineMaps.get(source)!;
}

function rangeOf(source: ts.SourceFile, file: string, start: number, end: number): SourceLocation {
  const lines = linesOf(source);
  const { line, character } = lines.getLineAndCharacterOfPosition(start);
  // A range stays on its first line: of an object or a loop, that is the head.
  let last = Math.min(end, lines.getLineStarts()[line + 1] ?? end);
  while (last > start && ts.isWhiteSpaceLike(source.text.charCodeAt(last - 1))) last--;
  const column = character + 1;
  return {
    file,
    line: line + 1,
    column,
    endLine: line + 1,
    endColumn: column + Math.max(last - start, 1),
  };
}

/** Where the part of a node ends that stands for all of it. */
function endOfHead(node: ts.Node): number {
  if (ts.isFunctionLike(node) || ts.isClassLike(node) || ts.isEnumDeclaration(node)) {
    if (node.name) return node.name.end;
    if ('body' in node && node.body) return node.body.pos;
  }
  return ts.isIterationStatement(node, false) && !ts.isDoStatement(node)
    ? node.statement.pos
    : node.end;
}

export function locationOf(node: ts.Node, source: ts.SourceFile, file: string): SourceLocation {
  if (ts.isIdentifier(node)) return rangeOf(source, file, node.getStart(source), node.end);
  const decorator = ts.canHaveDecorators(node) ? ts.getDecorators(node)?.at(-1) : undefined;
  const start = decorator
    ? decorator.end + source.text.slice(decorator.end, node.end).search(/\S/)
    : node.getStart(source);
  return rangeOf(source, file, start, endOfHead(node));
}

/** The first syntax error. Those after it are mostly its echoes. */
export function syntaxError(source: ts.SourceFile, file: string): SourceProblem | undefined {
  const [error] = (source as ts.SourceFile & { parseDiagnostics: ts.DiagnosticWithLocation[] })
    .parseDiagnostics;
  return (
    error && {
      kind: 'syntax',
      message: ts.flattenDiagnosticMessageText(error.messageText, ' '),
      at: rangeOf(source, file, error.start, error.start + error.length),
    }
  );
}

export function nestsDeeperThan(limit: number, node: ts.Node): boolean {
  // Each level takes a character at least, but for a few at the bottom.
  if (node.end - node.pos < limit) return false;
  return (
    limit === 0 || Boolean(ts.forEachChild(node, (child) => nestsDeeperThan(limit - 1, child)))
  );
}

/** What a file imports for its values. */
export const importedSpecifiers = (source: ts.SourceFile): ts.StringLiteral[] =>
  source.statements.flatMap((node) => {
    const isForValues = ts.isImportDeclaration(node)
      ? node.importClause?.phaseModifier !== ts.SyntaxKind.TypeKeyword
      : ts.isExportDeclaration(node) && !node.isTypeOnly;
    const specifier = isForValues && (node as ts.ExportDeclaration).moduleSpecifier;
    return specifier && ts.isStringLiteral(specifier) ? specifier : [];
  });

/** The comments that speak to the linter. Walking tokens keeps the contents of strings out. */
export function directiveComments(source: ts.SourceFile, file: string): Comment[] {
  const { text } = source;
  if (!text.includes('klpkit-')) return [];
  const comments = new Map<number, Comment>();
  const pending: ts.Node[] = [source];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (!text.slice(node.pos, node.end).includes('klpkit-')) continue;
    for (const child of node.getChildren(source)) pending.push(child);
    const ranges = [
      ...(ts.getTrailingCommentRanges(text, node.pos) ?? []),
      ...(ts.getLeadingCommentRanges(text, node.pos) ?? []),
    ];
    for (const { pos, end, kind } of ranges) {
      const body = text.slice(
        pos + 2,
        kind === ts.SyntaxKind.MultiLineCommentTrivia ? end - 2 : end,
      );
      if (body.includes('klpkit-'))
        comments.set(pos, {
          text: body,
          at: rangeOf(source, file, pos, end),
          endLine: linesOf(source).getLineAndCharacterOfPosition(end).line + 1,
        });
    }
  }
  return [...comments.values()];
}

export const hasModifier = (node: ts.Node, kind: ts.SyntaxKind): boolean =>
  ts.canHaveModifiers(node) && Boolean(node.modifiers?.some((modifier) => modifier.kind === kind));

export const isDeclare = (node: ts.Node): boolean =>
  hasModifier(node, ts.SyntaxKind.DeclareKeyword);

export const isAmbient = (node: ts.Node): boolean => Boolean(ts.findAncestor(node, isDeclare));

export const isVar = (list: ts.VariableDeclarationList): boolean =>
  !(list.flags & ts.NodeFlags.BlockScoped);

/** Parentheses, `as`, `satisfies` and `!` change nothing at run time. */
export function unwrap(node: ts.Expression): ts.Expression {
  let inner = node;
  while (
    ts.isParenthesizedExpression(inner) ||
    ts.isAssertionExpression(inner) ||
    ts.isSatisfiesExpression(inner) ||
    ts.isNonNullExpression(inner) ||
    ts.isExpressionWithTypeArguments(inner)
  )
    inner = inner.expression;
  return inner;
}
