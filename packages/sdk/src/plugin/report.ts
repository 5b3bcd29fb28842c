import type { Diagnostic } from './diagnostic.ts';

/** The result of `lint`, `build` or `verify`. */
export interface Report {
  /** Paths are relative to the working folder when they are inside it. */
  readonly diagnostics: readonly Diagnostic[];
  /** Lines for a person, on what was checked or written. */
  readonly summary: readonly string[];
  /** False if `lint` did not follow some code, or `verify` did not cover all within its bounds. */
  readonly complete?: boolean | undefined;
  /** From `verify`: what each search covered, as its `VerifyReport` less the diagnostics. */
  readonly searches?: readonly object[] | undefined;
  /** From `lint --upgrade`: the functions that each step adds, keeps and reverts. */
  readonly upgrades?: readonly object[] | undefined;
}

/** What a reporter may need besides the report. */
export interface ReportContext {
  /** klpkit's version. */
  readonly version: string;
  /** Whether the output is a terminal that takes colour. */
  readonly color: boolean;
  /** The text of a file that a diagnostic names, if it can be had. */
  source(file: string): string | undefined;
  /** What a lint rule checks, or what a fault means, in a sentence. */
  describe(rule: string): string | undefined;
  /** The page of a rule or fault, in Markdown. */
  explain?(rule: string): string | undefined;
}

/** An output format. */
export interface Reporter {
  /** As `--format` names it. */
  name: string;
  /** Returns all that goes to standard output. Messages hold users' text: escape it. */
  format(report: Report, context: ReportContext): string;
}
