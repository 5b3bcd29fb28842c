import { InputError, readText } from '@klpkit/input';
import type { Diagnostic, Plugin, PluginRule, Report, Reporter, SourceLocation } from '@klpkit/sdk';
import { blaming, choose, collect } from '../config/host.ts';
import { EXIT, type ExitStatus } from '../exit.ts';
import { isFile } from '../io/paths.ts';
import { displayPath, takesColor } from '../io/terminal.ts';
import { packageJson } from '../package.ts';
import { github } from './github.ts';
import { json } from './json.ts';
import { formatDiagnostics, pretty } from './pretty.ts';
import { descriptionOf, pageOf } from './rule-docs.ts';
import { sarif } from './sarif.ts';

export const builtinReporters: readonly Reporter[] = [pretty, json, sarif, github];

export interface ReportExtras {
  /** Text to show in place of what is on disk, by `displayPath`. */
  sources?: ReadonlyMap<string, string>;
  /** The rules that ran, by name. */
  rules?: ReadonlyMap<string, PluginRule>;
}

function sourceOf(file: string, { sources }: ReportExtras): string | undefined {
  try {
    return sources?.get(file) ?? (isFile(file) ? readText(file) : undefined);
  } catch {
    return undefined;
  }
}

function placed({ file, line, column, endLine, endColumn }: SourceLocation): SourceLocation {
  const range = endLine !== undefined && endColumn !== undefined && { endLine, endColumn };
  return { file: displayPath(file), line, column, ...range };
}

/** The documented fields and no others, in a fixed order. */
export function forDisplay({
  rule,
  severity,
  message,
  notes,
  help,
  script,
  ...at
}: Diagnostic): Diagnostic {
  return {
    rule,
    severity,
    message,
    ...placed(at),
    ...(notes?.length && {
      notes: notes.map((note) => ({ message: note.message, ...placed(note) })),
    }),
    ...(help && { help }),
    ...(script && { script }),
  };
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === 'error');
}

/** Prints a report, and gives the exit status that its diagnostics call for. */
export type PrintReport = (report: Report, extras?: ReportExtras) => ExitStatus;

/** Call it before the work, so that a wrong `--format` is refused at once. `quiet` leaves out warnings. */
export function reporterFor(
  format: string,
  plugins: readonly Plugin[],
  quiet?: boolean,
): PrintReport {
  const builtin: Plugin = { name: 'klpkit', reporters: builtinReporters };
  const all = collect([builtin, ...plugins], 'format', ({ reporters }) => reporters);
  const { plugin, item: reporter } = choose(all, 'format', format);
  return (report, extras = {}) => {
    const diagnostics = report.diagnostics
      .filter(({ severity }) => !quiet || severity === 'error')
      .map(forDisplay);
    const text: unknown = blaming(plugin, `reporter "${format}"`, () =>
      reporter.format(
        { ...report, diagnostics },
        {
          version: packageJson.version,
          color: takesColor(process.stdout),
          source: (file) => sourceOf(file, extras),
          describe: (rule) => descriptionOf(rule, extras.rules),
          explain: (rule) => pageOf(rule, extras.rules),
        },
      ),
    );
    if (typeof text !== 'string')
      throw new InputError(`plugin "${plugin}": reporter "${format}" must return a string`);
    process.stdout.write(text);
    return hasErrors(report.diagnostics) ? EXIT.failed : EXIT.ok;
  };
}

/** Shows diagnostics on standard error, for commands whose output is something else. */
export function printDiagnostics(
  diagnostics: readonly Diagnostic[],
  extras: ReportExtras = {},
): void {
  const entries = formatDiagnostics(diagnostics.map(forDisplay), {
    color: takesColor(process.stderr),
    source: (file) => sourceOf(file, extras),
  });
  process.stderr.write(entries.join('\n'));
}
