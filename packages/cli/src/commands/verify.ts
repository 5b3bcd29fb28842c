import { InputError } from '@klpkit/input';
import { commandLine, verify as search, type Bundle, type VerifyReport } from '@klpkit/runtime';
import type { Diagnostic } from '@klpkit/sdk';
import { CompileError } from '../build/compile-error.ts';
import { Projects } from '../config/project.ts';
import { EXIT, type ExitStatus } from '../exit.ts';
import { SCRIPT_EXTENSIONS } from '../io/discover.ts';
import { isFile } from '../io/paths.ts';
import { hasErrors, reporterFor } from '../report/index.ts';
import { describeBounds, describeSearch, progressMeter } from '../report/search.ts';
import { setUpSimulation, type KernelFlags } from '../simulate/setup.ts';
import type { Section } from '../timeline/page.ts';
import { isForLinux, type VerifyFlags } from './run-flags.ts';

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
  const onLinux = isForLinux(flags);
  const once = onLinux ? (await import('../linux/verify.ts')).verifyLinux : verifyOnce;
  const pass = (read?: Set<string>): Promise<ExitStatus> =>
    once(flags, paths, new Projects(flags.config, read));
  const extensions = onLinux ? [...SCRIPT_EXTENSIONS, 'c', 'h'] : SCRIPT_EXTENSIONS;
  return flags.watch ? (await import('../watch.ts')).watch(paths, extensions, pass) : pass();
}

/** `--watch` looks at the files in `projects.dependencies`. */
async function verifyOnce(
  flags: VerifyFlags,
  paths: string[],
  projects: Projects,
): Promise<ExitStatus> {
  const print = reporterFor(flags.format, (await projects.of(paths[0])).plugins, flags.quiet);
  const files = new Set<string>();
  const diagnostics: Diagnostic[] = [];
  for (const path of paths) {
    // A file that is named is a patch or an error.
    const found = isFile(path)
      ? { files: [path], unreadable: [] }
      : await (await import('../check/patches.ts')).patchesIn(path, projects);
    for (const file of found.files) files.add(file);
    diagnostics.push(...found.unreadable);
  }
  const isAllRead = diagnostics.length === 0;
  if (flags.upgrade && !isAllRead)
    return print({ diagnostics, complete: false, searches: [], summary: [] });
  if (flags.upgrade && files.size < 2)
    throw new InputError('--upgrade needs two or more patches, oldest first');

  const reports: VerifyReport[] = [];
  const sources = new Map<string, string>();
  const sections: Section[] = isAllRead ? [] : [{ diagnostics: [...diagnostics] }];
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

  const complete =
    isAllRead && reports.length === groups.length && reports.every((report) => report.complete);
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
