import { basename, extname, resolve } from 'node:path';
import { type Declarations, KernelModel, type Language } from '@klpkit/kernel-api';
import type { Diagnostic, LintReport, LintRule, Severity } from '@klpkit/sdk';
import type { Builtins } from './effects/abstract-kernel.ts';
import { isGap } from './findings/rule-ids.ts';
import { describeGap } from './findings/wording.ts';
import type { FrontEnd, SourceProblem, Unit } from './ir.ts';
import { Knowledge } from './knowledge.ts';
import { type AnalysedPatch, analyse } from './life/analyse.ts';
import { NOT_FOLLOWED_HELP } from './rules/finding-rules.ts';
import { builtinRules } from './rules/index.ts';
import { type SourceHost, diskHost } from './source-host.ts';
import { Suppressions } from './suppressions.ts';

export { builtinRules };
export { type SourceHost, withUnsavedText } from './source-host.ts';

export interface LintOptions {
  /** Every rule to run, the built-in ones included. */
  rules: readonly LintRule[];
  /** Overrides of the rules' own severities. */
  levels?: Readonly<Record<string, Severity | 'off'>>;
  /** What plugins and config say of the kernel. */
  declarations?: readonly Declarations[];
  /** Where source is read from. The default is the disk. */
  host?: SourceHost;
}

export interface LintedPatch {
  file: string;
  name: string;
  /** False when any of it was not followed, whether or not that is reported. */
  complete: boolean;
  hasCallbacks: boolean;
}

export interface LintResult {
  /** Sorted by file, line and column. Paths are absolute. */
  diagnostics: Diagnostic[];
  patches: LintedPatch[];
  /** False when anything was not followed or could not be read, in a patch or outside one. */
  complete: boolean;
  /** Every file that was read. */
  dependencies: string[];
}

interface Reader {
  lower: FrontEnd;
  builtins?: Builtins;
}

/** Each is loaded only when there is a file for it. */
const READERS: [pattern: RegExp, language: Language, load: () => Promise<Reader>][] = [
  [
    /(?<!\.d)\.([cm]?[jt]s|tsx)$/i,
    'typescript',
    async () => ({
      lower: (await import('./ts/index.ts')).lowerTypeScript,
      builtins: (await import('./ts/builtins.ts')).callBuiltin,
    }),
  ],
  [/\.(c|patch|diff)$/i, 'c', async () => ({ lower: (await import('./c/index.ts')).lowerC })],
];

/** Lints the patches among `files`. Files that hold none are skipped. */
export async function lintFiles(files: string[], options: LintOptions): Promise<LintResult> {
  const paths = [...new Set(files.map((file) => resolve(file)))];
  const { host = diskHost, declarations } = options;
  const linter = new Linter(options, paths);
  for (const [pattern, language, load] of READERS) {
    const matching = paths.filter((path) => pattern.test(path));
    if (matching.length === 0) continue;
    const { lower, builtins } = await load();
    const model = new KernelModel(language, declarations);
    for await (const unit of lower(matching, host, model)) linter.lint(unit, model, builtins);
  }
  return linter.result();
}

const ruleNamed = (name: string): LintRule => builtinRules.find((rule) => rule.name === name)!;

const UNREAD = new Set<SourceProblem['kind']>(['unfollowed', 'syntax', 'unknown-import']);

const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b);

class Linter {
  private readonly options: LintOptions;
  private readonly suppressions: Suppressions;
  private complete = true;
  /** By content, as patches that share a helper share its faults. */
  private readonly diagnostics = new Map<string, Diagnostic>();
  private readonly patches: LintResult['patches'] = [];
  private readonly dependencies: Set<string>;

  constructor(options: LintOptions, files: string[]) {
    this.options = options;
    this.suppressions = new Suppressions(new Set(options.rules.map(({ name }) => name)));
    this.dependencies = new Set(files);
  }

  lint(
    { program, problems, comments, files, variant }: Unit,
    model: KernelModel,
    builtins?: Builtins,
  ): void {
    for (const file of files) this.dependencies.add(file);
    const isOn = (name: string): boolean =>
      this.options.rules.some((rule) => rule.name === name && this.levelOf(rule) !== 'off');
    const patches = program
      ? analyse(program, { knowledge: new Knowledge(model, program.guesses), builtins, isOn })
      : [];
    const isRead = problems.every(({ kind }) => !UNREAD.has(kind));
    this.complete &&= isRead;
    if (patches.length > 0 || problems.length > 0)
      for (const comment of comments) this.suppressions.add(comment);
    for (const problem of problems) this.reportProblem(problem);
    for (const patch of patches) {
      this.count(patch, program!.file, isRead, variant !== undefined);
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
      this.report(ruleNamed('suppression'), { location, message, help });
    const diagnostics = [...kept, ...this.diagnostics]
      .map(([, diagnostic]) => diagnostic)
      .sort(
        (a, b) =>
          compareText(a.file, b.file) ||
          a.line - b.line ||
          a.column - b.column ||
          compareText(a.rule, b.rule),
      );
    const { patches, complete } = this;
    return { diagnostics, patches, complete, dependencies: [...this.dependencies] };
  }

  /** The variants of one patch count as one. */
  private count(patch: AnalysedPatch, file: string, isRead: boolean, isVariant: boolean): void {
    const name = patch.name ?? basename(file, extname(file));
    const last = this.patches.at(-1);
    if (!isVariant || last?.file !== file || last.name !== name)
      this.patches.push({ file, name, complete: true, hasCallbacks: false });
    const counted = this.patches.at(-1)!;
    counted.complete &&= isRead && !patch.findings.some(({ data }) => isGap(data));
    counted.hasCallbacks ||= patch.objects.some(
      ({ callbacks }) => Object.keys(callbacks).length > 0,
    );
    this.complete &&= counted.complete;
  }

  private levelOf({ name, severity }: LintRule): Severity | 'off' {
    const { levels = {} } = this.options;
    return Object.hasOwn(levels, name) ? levels[name]! : severity;
  }

  private reportProblem({ kind, message, help, notes, at }: SourceProblem): void {
    if (kind !== 'unfollowed')
      return this.report(ruleNamed(kind), { location: at, message, notes, help });
    this.report(ruleNamed('not-followed'), {
      location: at,
      message: describeGap(message),
      help: NOT_FOLLOWED_HELP,
    });
  }

  private report(
    rule: LintRule,
    { location: { file, line, column, endLine, endColumn }, message, notes = [], help }: LintReport,
    variant: Unit['variant'] = [],
  ): void {
    const severity = this.levelOf(rule);
    if (severity === 'off') return;
    const diagnostic: Diagnostic = { rule: rule.name, severity, message, file, line, column };
    if (endLine !== undefined && endColumn !== undefined)
      Object.assign(diagnostic, { endLine, endColumn });
    // The front end and the analysis may both say why one place is not followed, and the later says more.
    const key = JSON.stringify([
      rule.name,
      file,
      line,
      column,
      rule.name === 'not-followed' || message,
    ]);
    const shown = this.diagnostics.has(key) ? notes : [...notes, ...variant];
    if (shown.length > 0) diagnostic.notes = shown;
    if (help) diagnostic.help = help;
    this.diagnostics.set(key, diagnostic);
  }
}
