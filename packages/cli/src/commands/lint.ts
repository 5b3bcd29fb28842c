import { STANDARD_INPUT, isSource } from '@klpkit/input';
import { pathsOf, type Check, type CheckFlags } from '../check/check.ts';
import { describeCoverage } from '../check/coverage.ts';
import { rulesOf } from '../check/rules.ts';
import { explanationOf } from '../check/explain.ts';
import { runCheck } from '../check/watch.ts';
import { Projects } from '../config/project.ts';
import { EXIT, type ExitStatus } from '../exit.ts';
import { C_EXTENSIONS, SCRIPT_EXTENSIONS } from '../io/discover.ts';
import { displayPath, printableLines } from '../io/terminal.ts';

async function explain(name: string, flags: CheckFlags): Promise<ExitStatus> {
  const project = await new Projects(flags.config).of(pathsOf(flags)[0]);
  process.stdout.write(`${printableLines(explanationOf(name, rulesOf(project)))}\n`);
  return EXIT.ok;
}

async function lintAll(check: Check, fixed: string[] = []): Promise<ExitStatus> {
  for (const [project, files] of check.groups) await check.lint(project, files);
  const patches = check.patches.length;
  if (patches === 0 && check.diagnostics.length === 0)
    throw check.nothingFound('a definePatch(), a struct klp_patch or a livepatch callback');
  const skipped = [...check.groups.values()]
    .flat()
    .filter((file) => !isSource(file))
    .map((file) => `Skipped ${displayPath(file)}: it is not TypeScript, C or a diff.`);
  const status = check.report(
    [...fixed, ...skipped, ...describeCoverage(check, check.diagnostics.length > 0)],
    { complete: check.complete },
  );
  if (patches === 0 && status === EXIT.ok) throw check.nothingFound('a patch that could be read');
  return status;
}

export async function lint(
  flags: CheckFlags & {
    explain?: string | undefined;
    upgrade?: boolean | undefined;
    stdinFilename?: string | undefined;
    fix?: boolean | undefined;
  },
): Promise<ExitStatus> {
  if (flags.explain !== undefined) return explain(flags.explain, flags);
  const extensions = [...SCRIPT_EXTENSIONS, ...C_EXTENSIONS];
  if (flags.fix) {
    const { fixAll, refuseToFixWith } = await import('../fix/fix.ts');
    refuseToFixWith(flags);
    return runCheck(flags, extensions, async (check) => lintAll(check, await fixAll(check)));
  }
  if (flags.stdinFilename !== undefined || flags.paths?.includes(STANDARD_INPUT))
    flags = (await import('../check/piped.ts')).withPipedSource(flags, flags.stdinFilename);
  if (!flags.upgrade) return runCheck(flags, extensions, lintAll);
  const { lintVersions } = await import('../check/upgrade.ts');
  return runCheck(flags, extensions, (check) => lintVersions(check, pathsOf(flags), extensions));
}
