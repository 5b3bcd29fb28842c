import { resolve } from 'node:path';
import { InputError, didYouMean, readText } from '@klpkit/input';
import { KernelModel } from '@klpkit/kernel-api';
import { sdkNames } from '@klpkit/lint/imports';
import type { BuiltBundle, Diagnostic, SourceLocation } from '@klpkit/sdk';
import { compileEntries } from '../build/entries.ts';
import { SDK } from '../build/esbuild.ts';
import { headStart, type HeadStart } from '../build/head-start.ts';
import type { Check, CheckFlags } from '../check/check.ts';
import { describeGaps } from '../check/coverage.ts';
import { runCheck } from '../check/watch.ts';
import { blaming } from '../config/host.ts';
import type { Project } from '../config/project.ts';
import type { ExitStatus } from '../exit.ts';
import { C_EXTENSIONS, SCRIPT_EXTENSIONS } from '../io/discover.ts';
import { count, displayPath } from '../io/terminal.ts';
import { writeAtomically, type OutputFile } from '../io/write.ts';
import { isForLinux, type TargetFlags } from './run-flags.ts';

/** The files that share a config. */
interface Job {
  project: Project;
  files: string[];
  early: HeadStart | undefined;
  entries: string[];
  bundles: BuiltBundle[];
}

const EXPORTS_MODULE =
  /^\s*export\s+default\s+(\w+\.)?defineModule\s*\(|\b(\w+)(:\s*\w+)?\s*=\s*(\w+\.)?defineModule\s*\([^]*^\s*export\s+default\s+\2\b/m;

function declaresModule(file: string): boolean {
  const text = readText(file);
  return text.includes('defineModule') && EXPORTS_MODULE.test(text);
}

function placeOf(pattern: RegExp, file: string): SourceLocation | undefined {
  for (const [index, text] of readText(file).split('\n').entries()) {
    const found = pattern.exec(text);
    if (!found) continue;
    const [line, column] = [index + 1, found.index + 1];
    return { file, line, column, endLine: line, endColumn: column + found[0].length };
  }
  return undefined;
}

function declarationOf({ source, manifest }: BuiltBundle): SourceLocation {
  const named = new RegExp(`['"\`]${manifest.name.replaceAll('_', '[_-]')}['"\`]`);
  return placeOf(named, source) ?? { file: source, line: 1, column: 1 };
}

function errorAt(bundle: BuiltBundle, rule: string, message: string): Diagnostic {
  return { rule, severity: 'error', message, ...declarationOf(bundle) };
}

/** The linter sees neither modules nor what a plugin's `transform` adds, and its rule may be off. */
function unknownSymbols(bundle: BuiltBundle, provided: ReadonlySet<string>): Diagnostic[] {
  return bundle.manifest.symbols
    .filter((name) => !provided.has(name))
    .map((name) => ({
      ...errorAt(
        bundle,
        'build',
        `this could never load: '${SDK}' does not export "${name}"${didYouMean(name, provided)}`,
      ),
      ...placeOf(new RegExp(`(?<![\\w$])${name.replace(/\W/g, '\\$&')}(?![\\w$])`), bundle.source),
    }));
}

function startJob(project: Project, files: string[]): Job {
  const file = files.find((path) => C_EXTENSIONS.some((ending) => path.endsWith(`.${ending}`)));
  if (file) throw new InputError('only TypeScript is bundled; build C with make', { file });
  return { project, files, early: headStart(files, project.plugins), entries: [], bundles: [] };
}

async function lintJob(job: Job, check: Check): Promise<void> {
  const patches = new Set((await check.lint(job.project, job.files)).map(({ file }) => file));
  if (!check.failed)
    job.entries = job.files.filter((file) => patches.has(file) || declaresModule(file));
}

async function compileJob(job: Job, outDir: string, check: Check): Promise<void> {
  const { project, entries, early } = job;
  for (const plugin of project.plugins)
    await blaming(plugin.name, 'buildStart', () => plugin.buildStart?.(entries));
  const { bundles, errors, read } =
    (await early?.take(entries)) ?? (await compileEntries(entries, project.plugins));
  check.diagnostics.push(...errors);
  for (const file of read) check.read.add(file);
  job.bundles = bundles.map((bundle) => ({
    ...bundle,
    file: resolve(outDir, `${bundle.manifest.name}.klp`),
  }));
  const provided = new Set(sdkNames(new KernelModel('typescript', project.plugins)));
  for (const bundle of job.bundles) {
    check.diagnostics.push(...unknownSymbols(bundle, provided));
    for (const plugin of project.plugins) {
      const reason = await blaming(plugin.name, 'checkBundle', () => plugin.checkBundle?.(bundle));
      if (typeof reason !== 'string') continue;
      const message = `plugin "${plugin.name}" refuses the bundle: ${reason}`;
      check.diagnostics.push(errorAt(bundle, 'build', message));
    }
  }
}

function* nameClashes(bundles: readonly BuiltBundle[]): Iterable<Diagnostic> {
  const owners = new Map<string, BuiltBundle>();
  for (const bundle of bundles) {
    const first = owners.get(bundle.file);
    if (!first) {
      owners.set(bundle.file, bundle);
      continue;
    }
    const both = `${displayPath(first.source)} and ${displayPath(bundle.source)}`;
    yield {
      ...errorAt(bundle, 'duplicate-name', `${both} have the same name, "${bundle.manifest.name}"`),
      notes: [{ ...declarationOf(first), message: 'the other one is named here' }],
      help: 'Rename one, or build them into separate folders. "-" and "_" count as the same.',
    };
  }
}

type BuildFlags = CheckFlags & TargetFlags & { outDir: string };

async function outputsOf(jobs: Job[], check: Check, flags: BuildFlags): Promise<OutputFile[]> {
  if (!isForLinux(flags)) return jobs.flatMap(({ bundles }) => bundles);
  const sources = jobs.flatMap(({ bundles, project: { plugins } }) =>
    bundles.map((bundle) => ({ bundle, plugins })),
  );
  return (await import('../linux/build.ts')).linuxOutputs(
    sources,
    check,
    flags.outDir,
    flags.kernel,
  );
}

async function buildAll(check: Check, flags: BuildFlags): Promise<ExitStatus> {
  const refuse = (): ExitStatus => check.report(['Nothing was written.']);
  const started = [...check.groups].map(([project, files]) => startJob(project, files));
  for (const job of started) await lintJob(job, check);
  const jobs = check.failed ? [] : started.filter(({ entries }) => entries.length > 0);
  for (const job of started) if (!jobs.includes(job)) job.early?.cancel();
  if (check.failed) return refuse();
  if (jobs.length === 0) throw check.nothingFound('a definePatch() or a defineModule()');

  for (const job of jobs) await compileJob(job, flags.outDir, check);
  check.diagnostics.push(...nameClashes(jobs.flatMap(({ bundles }) => bundles)));
  const all = check.failed ? [] : await outputsOf(jobs, check, flags);
  if (check.failed) return refuse();

  await writeAtomically(all);
  for (const { project, bundles } of isForLinux(flags) ? [] : jobs) {
    for (const plugin of project.plugins)
      await blaming(plugin.name, 'buildEnd', () => plugin.buildEnd?.(bundles));
  }
  return check.report([
    ...describeGaps(check),
    ...all.map(
      ({ file, bytes }) =>
        `Wrote ${displayPath(file)} (${count(Buffer.byteLength(bytes), 'byte')})`,
    ),
  ]);
}

export function build(flags: BuildFlags): Promise<ExitStatus> {
  return runCheck(flags, SCRIPT_EXTENSIONS, (check) => buildAll(check, flags));
}
