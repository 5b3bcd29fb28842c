import { isDiff, isScript } from '@klpkit/input';
import type { SourceProblem } from '../../ir.ts';
import type { FileChange } from '../source/diff.ts';

const OF_A_PATCH = /\bdefinePatch\b|klpkit\/sdk|\b(pre|post)(Patch|Unpatch)\b/;

/** Commits may change a TypeScript patch or a stored diff. Those are checked only as whole files. */
export function innerPatches(file: string, changes: readonly FileChange[]): SourceProblem[] {
  const problems = new Map<string, SourceProblem>();
  for (const { path, deleted, hunks } of changes) {
    if (deleted) problems.delete(path);
    if (deleted || !(isScript(path) || isDiff(path))) continue;
    const lines = hunks.flatMap((hunk) => hunk.lines);
    const shown = lines.find(({ text }) => isDiff(path) || OF_A_PATCH.test(text));
    if (!shown) continue;
    const message = `the diff changes ${path}, which can be checked only as a file of its own`;
    problems.set(path, { kind: 'unfollowed', message, at: { file, line: shown.line, column: 1 } });
  }
  return [...problems.values()];
}
