import { resolve } from 'node:path';
import { type LintOptions, type LintResult, Linter } from './linter.ts';
import { readUnits } from './readers.ts';

export type { LintOptions, LintResult, LintedPatch } from './linter.ts';
export { builtinRules } from './rules/index.ts';
export { type SourceHost, diskHost, withUnsavedText } from './source-host.ts';
export { type UpgradeResult, lintUpgrade } from './versions.ts';

/** Lints the patches among `files`. Files that hold none are skipped. */
export async function lintFiles(files: string[], options: LintOptions): Promise<LintResult> {
  const paths = [...new Set(files.map((file) => resolve(file)))];
  const linter = new Linter(options, paths);
  for await (const read of readUnits(paths, options)) linter.lint(read);
  return linter.result();
}
