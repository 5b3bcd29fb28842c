import { basename, extname } from 'node:path';

import type { Diagnostic, LintReport, LintRule, Severity } from '@klpkit/sdk';
import { isGap } from './findings/rule-ids.ts';
import { type WordedFinding, describeGap } from './findings/wording/index.ts';
import type { SourceProblem, Unit } from './ir.ts';
import { Knowledge } from './knowledge.ts';
import { type AnalysedPatch, analyse } from './life/analyse.ts';
import { locationKey } from './location.ts';
import type { ReadOptions, ReadUnit } from './readers.ts';
import { NOT_FOLLOWED_HELP, findingRules } from './rules/finding-rules.ts';
import { builtinRules } from './rules/index.ts';

import { Suppressions } from './suppressions.ts';

export interface LintOptions extends ReadOptions {
  /** Every rule to run, the built-in ones included. */
  rules: readonly LintRule[];
  /** Overrides of the rules' own severities. */
  levels?: Readonly<Record<string, Severity | 'off'>>;
}

export interface LintedPatch {
  file: string;
  name: string;
  /** False when any of it was not followed, whether or not that is reported. */
  complete: boolean;
  hasCallbacks: boolean;
  /** Set when it names a replacement in C, of which only the stand-in was read. */
  takesC?: true;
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

const ruleNamed = (name: string): LintRule => builtinRules.find((rule) => rule.name === name)!;

const UNREAD = new Set<SourceProblem['kind']>(['unfollowed', 'syntax', 'unknown-import']);

const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b);

/** Runs the rules on each unit, and gathers what they report. */
export class Linter {
  private readonly options: LintOptions;
  /** Those that can report a patch in which the analysis has found nothing. */
  private readonly otherRules: readonly LintRule[];
  private readonly suppressions: Suppressions;
  complete = true;
  /** By content, as patches that share a helper share its faults. */
  private readonly diagnostics = new Map<string, Diagnostic>();
  private readonly patches: LintResult['patches'] = [];
  private readonly dependencies: Set<string>;

  constructor(options: LintOptions, files: string[]) {
    this.options = options;
    this.otherRules = options.rules.filter((rule) => !findingRules.includes(rule));
    this.suppressions = new Suppressions(new Set(options.rules.map(({ name }) => name)));
    this.dependencies = new Set(files);
  }

  /** Returns the unit's patches, by their index in its program. */
  lint({ unit, model, builtins }: ReadUnit, areAllGiven?: boolean): Map<number, AnalysedPatch> {
    const { program, problems, comments, files, variant } = unit;
    for (const file of files) this.dependencies.add(file);
    const patches = program
      ? analyse(program, {
          knowledge: new Knowledge(model, program.guesses),
          builtins,
          areAllGiven,
          isOn: this.isOn,
        })
      : new Map<number, AnalysedPatch>();
    const isRead = problems.every(({ kind }) => !UNREAD.has(kind));
    this.complete &&= isRead;
    if (patches.size > 0 || problems.length > 0)
      for (const comment of comments) this.suppressions.add(comment);
    for (const problem of problems) this.reportProblem(problem);
    for (const patch of patches.values()) {
      this.count(patch, program!.file, isRead, variant !== undefined);
      if (unit.takesC) this.patches.at(-1)!.takesC = true;
      this.check(patch, patch.findings.length > 0 ? this.options.rules : this.otherRules, variant);
    }
    return patches;
  }

  isOn = (name: string): boolean =>
    this.options.rules.some((rule) => rule.name === name && this.levelOf(rule) !== 'off');

  /** Reports what only an upgrade shows. An error there says more than a warning at its place. */
  addUpgrade(newest: AnalysedPatch, found: readonly WordedFinding[]): void {
    const isError = ({ kind }: WordedFinding): boolean => this.levelOf(ruleNamed(kind)) === 'error';
    const findings = found.filter((finding) => {
      const own = [...this.diagnostics].filter(
        ([, diagnostic]) => locationKey(diagnostic) === locationKey(finding.location),
      );
      if (own.some(([, { rule }]) => rule === finding.kind || !isError(finding))) return false;
      for (const [key, { rule }] of own)
        if (rule === 'cumulative-without-state') this.diagnostics.delete(key);
      return true;
    });
    this.complete &&= !found.some(({ data }) => isGap(data));
    this.check(
      { ...newest, findings },
      this.options.rules.filter((rule) => findingRules.includes(rule)),
    );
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

  private check(patch: AnalysedPatch, rules: readonly LintRule[], variant?: Unit['variant']): void {
    for (const rule of rules)
      if (this.levelOf(rule) !== 'off')
        for (const report of rule.check(patch)) this.report(rule, report, variant);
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
