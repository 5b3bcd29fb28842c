// What the text of a diff shows by itself, without running any of it.
import type { Unit } from '../../ir.ts';
import { objectOf } from '../patch/objects.ts';
import { canBeReplaced } from '../patch/replacements.ts';
import type { FileChange } from '../source/diff.ts';
import { callbacksIn } from './callbacks.ts';
import { type EditedFile, editedFile } from './edits.ts';
import { changedMacros } from './macros.ts';
import { labelOf } from './parts.ts';
import { danglingPointers } from './pointers.ts';
import { isAssembly, sidesOf } from './sides.ts';
import { threadsHeldUp } from './threads.ts';
import { unjudgedConstant } from './unjudged.ts';
import { unpatchableChanges } from './unpatchable.ts';

export interface Review extends Pick<Unit, 'problems' | 'comments'> {
  /** Whether it touches any C file, header or assembly. */
  changesSource: boolean;
  /** As `Program.changedFunctions`. */
  changedFunctions: string[];
}

function changedIn({ path, edits }: EditedFile): string[] {
  return edits
    .filter(({ after }) => after.kind === 'function' && after.name && canBeReplaced(after.head))
    .map(({ after }) => `${objectOf(path).name ?? path}:${labelOf(after)}`);
}

export function reviewChanges(file: string, changes: FileChange[]): Review {
  const sides = sidesOf(file, changes);
  const assembly = sides.filter(({ path }) => isAssembly(path));
  const sources = sides.filter(({ path }) => !isAssembly(path));
  const macrosFor = changedMacros(sources);
  const files = sources.map((source) => editedFile(source, macrosFor(source)));
  const kernel = files.filter(({ isLivepatch }) => !isLivepatch);
  const callbacks = callbacksIn(files);
  const changedFunctions = [...new Set(kernel.flatMap(changedIn))];
  const problems = [
    ...unpatchableChanges(kernel, assembly, callbacks),
    ...danglingPointers(kernel, callbacks),
    ...threadsHeldUp(kernel, callbacks),
  ];
  const showsEffect =
    problems.length + callbacks.enabling.length > 0 || kernel.some(({ edits }) => edits.length > 0);
  return {
    changesSource: sides.length > 0,
    changedFunctions,
    problems: showsEffect ? problems : unjudgedConstant(kernel, sources.map(macrosFor)),
    comments: sides.flatMap(({ after }) => after.comments),
  };
}
