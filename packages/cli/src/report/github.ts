import { printable } from '@klpkit/input';
import type { Diagnostic, Reporter, SourceLocation } from '@klpkit/sdk';
import { printableLines } from '../io/terminal.ts';

const escapeData = (text: string): string =>
  printableLines(text).replace(/[%\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string =>
  escapeData(text).replace(/[:,]/g, encodeURIComponent);

/** GitHub's `endColumn` is the last one inside the range, and it allows none across lines. */
function endOf({ line, column, endLine, endColumn }: SourceLocation): string {
  if (endLine === undefined || endColumn === undefined) return '';
  const last = endLine === line ? `,endColumn=${Math.max(column, endColumn - 1)}` : '';
  return `,endLine=${endLine}${last}`;
}

function annotation(diagnostic: Diagnostic): string {
  const { severity, file, line, column, rule, message, notes = [], help, script } = diagnostic;
  const body = [
    message,
    ...notes.map((note) => `${note.file}:${note.line}:${note.column}: ${note.message}`),
    ...(help ? [`help: ${help}`] : []),
    ...(script ? [`script:\n${script.trimEnd()}`] : []),
  ];
  const place = `file=${escapeProperty(file)},line=${line},col=${column}${endOf(diagnostic)}`;
  return `::${severity} ${place},title=${escapeProperty(rule)}::${escapeData(body.join('\n'))}\n`;
}

/** The runner obeys `::` at the start of a line, and `##[` anywhere in a line that is no command. */
const plainLine = (line: string): string =>
  `klpkit: ${printable(line).replaceAll('##[', '## [')}\n`;

export const github: Reporter = {
  name: 'github',
  format: ({ diagnostics, summary }) =>
    [...diagnostics.map(annotation), ...summary.map(plainLine)].join(''),
};
