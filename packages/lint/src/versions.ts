// Reads the versions of one patch, and checks the ways from each to the others.
import { basename, dirname, extname, resolve } from 'node:path';
import { InputError } from '@klpkit/input';
import type { Shown, Version } from './findings/finding.ts';
import type { Program } from './ir.ts';
import { Knowledge } from './knowledge.ts';
import { type AnalysedPatch, wordAll } from './life/analyse.ts';
import type { Setting } from './life/explore.ts';
import type { Ranked } from './life/judge.ts';
import { mergeInto } from './life/search.ts';
import { analyseUpgrade } from './life/upgrade.ts';
import { type LintOptions, type LintResult, Linter } from './linter.ts';
import { type ReadUnit, readUnits } from './readers.ts';

export interface UpgradeResult extends LintResult {
  /** Oldest first, with each function as `object:name`. Empty if a version could not be read. */
  versions: { name: string; replace: boolean; functions: string[] }[];
}

/** A version under one configuration of the kernel. */
interface Build extends ReadUnit {
  program: Program;
  index: number;
  patch: AnalysedPatch;
}

/** A path as the user gave it, and the files that it stands for. */
interface Source {
  path: string;
  files: readonly string[];
}

const MAX_COMBINATIONS = 16;

async function versionsIn(
  { files }: Source,
  linter: Linter,
  options: LintOptions,
): Promise<Build[][]> {
  const versions = new Map<string, Build[]>();
  for await (const read of readUnits(
    files.map((file) => resolve(file)),
    options,
  ))
    for (const [index, patch] of linter.lint(read, true)) {
      const program = read.unit.program!;
      const key = `${program.file} ${index}`;
      versions.set(key, [...(versions.get(key) ?? []), { ...read, program, index, patch }]);
    }
  return [...versions]
    .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
    .map(([, builds]) => builds);
}

/** Their own names if those differ, or else those of their files or folders. */
function namesOf(builds: readonly Build[]): string[] {
  const ways: ((build: Build, index: number) => string)[] = [
    ({ patch, program: { file } }) => patch.name ?? basename(file, extname(file)),
    ({ program }) => basename(program.file),
    ({ program }) => basename(dirname(program.file)),
    (_, index) => `version ${index + 1}`,
  ];
  return ways.map((way) => builds.map(way)).find((names) => new Set(names).size === builds.length)!;
}

const agree = ({ unit: a }: Build, { unit: b }: Build): boolean =>
  [...(a.options ?? [])].every(([name, value]) => (b.options?.get(name) ?? value) === value);

/** One build of each version, for one kernel. One more than the limit shows that there are too many. */
function combinationsOf(versions: readonly Build[][]): Build[][] {
  let combinations: Build[][] = [[]];
  for (const builds of versions)
    combinations = combinations
      .flatMap((chosen) => {
        const fitting = builds.filter((build) => chosen.every((other) => agree(build, other)));
        return (fitting.length > 0 ? fitting : builds.slice(0, 1)).map((build) => [
          ...chosen,
          build,
        ]);
      })
      .slice(0, MAX_COMBINATIONS + 1);
  return combinations;
}

function functionsOf({ program, patch }: Build): string[] {
  return (
    program.changedFunctions ??
    patch.objects.flatMap(({ name = '?', funcs }) =>
      funcs.map(
        ({ oldName = '?', sympos = 1 }) => `${name}:${oldName}${sympos > 1 ? `,${sympos}` : ''}`,
      ),
    )
  );
}

function checkUpgrades(
  versions: readonly Build[][],
  names: readonly string[],
  linter: Linter,
): void {
  const identities = versions.map(([build], index): Version => ({
    name: names[index]!,
    at: build!.patch.location,
  }));
  const { model, builtins, patch } = versions.at(-1)![0]!;
  const guesses = new Map(versions.flat().flatMap(({ program }) => [...(program.guesses ?? [])]));
  const setting: Setting = {
    knowledge: new Knowledge(model, guesses),
    builtins,
    areAllGiven: true,
    isOn: linter.isOn,
  };
  const combinations = combinationsOf(versions);
  const merged = new Map<string, Ranked>();
  for (const builds of combinations.slice(0, MAX_COMBINATIONS)) {
    const editions = builds.map(({ program, index, patch: { replace } }, position) => ({
      program,
      index,
      replace,
      version: identities[position]!,
    }));
    mergeInto(merged, analyseUpgrade(editions, setting));
  }
  const findings: Shown[] = [...merged.values()];
  if (combinations.length > MAX_COMBINATIONS) {
    const reason = `the upgrade was checked for only ${MAX_COMBINATIONS} configurations of the kernel`;
    findings.push({ finding: { type: 'not-followed', at: patch.location, reason }, order: [] });
  }
  linter.addUpgrade(patch, wordAll(findings, setting));
}

/** Lints each version, then the upgrades. A lone source may hold them all, in the order of their names. */
export async function lintUpgrade(
  sources: readonly Source[],
  options: LintOptions,
): Promise<UpgradeResult> {
  const linter = new Linter(
    options,
    sources.flatMap(({ files }) => files.map((file) => resolve(file))),
  );
  const found: Build[][][] = [];
  for (const source of sources) found.push(await versionsIn(source, linter, options));
  const versions = found.flat();
  const isUnread = found.some(({ length }) => length === 0) && !linter.complete;
  if (isUnread) return { ...linter.result(), versions: [] };

  for (const [index, { length }] of found.entries())
    if (length === 0 || (length > 1 && sources.length > 1))
      throw new InputError(
        `${sources[index]!.path} holds ${length || 'no'} patches, and each version must be one`,
      );
  if (versions.length < 2)
    throw new InputError('--upgrade needs two or more patches, oldest first');
  const builds = versions.map(([build]) => build!);
  if (new Set(builds.map(({ program }) => program.file)).size < found.length)
    throw new InputError('--upgrade was given one patch twice');
  if (new Set(builds.map(({ program }) => program.language)).size > 1)
    throw new InputError('--upgrade cannot mix TypeScript with C');

  const declared = builds.flatMap(({ program, patch }) => (program.name ? [] : (patch.name ?? [])));
  const repeated = declared.find((name, index) => declared.indexOf(name) < index);
  if (repeated)
    throw new InputError(`two versions are named ${repeated}, so they cannot be loaded together`);

  const names = namesOf(builds);
  checkUpgrades(versions, names, linter);
  return {
    ...linter.result(),
    versions: builds.map((build, index) => ({
      name: names[index]!,
      replace: build.patch.replace,
      functions: functionsOf(build),
    })),
  };
}
