import { resolve } from 'node:path';
import { encodeBundle, InputError } from '@klpkit/runtime';
import type { BuiltBundle, Diagnostic, Plugin, SourceLocation } from '@klpkit/sdk';
import { bundleSources } from '../build/bundler.ts';
import { CompileError } from '../build/compile-error.ts';
import { describe } from '../build/compile.ts';
import type { Check, CheckFlags } from '../check/check.ts';
import { runCheck } from '../check/watch.ts';
import { blaming } from '../config/host.ts';
import type { ExitStatus } from '../exit.ts';
import { C_EXTENSIONS, SCRIPT_EXTENSIONS } from '../io/discover.ts';
import { readText } from '../io/read.ts';
import { count, displayPath } from '../io/terminal.ts';
import { writeAtomically } from '../io/write.ts';

interface Job {
  plugins: Plugin[];
  entries: string[];
  bundles: BuiltBundle[];
}

const EXPORTS_MODULE =
  /^\s*export\s+default\s+(\w+\.)?defineModule\s*\(|\b(\w+)(:\s*\w+)?\s*=\s*(\w+\.)?defineModule\s*\([^]*^\s*export\s+default\s+\2\b/m;

function declaresModule(file: string): boolean {
  const text = readText(file);
  return text.includes('defineModule') && EXPORTS_MODULE.test(text);
}

function declarationOf({ source, manifest }: BuiltBundle): SourceLocation {
  const lines = readText(source).split('\n');
  const named = new RegExp(`['"\`]${manifest.name.replaceAll('_', '[_-]')}['"\`]`);
  const index = Math.max(
    0,
    lines.findIndex((line) => named.test(line)),
  );
  return { file: source, line: index + 1, column: Math.max(0, lines[index]!.search(named)) + 1 };
}

function errorAt(bundle: BuiltBundle, rule: string, message: string): Diagnostic {
  return { rule, severity: 'error', message, ...declarationOf(bundle) };
}

async function plan(check: Check): Promise<Job[]> {
  const jobs: Job[] = [];
  for (const [project, files] of check.groups) {
    const c = files.find((file) => C_EXTENSIONS.some((ending) => file.endsWith(`.${ending}`)));
    if (c) throw new InputError('only TypeScript is bundled; build C with make', { file: c });
    const patches = new Set((await check.lint(project, files)).map(({ file }) => file));
    const entries = files.filter(
      (file) => patches.has(file) || (!check.failed && declaresModule(file)),
    );
    if (entries.length > 0) jobs.push({ plugins: project.plugins, entries, bundles: [] });
  }
  return jobs;
}

async function compileJob(
  { plugins, entries, bundles }: Job,
  outDir: string,
  check: Check,
): Promise<void> {
  for (const plugin of plugins)
    await blaming(plugin.name, 'buildStart', () => plugin.buildStart?.(entries));
  const compiled = await bundleSources(entries, plugins, check.read).catch((error: unknown) => {
    if (!(error instanceof CompileError)) throw error;
    check.diagnostics.push(...error.diagnostics);
    return [];
  });
  for (const [index, code] of compiled.entries()) {
    const result = describe(code, plugins);
    if ('rule' in result) {
      check.diagnostics.push(result);
      continue;
    }
    const { manifest } = result;
    const file = resolve(outDir, `${manifest.name}.klp`);
    const bundle = { source: entries[index]!, file, manifest, bytes: encodeBundle(result) };
    bundles.push(bundle);
    for (const plugin of plugins) {
      const reason = await blaming(plugin.name, 'checkBundle', () => plugin.checkBundle?.(bundle));
      if (typeof reason === 'string')
        check.diagnostics.push(
          errorAt(bundle, 'build', `plugin "${plugin.name}" refuses the bundle: ${reason}`),
        );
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

async function buildAll(check: Check, outDir: string): Promise<ExitStatus> {
  const refuse = (): ExitStatus => check.report(['Nothing was written.']);
  const jobs = await plan(check);
  if (check.failed) return refuse();
  if (jobs.length === 0) throw check.nothingFound('a definePatch() or a defineModule()');

  for (const job of jobs) await compileJob(job, outDir, check);
  const all = jobs.flatMap(({ bundles }) => bundles);
  check.diagnostics.push(...nameClashes(all));
  if (check.failed) return refuse();

  await writeAtomically(all);
  for (const { plugins, bundles } of jobs) {
    for (const plugin of plugins)
      await blaming(plugin.name, 'buildEnd', () => plugin.buildEnd?.(bundles));
  }
  return check.report(
    all.map(({ file, bytes }) => `Wrote ${displayPath(file)} (${count(bytes.length, 'byte')})`),
  );
}

export function build(flags: CheckFlags & { outDir: string }): Promise<ExitStatus> {
  return runCheck(flags, SCRIPT_EXTENSIONS, (check) => buildAll(check, flags.outDir));
}
