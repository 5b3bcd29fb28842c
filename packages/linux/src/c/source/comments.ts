// The author's comments, as lines of plain text.

import { ts } from './syntax.ts';

function linesOf(text: string, ranges: readonly ts.CommentRange[] = []): string[] {
  return ranges.flatMap(({ pos, end, kind }) => {
    const comment = text.slice(pos, end);
    if (kind === ts.SyntaxKind.SingleLineCommentTrivia)
      return /^\/\/\s*(@ts-|eslint-|oxlint-|SPDX-)/.test(comment)
        ? []
        : [comment.replace(/^\/+ ?/, '')];
    return comment
      .replace(/^\/\*+\s*|\s*\*\/$/g, '')
      .split('\n')
      .map((line) => line.replace(/^\s*(\* ?)?/, ''));
  });
}

/** Comments that open a file and stand apart from its first statement speak of the whole file. */
function openingRanges(source: ts.SourceFile): ts.CommentRange[] {
  const ranges = ts.getLeadingCommentRanges(source.text, 0) ?? [];
  const [first] = source.statements;
  if (first && ts.isImportDeclaration(first)) return ranges;
  const last = ranges.findLastIndex(({ end }) => /^\n\s*\n/.test(source.text.slice(end, end + 80)));
  return ranges.slice(0, last + 1);
}

export const commentOfFile = (source: ts.SourceFile): string[] =>
  linesOf(source.text, openingRanges(source));

export function commentsAt(position: number, source: ts.SourceFile): string[] {
  const ranges = ts.getLeadingCommentRanges(source.text, position) ?? [];
  return linesOf(source.text, ranges.slice(position === 0 ? openingRanges(source).length : 0));
}

/** What stands above a statement or a member, and after it on its line. */
export function commentsOf(node: ts.Node): string[] {
  const source = node.getSourceFile();
  const end = node.end + Number(source.text[node.end] === ',');
  return [
    ...commentsAt(node.pos, source),
    ...linesOf(source.text, ts.getTrailingCommentRanges(source.text, end)),
  ];
}

/** The comments of the declaration that a name, a function or a value belongs to. */
export function commentsOfDeclaration(node: ts.Node): string[] {
  const { parent } = node;
  if (ts.isVariableDeclarationList(parent) && parent.declarations[0] !== node) return [];
  const isPart =
    ts.isVariableDeclaration(parent) ||
    ts.isVariableDeclarationList(parent) ||
    ts.isVariableStatement(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isPropertyDeclaration(parent) ||
    ts.isParenthesizedExpression(parent) ||
    ts.isExportAssignment(parent) ||
    ts.isAsExpression(parent) ||
    ts.isSatisfiesExpression(parent);
  if (isPart) return commentsOfDeclaration(parent);
  return ts.isParameter(node) ? [] : commentsOf(node);
}

export function followsBlankLine(node: ts.Node): boolean {
  return /\n[ \t]*\n/.test(node.getSourceFile().text.slice(node.pos, node.getStart()));
}
