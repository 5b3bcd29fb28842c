// The linter, for tests of patches and of rules.

import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '@klpkit/input';
import type { Config, Diagnostic, Plugin } from '@klpkit/sdk';

/** Options of `lint`. */
export interface LintOptions {
  /** Checked in place of the file, which then need not exist. Its name tells the language. */
  text?: string | undefined;
  /** For their rules and kernel functions. */
  plugins?: readonly Plugin[] | undefined;
  /** Levels and options of rules, as in the config. */
  rules?: Config['rules'] | undefined;
}

/** What `lint` found, as `klpkit lint --format json` prints it. */
export interface LintResult {
  /** Sorted by file, line and column. */
  diagnostics: Diagnostic[];
  /** False if some code was not followed. */
  complete: boolean;
}

/**
 * Lints one TypeScript file, C file or diff, and reads no config. Takes a path or a `file:` URL.
 * Throws `InputError` if the file holds no patch, so that a test cannot pass on nothing.
 */
export async function lint(
  source: string | { href: string },
  { text, plugins = [], rules }: LintOptions = {},
): Promise<LintResult> {
  if (typeof source !== 'string' && typeof source?.href !== 'string')
    throw new InputError(
      'lint() needs a path or a file: URL first; source goes in the option "text"',
    );
  if (text !== undefined && typeof text !== 'string')
    throw new InputError('the option "text" of lint() must be a string');
  const file = resolve(typeof source === 'string' ? source : fileURLToPath(source.href));
  // Most tests only run patches, and need not load the linter.
  return (await import('./lint-one.ts')).lintOne(file, text, plugins, rules);
}
