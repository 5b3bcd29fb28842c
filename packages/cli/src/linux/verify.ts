import { InputError } from '@klpkit/input';
import { Lab, requireGuest, verifyOnLinux, wordsOf, type LinuxReport } from '@klpkit/linux';
import { commandLine, summariseOutlines } from '@klpkit/runtime';
import type { Diagnostic } from '@klpkit/sdk';
import { CompileError } from '../build/compile-error.ts';
import type { VerifyFlags } from '../commands/run-flags.ts';
import type { Projects } from '../config/project.ts';
import { EXIT, type ExitStatus } from '../exit.ts';
import { count, displayPath } from '../io/terminal.ts';
import { reporterFor } from '../report/index.ts';
import { describeUpgrade } from '../report/search.ts';
import type { Section } from '../timeline/page.ts';
import { onHost, refuseSimulatorFlags } from './host.ts';
import { Modules } from './modules.ts';

const upgradesOf = ({ outlines }: LinuxReport): ReturnType<typeof summariseOutlines> =>
  summariseOutlines(outlines);

function describeReport(report: LinuxReport): string[] {
  const { patches, kernel, complete, lives, notExercised, callsNotExercised, notWatched } =
    report.coverage;
  const failed = report.findings.some(({ diagnostic }) => diagnostic.severity === 'error');
  const verdict = failed ? 'FAILED' : complete ? 'passed' : 'no fault so far';
  const calls = callsNotExercised.map(
    (call) => `${call.function} (${displayPath(call.file)}:${call.line})`,
  );
  const listed = (label: string, items: string[]): string[] =>
    items.length > 0 ? [`  ${label}: ${items.join(', ')}`] : [];
  // What a pass does not cover would only push an error off the screen.
  const qualifications = [
    '  Lives:',
    ...lives.map((life) => `    ${life}`),
    ...listed('Replacements not exercised', notExercised),
    ...listed('Kernel calls not exercised', calls),
    ...listed('Not watched', notWatched),
  ];
  return [
    `${patches.join(' -> ')}: ${verdict} on Linux ${kernel}. The search is ${complete ? 'complete' : 'NOT complete'}: ${count(lives.length, 'life', 'lives')}.`,
    ...(failed ? [] : qualifications),
    ...upgradesOf(report).flatMap(describeUpgrade),
  ];
}

function sectionsOf({ coverage, findings, ordinary }: LinuxReport): Section[] {
  const name = coverage.patches.join(' -> ');
  const sections = findings.map(({ diagnostic, recording }) => ({
    heading: `${name}: ${diagnostic.rule}`,
    diagnostics: [diagnostic],
    recording,
  }));
  if (sections.some(({ recording }) => recording)) return sections;
  return [
    ...sections,
    { heading: `${name}: one ordinary life`, diagnostics: [], recording: ordinary },
  ];
}

export async function verifyLinux(
  flags: VerifyFlags,
  paths: string[],
  projects: Projects,
): Promise<ExitStatus> {
  const { workload, timeLimit, force, symbols, profile, maxDepth, maxStates } = flags;
  refuseSimulatorFlags({ force, symbols, profile, 'max-depth': maxDepth, 'max-states': maxStates });
  const { plugins } = await projects.of(paths[0]);
  const print = reporterFor(flags.format, plugins, flags.quiet);

  const reports = await onHost(flags.kernel, async (host) => {
    const shell = workload !== undefined;
    requireGuest(host, shell);
    const modules = new Modules(host, projects);
    const patches = (await modules.openAll(paths)).filter(({ isPatch }) => isPatch);
    await modules.openAll(flags.module ?? []);
    if (patches.length === 0)
      throw new InputError('no livepatch here: nothing calls klp_enable_patch', {
        file: paths.join(', '),
      });
    if (flags.upgrade && patches.length < 2)
      throw new InputError('--upgrade needs two or more patches, oldest first');
    const groups = flags.upgrade ? [patches] : patches.map((patch) => [patch]);
    const { others } = modules;
    const lab = await Lab.boot(host, {
      groups,
      others,
      shell,
      modules: wordsOf(workload ?? ''),
      declarations: plugins,
    });
    await lab.keepBoot();

    const replayFlags = commandLine(
      '--target',
      'linux',
      '--kernel',
      flags.kernel?.includes('/') ? flags.kernel : host.kernel.release,
      ...(flags.config === undefined ? [] : ['--config', flags.config]),
    );
    const found: LinuxReport[] = [];
    for (const group of groups) {
      const report = await verifyOnLinux(lab, group, { workload, timeLimit });
      for (const { diagnostic } of report.findings)
        diagnostic.script &&= `# Run this with ${replayFlags}${others.map(({ file }) => ` ${commandLine('--module', file)}`).join('')}\n${diagnostic.script}`;
      found.push(report);
    }
    return found;
  }).catch((error: unknown) => (error instanceof CompileError ? error : Promise.reject(error)));
  if (reports instanceof CompileError)
    return print({
      diagnostics: [...reports.diagnostics],
      complete: false,
      searches: [],
      summary: [],
    });

  const diagnostics: Diagnostic[] = reports.flatMap(({ findings }) =>
    findings.map(({ diagnostic }) => diagnostic),
  );
  const summary = reports.flatMap(describeReport);
  const status = print({
    diagnostics,
    summary,
    complete: reports.every(({ coverage }) => coverage.complete),
    searches: reports.map((report) => ({
      ...report.coverage,
      upgrades: upgradesOf(report),
    })),
  });
  if (flags.html !== undefined) {
    const { writeLinuxPage } = await import('./page.ts');
    await writeLinuxPage(flags.html, {
      title: `klpkit verify: ${paths.join(' ')}`,
      summary,
      sections: reports.flatMap(sectionsOf),
    });
  }
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning').length;
  return warnings > (flags.maxWarnings ?? Infinity) ? EXIT.failed : status;
}
