// Tells the editor the problems of each file, from all the checks that have come upon it.

import { pathToFileURL } from 'node:url';
import type { SourceLocation } from '@klpkit/sdk';
import {
  type Connection,
  type Diagnostic,
  DiagnosticSeverity,
  type Range,
} from 'vscode-languageserver/node';
import type { Documents } from './documents.ts';
import type { Problem } from './problems.ts';
import type { Scheduler } from './scheduler.ts';

export class Publisher {
  /** What the editor shows, as JSON, by URI. */
  private readonly shown = new Map<string, string>();

  /** Without `takesNotes`, an editor would drop the related places. */
  constructor(
    private readonly connection: Connection,
    private readonly documents: Documents,
    private readonly takesNotes: boolean,
  ) {}

  /** `checked` hears of its result even if that is the same as before. */
  publish({ results, stale }: Scheduler, checked?: string): void {
    const byUri = new Map(
      [...this.shown.keys()].map((uri) => [uri, new Map<string, Diagnostic>()]),
    );
    if (checked) byUri.set(checked, new Map());
    for (const [source, { problems }] of results)
      for (const problem of problems) {
        const open = this.documents.at(problem.file).map(({ uri }) => uri);
        // A file's own check has seen all its users, so only that can call a suppression unused.
        const isOverruled = problem.rule === 'suppression' && !open.includes(source);
        if (open.length > 0 && (stale.has(source) || isOverruled)) continue;
        const diagnostic = this.diagnosticOf(problem);
        for (const uri of open.length > 0 ? open : [this.documents.uriOf(problem.file)]) {
          if (!byUri.has(uri)) byUri.set(uri, new Map());
          byUri.get(uri)!.set(JSON.stringify([diagnostic.range, diagnostic.message]), diagnostic);
        }
      }
    for (const [uri, all] of byUri) {
      const diagnostics = [...all.values()];
      const json = JSON.stringify(diagnostics);
      if (stale.has(uri) || (uri !== checked && this.shown.get(uri) === json)) continue;
      if (diagnostics.length > 0) this.shown.set(uri, json);
      else this.shown.delete(uri);
      const version = this.documents.get(uri)?.version;
      void this.connection.sendDiagnostics({ uri, version, diagnostics });
    }
  }

  diagnosticOf(problem: Problem): Diagnostic {
    const { rule, severity, message, help, notes = [], page } = problem;
    const spelt = notes.map((note) => `${this.placeOf(note, problem)}: ${note.message}`);
    return {
      range: this.rangeOf(problem),
      severity: severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
      source: 'klpkit',
      code: rule || undefined,
      codeDescription: page ? { href: pathToFileURL(page).href } : undefined,
      message: [message, ...(this.takesNotes ? [] : spelt), ...(help ? [help] : [])].join('\n'),
      relatedInformation: notes.map((note) => ({
        location: { uri: this.documents.uriOf(note.file), range: this.rangeOf(note) },
        message: note.message,
      })),
    };
  }

  private placeOf({ file, line }: SourceLocation, from: SourceLocation): string {
    return file === from.file ? `Line ${line}` : `${file}:${line}`;
  }

  /** A place with no end runs to the end of its line. */
  private rangeOf({ file, line, column, endLine, endColumn }: SourceLocation): Range {
    const text = this.documents.at(file)[0]?.text ?? '';
    // The linter does not count a byte order mark.
    const mark = (row: number): number => (row === 1 && text.startsWith('\uFEFF') ? 1 : 0);
    const start = { line: line - 1, character: column - 1 + mark(line) };
    if (endLine !== undefined && endColumn !== undefined)
      return { start, end: { line: endLine - 1, character: endColumn - 1 + mark(endLine) } };
    const width = text.split(/\r\n?|\n/, line)[line - 1]?.length ?? 0;
    return { start, end: { line: start.line, character: Math.max(width, start.character) } };
  }
}
