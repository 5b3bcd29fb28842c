// The linter's diagnostics and failures, as the server shows them.

import { resolve } from 'node:path';
import { InputError, messageOf } from '@klpkit/input';
import { builtinRules, diskHost } from '@klpkit/lint';
import type { Diagnostic, LintRule, SourceLocation } from '@klpkit/sdk';
import { packagePath } from '../package.ts';

/** Its paths are real, and its `rule` is empty for bad input. `page` is the file that explains the rule. */
export interface Problem extends Diagnostic {
  page?: string;
}

/** From 1, both included. */
export interface Lines {
  first: number;
  last: number;
}

const placed = <At extends SourceLocation>(at: At): At => ({
  ...at,
  file: diskHost.realPath(resolve(at.file)),
});

export function problemOf(diagnostic: Diagnostic, rules: readonly LintRule[]): Problem {
  const isOfPlugin = rules.some(
    (rule) => rule.name === diagnostic.rule && !builtinRules.includes(rule),
  );
  return {
    ...placed(diagnostic),
    notes: diagnostic.notes?.map(placed),
    page: isOfPlugin ? undefined : packagePath('docs', 'rules', `${diagnostic.rule}.md`),
  };
}

/** Stands in for a file's problems, which must not seem to be none. */
export function notChecked(file: string, why: string): Problem {
  const message = `This file was not checked: ${why}`;
  return placed({ rule: '', severity: 'error', message, file, line: 1, column: 1 });
}

/** Bad input is shown where it stands, and in the file that it keeps from being checked. */
export function problemsOfFailure(error: unknown, file: string): Problem[] {
  if (!(error instanceof InputError))
    return [notChecked(file, `unexpected error in klpkit or a plugin: ${messageOf(error)}`)];
  const { reason, place } = error;
  const own = notChecked(file, reason);
  const at = placed({ file: place.file ?? file, line: place.line ?? 1, column: place.column ?? 1 });
  if (at.file === own.file) return [{ ...own, ...at }];
  return [
    { ...notChecked(file, error.message), notes: [{ ...at, message: reason }] },
    { ...own, ...at, message: reason },
  ];
}

export function isOn({ first, last }: Lines, real: string, at: SourceLocation): boolean {
  return at.file === real && at.line <= last && (at.endLine ?? at.line) >= first;
}

/** Whether a problem, or one of the places that explain it, is on these lines of a file. */
export function touches(lines: Lines, real: string, problem: Problem): boolean {
  return [problem, ...(problem.notes ?? [])].some((at) => isOn(lines, real, at));
}
