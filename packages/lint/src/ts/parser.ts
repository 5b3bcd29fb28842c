// The only module that loads ts-morph. Its compiler is used as a parser: a type checker would
// cost more than the whole analysis, and names are resolved in scope.ts.
import type { SourceLocation } from '@klpkit/sdk';
import { ts } from 'ts-morph';
import type { Comment, SourceProblem } from '../ir.ts';

export { ts };

export function parse(file: string, text: string): ts.SourceFile {
  const options = {
    languageVersion: ts.ScriptTarget.Latest,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  };
  return ts.createSourceFile(
    file,
    text,
    options,
    false,
    /\.[jt]sx$/.test(file) ? ts.ScriptKind.TSX : ts.ScriptKind.TS,
  );
}

export function locationAt(source: ts.SourceFile, position: number): SourceLocation {
  const { line, character } = source.getLineAndCharacterOfPosition(position);
  return { file: source.fileName, line: line + 1, column: character + 1 };
}

/** The first syntax error. Those after it are mostly its echoes. */
export function syntaxError(source: ts.SourceFile): SourceProblem | undefined {
  const [error] = (source as ts.SourceFile & { parseDiagnostics: ts.DiagnosticWithLocation[] })
    .parseDiagnostics;
  return (
    error && {
      kind: 'syntax',
      message: ts.flattenDiagnosticMessageText(error.messageText, ' '),
      at: locationAt(source, error.start),
    }
  );
}

/** The comments that speak to the linter. Walking tokens keeps the contents of strings out. */
export function directiveComments(source: ts.SourceFile): Comment[] {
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
          at: locationAt(source, pos),
          endLine: locationAt(source, end).line,
        });
    }
  }
  return [...comments.values()];
}

export const hasModifier = (node: ts.Node, kind: ts.SyntaxKind): boolean =>
  ts.canHaveModifiers(node) && Boolean(node.modifiers?.some((modifier) => modifier.kind === kind));
