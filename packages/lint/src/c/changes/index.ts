// What the text of a diff shows by itself, without running any of it.
import { objectOf } from '../patch/objects.ts';
import { canBeReplaced } from '../patch/replacements.ts';
import type { FileChange } from '../source/diff.ts';
import { type EditedFile, editedFile } from './edits.ts';
import { isAssembly, sidesOf } from './sides.ts';

export interface Review {
  /** As `Program.changedFunctions`. */
  changedFunctions: string[];
}

function changedIn({ path, edits }: EditedFile): string[] {
  return edits
    .filter(({ after }) => after.kind === 'function' && after.name && canBeReplaced(after.head))
    .map(({ after }) => `${objectOf(path).name ?? path}:${after.name}`);
}

export function reviewChanges(file: string, changes: FileChange[]): Review {
  const sides = sidesOf(file, changes);
  const files = sides.filter(({ path }) => !isAssembly(path)).map(editedFile);
  const kernel = files.filter(({ isLivepatch }) => !isLivepatch);
  return { changedFunctions: [...new Set(kernel.flatMap(changedIn))] };
}
