import picomatch from 'picomatch';
import type { Project, Projects } from '../config/project.ts';
import { portablePath } from '../io/paths.ts';

const matchers = new WeakMap<Project, (path: string) => boolean>();

/** As in .gitignore: a folder stands for all in it, and a name without `/` matches at any depth. */
function globsOf(pattern: string): string[] {
  const trimmed = pattern.replace(/\/$/, '');
  const glob = trimmed.includes('/') ? trimmed.replace(/^\.?\//, '') : `**/${trimmed}`;
  return [glob, `${glob}/**`];
}

export function ignores(project: Project, file: string): boolean {
  const { config, root } = project;
  if (!config.ignores?.length) return false;
  if (!matchers.has(project))
    matchers.set(project, picomatch(config.ignores.flatMap(globsOf), { dot: true }));
  return matchers.get(project)!(portablePath(root, file));
}

/** Sorts files by the config that is nearest to each, less those that it or `main` ignores. */
export async function groupByProject(
  files: readonly string[],
  projects: Projects,
  main: Project,
): Promise<Map<Project, string[]>> {
  const groups = new Map<Project, string[]>();
  for (const file of files) {
    if (ignores(main, file)) continue;
    const project = await projects.of(file);
    if (ignores(project, file)) continue;
    if (!groups.has(project)) groups.set(project, []);
    groups.get(project)!.push(file);
  }
  return groups;
}
