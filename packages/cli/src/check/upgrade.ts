import { lintUpgrade } from '@klpkit/lint';
import { summariseOutlines } from '@klpkit/runtime';
import type { ExitStatus } from '../exit.ts';
import { describeUpgrade } from '../report/search.ts';
import { filesOf, type Check } from './check.ts';
import { describeCoverage } from './coverage.ts';

/** `lint --upgrade`. All versions are checked under the config of the newest. */
export async function lintVersions(
  check: Check,
  paths: readonly string[],
  extensions: string[],
): Promise<ExitStatus> {
  const projects = new Map(
    [...check.groups].flatMap(([project, files]) => files.map((file) => [file, project] as const)),
  );
  const sources = paths.map((path) => ({
    path,
    files: filesOf([path], extensions, check.flags.piped).filter((file) => projects.has(file)),
  }));
  const project = projects.get(sources.flatMap(({ files }) => files).at(-1) ?? '');
  if (!project) throw check.nothingFound('a patch');
  const { versions } = check.add(await lintUpgrade(sources, check.optionsOf(project)));
  const upgrades = versions.length > 0 ? summariseOutlines(versions) : [];
  const steps =
    upgrades.length > 0
      ? upgrades.flatMap(describeUpgrade)
      : ['The upgrade was not checked, as a version could not be read.'];
  return check.report([...describeCoverage(check, check.diagnostics.length > 0), ...steps], {
    complete: check.complete,
    upgrades,
  });
}
