// Which files of a folder are patches. The linter decides, so that every command finds the same ones.

import { InputError } from '@klpkit/input';
import { lintFiles } from '@klpkit/lint';
import type { Diagnostic } from '@klpkit/sdk';
import type { Projects } from '../config/project.ts';
import { discover, SCRIPT_EXTENSIONS } from '../io/discover.ts';
import { displayPath } from '../io/terminal.ts';
import { groupByProject } from './files.ts';

export interface FoundPatches {
  files: string[];
  /** Errors in source that may hold more, under the rule that compiling it would give. */
  unreadable: Diagnostic[];
}

/** `path` is a folder or a glob pattern. */
export async function patchesIn(path: string, projects: Projects): Promise<FoundPatches> {
  const sources = discover([path], SCRIPT_EXTENSIONS);
  const files = new Set<string>();
  const unreadable: Diagnostic[] = [];
  for (const [{ plugins }, group] of await groupByProject(
    sources,
    projects,
    await projects.of(path),
  )) {
    const { patches, diagnostics } = await lintFiles(group, { rules: [], declarations: plugins });
    for (const { file } of patches) files.add(displayPath(file));
    for (const diagnostic of diagnostics)
      if (diagnostic.rule === 'syntax') unreadable.push({ ...diagnostic, rule: 'build' });
  }
  if (files.size + unreadable.length === 0)
    throw new InputError(`no patch found in ${path}: no source file has a definePatch()`);
  return { files: [...files].sort(), unreadable };
}
