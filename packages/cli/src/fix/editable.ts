import { sep } from 'node:path';
import { ignores } from '../check/files.ts';
import type { Project } from '../config/project.ts';

/** A mend may change what a patch imports, but not code that is someone else's. */
export const editableIn =
  (project: Project) =>
  (file: string): boolean =>
    !file.split(sep).includes('node_modules') && !ignores(project, file);
