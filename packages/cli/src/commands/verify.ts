import { InputError, readText } from '@klpkit/input';
import {
  commandLine,
  verify as search,
  type Bundle,
  type VerifyOptions,
  type VerifyReport,
} from '@klpkit/runtime';
import type { Diagnostic } from '@klpkit/sdk';
import { CompileError } from '../build/compile-error.ts';
import { groupByProject } from '../check/files.ts';
import { Projects } from '../config/project.ts';
import { EXIT, type ExitStatus } from '../exit.ts';
import { discover, SCRIPT_EXTENSIONS } from '../io/discover.ts';
import { isFile } from '../io/paths.ts';
import { displayPath } from '../io/terminal.ts';
import { hasErrors, reporterFor } from '../report/index.ts';
import { describeBounds, describeSearch, progressMeter } from '../report/search.ts';
import { setUpSimulation, type KernelFlags } from '../simulate/setup.ts';
import type { Section } from '../timeline/page.ts';

export interface VerifyFlags
  extends KernelFlags, Pick<VerifyOptions, 'force' | 'maxDepth' | 'maxStates' | 'timeLimit'> {
  paths?: string[] | undefined;
  upgrade?: boolean | undefined;
  format: string;
  html?: string | undefined;
  maxWarnings?: number | undefined;
}

/** A file that is named is a patch or an error; in a folder, only files that look like one count. */
async function patchesIn(path: string, projects: Projects): Promise<string[]> {
  if (isFile(path)) return [path];
  const groups = await groupByProject(
    discover([path], SCRIPT_EXTENSIONS),
    projects,
    await projects.of(path),
  );
  const files = [...groups.values()].flat().filter((file) => {
    const text = readText(file);
    return /\bdefinePatch\b/.test(text) && /\bexport\s+default\b|\bas\s+default\b/.test(text);
  });
  if (files.length === 0)
    throw new InputError(`no patch found in ${path}: no file exports a definePatch()`);
  return files.map(displayPath);
}

/** A script replays only on the kernel that it was found on. */
function withKernelFlags(
  diagnostic: Diagnostic,
  { config, symbols, module = [] }: KernelFlags,
): Diagnostic {
  const words = [
    ...(config === undefined ? [] : ['--config', config]),
    ...(symbols === undefined ? [] : ['--symbols', symbols]),
    ...module.flatMap((file) => ['--module', file]),
  ];
  if (diagnostic.script === undefined || words.length === 0) return diagnostic;
  return {
    ...diagnostic,
    script: `# Run this with ${commandLine(...words)}\n${diagnostic.script}`,
  };
}

export async function verify(flags: VerifyFlags): Promise<ExitStatus> {
  const paths = flags.paths?.length ? flags.paths : ['.'];
  const projects = new Projects(flags.config);
  const print = reporterFor(flags.format, (await projects.of(paths[0])).plugins);
  const files = new Set<string>();
  for (const path of paths) for (const file of await patchesIn(path, projects)) files.add(file);
  if (flags.upgrade && files.size < 2)
    throw new InputError('--upgrade needs two or more patches, oldest first');

  const diagnostics: Diagnostic[] = [];
  const reports: VerifyReport[] = [];
  const sources = new Map<string, string>();
  const sections: Section[] = [];
  const groups = flags.upgrade ? [[...files]] : [...files].map((file) => [file]);
  for (const group of groups) {
    const { bundles, options, project } = await setUpSimulation(flags, group.at(-1), projects);
    const patches: Bundle[] = [];
    try {
      for (const file of group) patches.push(await bundles.open(file));
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      diagnostics.push(...error.diagnostics);
      sections.push({ diagnostics: error.diagnostics });
      continue;
    }
    const { force, maxDepth, maxStates, timeLimit } = flags;
    const meter = progressMeter(group.join(', '));
    const report = search(patches, {
      ...options,
      samples: project.config.samples,
      force,
      maxDepth,
      maxStates,
      timeLimit,
      onProgress: meter.show,
    });
    meter.clear();
    reports.push(report);
    if (flags.html !== undefined)
      sections.push(
        ...(await import('../timeline/findings.ts')).sectionsOf(report, patches, options),
      );
    diagnostics.push(...report.diagnostics.map((diagnostic) => withKernelFlags(diagnostic, flags)));
    for (const [path, text] of bundles.sources) sources.set(path, text);
  }

  const complete = reports.length === groups.length && reports.every((report) => report.complete);
  const searches = reports.map((report) => ({ ...report, diagnostics: undefined }));
  const verdicts = reports.flatMap(describeSearch);
  const bounds = describeBounds(reports);
  // The bounds qualify a pass. Under an error they would only push it off the screen.
  const summary = hasErrors(diagnostics) ? verdicts : [...verdicts, ...bounds];
  const status = print({ diagnostics, complete, searches, summary }, { sources });
  if (flags.html !== undefined) {
    const { writePage } = await import('../timeline/page.ts');
    await writePage(flags.html, {
      title: `klpkit verify: ${paths.join(' ')}`,
      summary: verdicts,
      smallPrint: bounds,
      sections,
      sources,
    });
  }
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning').length;
  return warnings > (flags.maxWarnings ?? Infinity) ? EXIT.failed : status;
}
