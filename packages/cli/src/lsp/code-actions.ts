// Answers the editor's requests for code actions.

import {
  type CancellationToken,
  type CodeAction,
  CodeActionKind,
  type CodeActionParams,
  type WorkspaceEdit,
} from 'vscode-languageserver/node';
import type { Documents } from './documents.ts';
import type { Action } from './messages.ts';
import { touches } from './problems.ts';
import type { Publisher } from './publisher.ts';
import type { Scheduler } from './scheduler.ts';

const FIX_ALL = `${CodeActionKind.SourceFixAll}.klpkit`;

export const ACTION_KINDS = [CodeActionKind.QuickFix, FIX_ALL];

export class CodeActions {
  /** With `takesVersions`, an editor refuses an edit of text that has changed since. */
  constructor(
    private readonly documents: Documents,
    private readonly scheduler: Scheduler,
    private readonly publisher: Publisher,
    private readonly takesVersions: boolean,
  ) {}

  async at(
    { textDocument: { uri }, range, context: { only } }: CodeActionParams,
    token: CancellationToken,
  ): Promise<CodeAction[]> {
    const { results, stale } = this.scheduler;
    const document = this.documents.get(uri);
    // A token that was cancelled while the request waited never calls its listeners.
    if (token.isCancellationRequested) return [];
    if (!document || !(results.has(uri) || stale.has(uri))) return [];
    const isAsked = (kind: string): boolean =>
      only?.some((asked) => kind === asked || kind.startsWith(`${asked}.`)) ?? false;
    const lines = { first: range.start.line + 1, last: range.end.line + 1 };
    // Editors ask at each move of the cursor, and mostly where there is nothing.
    const known = stale.has(uri) ? undefined : results.get(uri)!.problems;
    const mayHaveAny = known?.some((problem) => touches(lines, document.real, problem)) ?? true;

    const file = document.path;
    const requests = [];
    if (mayHaveAny && (!only?.length || isAsked(CodeActionKind.QuickFix)))
      requests.push(this.scheduler.request({ type: 'actions', file, lines }));
    if (known?.length !== 0 && isAsked(FIX_ALL))
      requests.push(this.scheduler.request({ type: 'fix-all', file }));
    for (const { cancel } of requests) token.onCancellationRequested(cancel);
    const found = await Promise.all(requests.map(({ actions }) => actions));
    return found.flat().map((action) => this.codeActionOf(action, document.real));
  }

  private codeActionOf(action: Action, file: string): CodeAction {
    const { title, kind, ends } = action;
    return {
      title,
      kind: kind === 'all' ? FIX_ALL : CodeActionKind.QuickFix,
      isPreferred: kind === 'mend',
      diagnostics: ends
        .filter((problem) => problem.file === file)
        .map((problem) => this.publisher.diagnosticOf(problem)),
      edit: this.editOf(action),
    };
  }

  private editOf({ file, edits }: Action): WorkspaceEdit {
    const uri = this.documents.uriOf(file);
    if (!this.takesVersions) return { changes: { [uri]: edits } };
    const version = this.documents.get(uri)?.version ?? null;
    return { documentChanges: [{ textDocument: { uri, version }, edits }] };
  }
}
