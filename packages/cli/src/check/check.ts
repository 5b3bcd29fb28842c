// The part that `lint` and `build` share.

import { InputError } from '@klpkit/input';
import type { Diagnostic, Report } from '@klpkit/sdk';
import { Projects, type Project } from '../config/project.ts';
import { EXIT, type ExitStatus } from '../exit.ts';
import { discover } from '../io/discover.ts';
import { lintFiles, type LintOptions, type LintResult } from '@klpkit/lint';
import { hasErrors, reporterFor, type PrintReport } from '../report/index.ts';
import { groupByProject } from './files.ts';
import { rulesOf } from './rules.ts';

/** What `checkFlags` parses. */
export interface CheckFlags {
  paths?: string[] | undefined;
  config?: string | undefined;
  format: string;
  maxWarnings?: number | undefined;
  watch?: boolean | undefined;
}

export function pathsOf({ paths }: CheckFlags): string[] {
  return paths?.length ? paths : ['.'];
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
  private readonly flags: CheckFlags;
  private readonly print: PrintReport;
  private readonly rules = new Map<string, string>();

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
    const files = discover(paths, extensions);
    const projects = new Projects(flags.config, read);
    const main = await projects.of(paths[0]);
    const print = reporterFor(flags.format, main.plugins);
    return new Check(flags, print, await groupByProject(files, projects, main), read);
  }

  async lint(project: Project, files: string[]): Promise<LintResult['patches']> {
    return this.add(await lintFiles(files, this.optionsOf(project))).patches;
  }

  optionsOf(project: Project): LintOptions {
    const rules = [...rulesOf(project).values()];
    for (const { name, description } of rules) this.rules.set(name, description);
    return { rules, levels: project.config.rules, declarations: project.plugins };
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
    return new InputError(`no patch found in ${pathsOf(this.flags).join(', ')}: ${why}`);
  }

  report(summary: string[], extent: Pick<Report, 'complete' | 'upgrades'> = {}): ExitStatus {
    const excess = this.excess();
    const report = {
      diagnostics: this.diagnostics,
      ...extent,
      summary: excess ? [excess, ...summary] : summary,
    };
    this.print(report, { rules: this.rules });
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
