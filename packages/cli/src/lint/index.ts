import { InputError } from '@klpkit/runtime';
import type { Diagnostic, LintRule, ResourceKind, Severity } from '@klpkit/sdk';

export const builtinRules: readonly LintRule[] = [];

export interface LintOptions {
  /** Every rule to run, the built-in ones included. */
  rules: readonly LintRule[];
  /** Overrides of the rules' own severities. */
  levels?: Readonly<Record<string, Severity | 'off'>>;
  /** Resource kinds from plugins and config. The built-in ones are known, and may be repeated. */
  resources?: readonly ResourceKind[];
  /** Kernel API that plugins add. */
  kernelFunctions?: readonly string[];
}

export interface LintResult {
  /** Sorted by file, line and column. Paths are absolute. */
  diagnostics: Diagnostic[];
  patches: { file: string; name: string }[];
  /** Every file that was read. */
  dependencies: string[];
}

/** Lints the patches among `files`. Files that hold none are skipped. */
export async function lintFiles(files: string[], _options: LintOptions): Promise<LintResult> {
  throw new InputError('no front end reads this file yet', { file: files[0] });
}
