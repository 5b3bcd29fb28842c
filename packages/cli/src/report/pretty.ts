import { printable } from '@klpkit/input';
import type { Diagnostic, ReportContext, Reporter, SourceLocation } from '@klpkit/sdk';
import picocolors from 'picocolors';
import { count } from '../io/terminal.ts';

type Colors = ReturnType<typeof picocolors.createColors>;
type Paint = (text: string) => string;

const MAX_WIDTH = 140;
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uff01-\uff60\u{1f300}-\u{1faff}]/gu;

const visible = (text: string): string => printable(text).replaceAll('\t', '    ');
const widthOf = (text: string): number =>
  text.replace(WIDE, '  ').replace(/[\u0300-\u036f]/g, '').length;

/** What a place covers of its line: its range, or else the word that it starts. */
function coveredBy({ line, column, endLine, endColumn }: SourceLocation, text: string): string {
  const rest = text.slice(column - 1);
  if (endLine === undefined || endColumn === undefined)
    return /^([\w$]{1,60}|'[^']{0,60}'|"[^"]{0,60}")/.exec(rest)?.[0] ?? '';
  return endLine > line ? rest.trimEnd() : rest.slice(0, Math.max(0, endColumn - column));
}

/** The line before a place and the line itself, with the place underlined. */
function frame(lines: string[], at: SourceLocation, paint: Paint, { dim }: Colors): string[] {
  const text = lines[at.line - 1];
  if (text === undefined) return [];
  const start = at.column > MAX_WIDTH - 20 ? at.column - 40 : 0;
  const clip = (line: string): string =>
    visible(line.slice(start, start + MAX_WIDTH)) + (line.length > start + MAX_WIDTH ? '…' : '');
  const gutter = (label: number | string): string =>
    dim(`${String(label).padStart(Math.max(4, String(at.line).length + 1))} |`);
  const indent = ' '.repeat(widthOf(visible(text.slice(start, at.column - 1))));
  const covered = coveredBy(at, text).slice(0, start + MAX_WIDTH - at.column + 1);
  const previous = lines[at.line - 2];
  return [
    ...(previous?.trim() ? [`${gutter(at.line - 1)} ${dim(clip(previous))}`] : []),
    `${gutter(at.line)} ${clip(text)}`,
    `${gutter('')} ${indent}${paint('^'.repeat(Math.max(1, widthOf(visible(covered)))))}`,
  ];
}

function entry(
  diagnostic: Diagnostic,
  linesOf: (file: string) => string[],
  colors: Colors,
): string {
  const { severity, rule, message, notes = [], help, script } = diagnostic;
  const { bold, cyan, dim, green } = colors;
  const paint = severity === 'error' ? colors.red : colors.yellow;
  const place = ({ file, line, column }: SourceLocation): string =>
    printable(`${file}:${line}:${column}`);
  const lines = [
    `${bold(place(diagnostic))}: ${bold(paint(severity))}: ${printable(message)} ${dim(`[${printable(rule)}]`)}`,
    ...frame(linesOf(diagnostic.file), diagnostic, paint, colors),
    ...notes.flatMap((note) => [
      `  ${place(note)}: ${cyan('note')}: ${printable(note.message)}`,
      ...frame(linesOf(note.file), note, cyan, colors),
    ]),
  ];
  if (help) lines.push(`  ${green('help')}: ${printable(help)}`);
  if (script) {
    const commands = script.trimEnd().split('\n');
    lines.push(`  ${green('script')} for klpkit run --script:`);
    lines.push(...commands.map((command) => `    ${printable(command)}`));
  }
  return `${lines.join('\n')}\n`;
}

export function formatDiagnostics(
  diagnostics: readonly Diagnostic[],
  context: Pick<ReportContext, 'color' | 'source'>,
): string[] {
  const colors = picocolors.createColors(context.color);
  const files = new Map<string, string[]>();
  const linesOf = (file: string): string[] => {
    if (!files.has(file)) files.set(file, context.source(file)?.split('\n') ?? []);
    return files.get(file)!;
  };
  return diagnostics.map((diagnostic) => entry(diagnostic, linesOf, colors));
}

function tally(diagnostics: readonly Diagnostic[], { bold, red, yellow }: Colors): string[] {
  const errors = diagnostics.filter(({ severity }) => severity === 'error').length;
  const warnings = diagnostics.length - errors;
  const parts = [
    ...(errors > 0 ? [red(count(errors, 'error'))] : []),
    ...(warnings > 0 ? [yellow(count(warnings, 'warning'))] : []),
  ];
  return parts.length > 0 ? [bold(parts.join(', '))] : [];
}

export const pretty: Reporter = {
  name: 'pretty',
  format({ diagnostics, summary }, context) {
    const colors = picocolors.createColors(context.color);
    return [
      ...formatDiagnostics(diagnostics, context),
      ...tally(diagnostics, colors),
      ...summary.map(printable),
      '',
    ].join('\n');
  },
};
