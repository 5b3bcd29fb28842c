// The part that `lint` and `build` share.

import { InputError, STANDARD_INPUT } from '@klpkit/input';
import type { Diagnostic, PluginRule, Report } from '@klpkit/sdk';
import { Projects, type Project } from '../config/project.ts';
import { EXIT, type ExitStatus } from '../exit.ts';
import { discover } from '../io/discover.ts';
import { displayPath } from '../io/terminal.ts';
import { withUnsavedText, type LintOptions, type LintResult } from '@klpkit/lint';
import { hasErrors, reporterFor, type PrintReport } from '../report/index.ts';
import { groupByProject } from './files.ts';
import { lintOptionsOf } from './rules.ts';
import { lintBothLanguages } from './with-c.ts';

/** The text of standard input, and the absolute path that it goes by. */
export interface PipedSource {
  file: string;
  text: string;
}

/** What `checkFlags` parses. */
export interface CheckFlags {
  paths?: string[] | undefined;
  config?: string | undefined;
  format: string;
  maxWarnings?: number | undefined;
  quiet?: boolean | undefined;
  watch?: boolean | undefined;
  /** What the path `-` stands for. */
  piped?: PipedSource | undefined;
}

export function pathsOf({ paths }: CheckFlags): string[] {
  return paths?.length ? paths : ['.'];
}

export function filesOf(
  paths: readonly string[],
  extensions: string[],
  piped?: PipedSource,
): string[] {
  if (!piped || !paths.includes(STANDARD_INPUT)) return discover(paths, extensions);
  const named = paths.filter((path) => path !== STANDARD_INPUT);
  return [...new Set([piped.file, ...discover(named, extensions)])];
}

/** One pass over the files: it gathers diagnostics, then reports them. */
export class Check {
  readonly diagnostics: Diagnostic[] = [];
  readonly groups: Map<Project, string[]>;
  /** The patches that were linted so far, and whether all source was followed. */
  readonly patches: LintResult['patches'] = [];
  complete = true;
  /** Every file that the pass has read, for `--watch`. */
  readonly read: Set<string>;
  readonly flags: CheckFlags;
  private readonly print: PrintReport;
  private readonly rules = new Map<string, PluginRule>();

  private constructor(
    flags: CheckFlags,
    print: PrintReport,
    groups: Check['groups'],
    read: Set<string>,
  ) {
    this.flags = flags;
    this.print = print;
    this.groups = groups;
    this.read = read;
  }

  static async start(flags: CheckFlags, extensions: string[], read: Set<string>): Promise<Check> {
    const paths = pathsOf(flags);
    const files = filesOf(paths, extensions, flags.piped);
    const projects = new Projects(flags.config, read);
    const main = await projects.of((paths[0] === STANDARD_INPUT && flags.piped?.file) || paths[0]);
    const print = reporterFor(flags.format, main.plugins, flags.quiet);
    return new Check(flags, print, await groupByProject(files, projects, main), read);
  }

  async lint(project: Project, files: string[]): Promise<LintResult['patches']> {
    return this.add(await lintBothLanguages(files, this.optionsOf(project))).patches;
  }

  optionsOf(project: Project): LintOptions {
    const options = lintOptionsOf(project);
    for (const rule of options.rules) this.rules.set(rule.name, rule);
    const { piped } = this.flags;
    return piped ? { ...options, host: withUnsavedText([[piped.file, piped.text]]) } : options;
  }

  add<Result extends LintResult>(result: Result): Result {
    for (const diagnostic of result.diagnostics) this.diagnostics.push(diagnostic);
    for (const file of result.dependencies) this.read.add(file);
    for (const patch of result.patches) this.patches.push(patch);
    this.complete &&= result.complete;
    return result;
  }

  get failed(): boolean {
    return hasErrors(this.diagnostics) || this.excess() !== undefined;
  }

  /** Finding nothing is no pass: the path is probably wrong. */
  nothingFound(looksLike: string): InputError {
    const why =
      this.groups.size > 0
        ? `no source file has ${looksLike}`
        : 'there is no source file, or all are ignored';
    const names = pathsOf(this.flags).map((path) =>
      path === STANDARD_INPUT ? 'standard input' : path,
    );
    return new InputError(`no patch found in ${names.join(', ')}: ${why}`);
  }

  report(summary: string[], extent: Pick<Report, 'complete' | 'upgrades'> = {}): ExitStatus {
    const excess = this.excess();
    const report = {
      diagnostics: this.diagnostics,
      ...extent,
      summary: excess ? [excess, ...summary] : summary,
    };
    const { piped } = this.flags;
    const sources = piped && new Map([[displayPath(piped.file), piped.text]]);
    this.print(report, { rules: this.rules, sources });
    return this.failed ? EXIT.failed : EXIT.ok;
  }

  private excess(): string | undefined {
    const { maxWarnings = Infinity } = this.flags;
    const warnings = this.diagnostics.filter(({ severity }) => severity === 'warning').length;
    return warnings > maxWarnings
      ? `Too many warnings: --max-warnings is ${maxWarnings}.`
      : undefined;
  }
}
