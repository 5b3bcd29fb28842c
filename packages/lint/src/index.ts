import { basename, extname, resolve } from 'node:path';
import type { Diagnostic, LintReport, LintRule, ResourceKind, Severity } from '@klpkit/sdk';
import { Catalog } from './catalog.ts';
import type { FrontEnd, Program, SourceProblem, Unit } from './ir.ts';
import { analyse } from './life/analyse.ts';
import { suppression, syntax } from './rules/driver-rules.ts';
import { invalidPatch } from './rules/invalid-patch.ts';
import { describeUnfollowed, notFollowed } from './rules/not-followed.ts';
import { type SourceHost, diskHost } from './source-host.ts';
import { Suppressions } from './suppressions.ts';

export { builtinRules } from './rules/index.ts';
export { type SourceHost, withUnsavedText } from './source-host.ts';

export interface LintOptions {
  /** Every rule to run, the built-in ones included. */
  rules: readonly LintRule[];
  /** Overrides of the rules' own severities. */
  levels?: Readonly<Record<string, Severity | 'off'>>;
  /** Resource kinds from plugins and config. The built-in ones are known, and may be repeated. */
  resources?: readonly ResourceKind[];
  /** Kernel API that plugins add. */
  kernelFunctions?: readonly string[];
  /** Where source is read from. The default is the disk. */
  host?: SourceHost;
}

export interface LintResult {
  /** Sorted by file, line and column. Paths are absolute. */
  diagnostics: Diagnostic[];
  patches: { file: string; name: string }[];
  /** Every file that was read. */
  dependencies: string[];
}

/** Each is loaded only when there is a file for it. */
const FRONT_ENDS: [pattern: RegExp, load: () => Promise<FrontEnd>][] = [
  [/(?<!\.d)\.([cm]?[jt]s|tsx)$/i, async () => (await import('./ts/index.ts')).lowerTypeScript],
  [/\.(c|patch|diff)$/i, async () => (await import('./c/index.ts')).lowerC],
];

/** Lints the patches among `files`. Files that hold none are skipped. */
export async function lintFiles(files: string[], options: LintOptions): Promise<LintResult> {
  const paths = [...new Set(files.map((file) => resolve(file)))];
  const { host = diskHost } = options;
  const linter = new Linter(options, paths);
  for (const [pattern, load] of FRONT_ENDS) {
    const matching = paths.filter((path) => pattern.test(path));
    if (matching.length > 0)
      for await (const unit of (await load())(matching, host)) linter.lint(unit);
  }
  return linter.result();
}

const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b);

class Linter {
  private readonly options: LintOptions;
  private readonly suppressions: Suppressions;
  private readonly catalogs = new Map<Program['knowledge'], Catalog>();
  /** By content, as patches that share a helper share its faults. */
  private readonly diagnostics = new Map<string, Diagnostic>();
  private readonly patches: LintResult['patches'] = [];
  private readonly dependencies: Set<string>;

  constructor(options: LintOptions, files: string[]) {
    this.options = options;
    this.suppressions = new Suppressions(new Set(options.rules.map(({ name }) => name)));
    this.dependencies = new Set(files);
  }

  lint({ program, problems, comments, files, variant }: Unit): void {
    for (const file of files) this.dependencies.add(file);
    const patches = program ? analyse(program, this.catalogFor(program)) : [];
    if (patches.length > 0 || problems.length > 0)
      for (const comment of comments) this.suppressions.add(comment);
    for (const problem of problems) this.reportProblem(problem);
    for (const patch of patches) {
      const { file } = program!;
      const name = patch.name ?? basename(file, extname(file));
      // A C patch comes once for each configuration.
      const last = this.patches.at(-1);
      if (program!.language !== 'c' || last?.file !== file || last.name !== name)
        this.patches.push({ file, name });
      for (const rule of this.options.rules)
        if (this.levelOf(rule) !== 'off')
          for (const report of rule.check(patch)) this.report(rule, report, variant);
    }
  }

  result(): LintResult {
    const kept = [...this.diagnostics].filter(
      ([, diagnostic]) => !this.suppressions.hides(diagnostic),
    );
    this.diagnostics.clear();
    const on = new Set(
      this.options.rules.filter((rule) => this.levelOf(rule) !== 'off').map(({ name }) => name),
    );
    for (const { message, help, ...location } of this.suppressions.complaints((rule) =>
      on.has(rule),
    ))
      this.report(suppression, { location, message, help });
    const diagnostics = [...kept, ...this.diagnostics]
      .map(([, diagnostic]) => diagnostic)
      .sort(
        (a, b) =>
          compareText(a.file, b.file) ||
          a.line - b.line ||
          a.column - b.column ||
          compareText(a.rule, b.rule),
      );
    return { diagnostics, patches: this.patches, dependencies: [...this.dependencies] };
  }

  private catalogFor({ knowledge }: Program): Catalog {
    const { resources = [], kernelFunctions = [] } = this.options;
    if (!this.catalogs.has(knowledge)) {
      // A front end may make a table for each unit, so only the latest is kept.
      this.catalogs.clear();
      this.catalogs.set(knowledge, new Catalog(knowledge, resources, kernelFunctions));
    }
    return this.catalogs.get(knowledge)!;
  }

  private levelOf({ name, severity }: LintRule): Severity | 'off' {
    const { levels = {} } = this.options;
    return Object.hasOwn(levels, name) ? levels[name]! : severity;
  }

  private reportProblem({ kind, message, help, at }: SourceProblem): void {
    if (kind === 'syntax') this.report(syntax, { location: at, message });
    else if (kind === 'invalid-patch') this.report(invalidPatch, { location: at, message, help });
    else this.report(notFollowed, { location: at, ...describeUnfollowed(message) });
  }

  private report(
    rule: LintRule,
    { location: { file, line, column }, message, notes = [], help }: LintReport,
    variant: Unit['variant'] = [],
  ): void {
    const severity = this.levelOf(rule);
    if (severity === 'off') return;
    const diagnostic: Diagnostic = { rule: rule.name, severity, message, file, line, column };
    const key = JSON.stringify([rule.name, file, line, column, message]);
    const shown = this.diagnostics.has(key) ? notes : [...notes, ...variant];
    if (shown.length > 0) diagnostic.notes = shown;
    if (help) diagnostic.help = help;
    this.diagnostics.set(key, diagnostic);
  }
}
