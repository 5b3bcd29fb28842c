// `verify` on Linux: plays the lives, and says what they showed and what they could not.

import type { Diagnostic } from '@klpkit/sdk';
import type { Lab } from '../lab.ts';
import type { ModuleFile, Place } from '../module/module-file.ts';
import type { Recording } from '../script/session.ts';
import type { Site } from '../watch/plan.ts';
import { isAccounted } from '../watch/roles.ts';
import { enablingOf, Findings } from './findings.ts';
import { DEFAULT_TIME_LIMIT, Search, type SearchOptions } from './search.ts';

/** What a search covered. It is a pass if it is `complete` and no diagnostic is an error. */
export interface LinuxCoverage {
  patches: string[];
  /** The kernel's release. */
  kernel: string;
  complete: boolean;
  /** Why it is not complete. */
  incomplete: string[];
  /** The lives that were played. */
  lives: string[];
  /** The replacements that never ran, as `object:function`. */
  notExercised: string[];
  /** The calls that take, release or queue something, and were never made. */
  callsNotExercised: { function: string; file: string; line: number }[];
  /** Kernel functions whose effects were not followed, and kinds of thing that were not counted. */
  notWatched: string[];
}

export interface LinuxReport {
  coverage: LinuxCoverage;
  findings: { diagnostic: Diagnostic; recording: Recording | undefined }[];
  /** Of the first life. */
  ordinary: Recording | undefined;
  /** Each patch with the functions that it replaces, as `object:function`. */
  outlines: { name: string; replace: boolean; functions: string[] }[];
}

const unique = <T>(items: T[]): T[] => [...new Set(items)];

function notWatched(lab: Lab, group: readonly ModuleFile[], search: Search): string[] {
  const { sites, lateCalls, linkage } = lab.planOf(group);
  const unhooked = new Set(search.lived.flatMap(({ life }) => [...life.session.witness.unhooked]));
  const isUnknown = (site: Site): boolean => {
    const [taken] = site.callee?.record?.acquires ?? [];
    const isUncounted = taken && !taken.atomic && !linkage.seesReleasesOf(taken.kind);
    return site.role[0] === 'unknown' || unhooked.has(site) || Boolean(isUncounted);
  };
  const kinds = search.lived.flatMap(({ life }) => [...life.session.audit.unjudged]);
  const names = sites.filter(isUnknown).flatMap(({ callee }) => callee?.spellings[0] ?? []);
  return unique([
    ...names,
    ...lateCalls,
    ...kinds
      .filter((kind) => linkage.seesReleasesOf(kind))
      .map((kind) => `${kind} taken by a replacement`),
  ]).sort();
}

function reasonsIncomplete(
  lab: Lab,
  group: readonly ModuleFile[],
  search: Search,
  timeLimit: number,
): string[] {
  const { lived, outlines, skipped } = search;
  const { catalogue, host } = lab;
  const objects = unique(group.flatMap((patch) => outlines.get(patch)?.objects ?? []));
  const absent = objects.filter((name) => name !== 'vmlinux' && !catalogue.chosen.has(name));
  const cameIn = (name: string): boolean =>
    lived.some(({ life }) =>
      life.session.recording.events.some(
        (event) => event.type === 'module' && event.name === name && event.state === 'LIVE',
      ),
    );
  const stopped = lived.filter(
    ({ life: { session } }) => session.isOver && session.witness.journal.errorCount === 0,
  );
  return [
    ...(skipped > 0
      ? [`the time limit of ${timeLimit} s ended the search; raise --time-limit`]
      : []),
    ...(skipped === 0
      ? stopped.map(({ course }) => `the guest stopped without a word in the life "${course.name}"`)
      : []),
    ...absent.map((name) =>
      catalogue.isBuiltIn(name)
        ? `${name} is built into Linux ${host.kernel.release}, so that object is never patched`
        : `Linux ${host.kernel.release} has no module ${name}, so that object was never patched; give it with --module`,
    ),
    ...objects
      .filter((name) => skipped === 0 && catalogue.chosen.has(name) && !cameIn(name))
      .map((name) => `the module ${name} never loaded in the guest`),
    ...unique(lived.flatMap(({ life }) => [...life.session.witness.overflows])).map(
      (what) => `the patch has more ${what} than can be watched`,
    ),
  ];
}

export async function verifyOnLinux(
  lab: Lab,
  group: readonly ModuleFile[],
  options: SearchOptions,
): Promise<LinuxReport> {
  const { workload, timeLimit = DEFAULT_TIME_LIMIT } = options;
  const search = new Search(lab, group, workload);
  await search.run(timeLimit);
  const { lived, outlines } = search;
  const [first] = lived;
  const findings = new Findings(lived);
  const hasFailed = findings.all.some(({ diagnostic }) => diagnostic.severity === 'error');

  const reached = new Set(lived.flatMap(({ life }) => [...life.session.witness.reached]));
  const { sites } = lab.planOf(group);
  const functionOf = (place: Place | undefined): unknown =>
    place?.module.functionAt(place.section, place.offset);
  const entered = new Set([...reached].map(functionOf));
  const idle = [...outlines.values()]
    .flatMap(({ replacements }) => replacements)
    .filter(({ place }) => !place || !entered.has(functionOf(place)));
  const notExercised = unique(idle.map(({ object, name }) => `${object}:${name}`));
  // The compiler may make several calls of one line.
  const callsOf = (some: Site[]): Map<string, LinuxCoverage['callsNotExercised'][number]> =>
    new Map(
      some
        .filter(({ callee }) => isAccounted(callee?.record ?? {}))
        .map((site) => {
          const { file, line } = lab.lines.locate(site);
          const call = { function: lab.lines.spellingAt(site, site.callee!.spellings), file, line };
          return [JSON.stringify(call), call];
        }),
    );
  const made = callsOf([...reached]);

  const incomplete = reasonsIncomplete(lab, group, search, timeLimit);
  const where = {
    file: group.at(-1)!.file,
    line: 1,
    column: 1,
    ...(first && first.life.session.witness.journal.locate(enablingOf(first, undefined))),
  };
  const warnings: Diagnostic[] = incomplete.map((reason) => ({
    rule: 'incomplete',
    severity: 'warning',
    message: `The search is not complete: ${reason}.`,
    ...where,
  }));
  if (first && notExercised.length > 0 && !hasFailed) {
    const failure = first.life.refusals.find(({ step }) => step === 'workload')?.reason;
    const advice =
      workload === undefined
        ? 'Give a --workload that reaches it'
        : failure
          ? `The workload failed (${failure})`
          : 'The workload does not reach it';
    const more = notExercised.length > 1 ? ` and ${notExercised.length - 1} more` : '';
    findings.add(
      first,
      'not-exercised',
      'warning',
      `the replacement of ${notExercised[0]}${more} never ran. ${advice}`,
      idle[0]!.place,
    );
  }
  const wasEnabled = group.every((patch) => lived.some(({ life }) => life.everLoaded.has(patch)));
  if (!wasEnabled && search.skipped === 0 && !hasFailed)
    incomplete.push('a patch was never enabled');

  return {
    coverage: {
      patches: group.map(({ name }) => name),
      kernel: lab.host.kernel.release,
      complete: incomplete.length === 0,
      incomplete,
      notExercised,
      lives: lived.map(({ course }) => course.name),
      callsNotExercised: [...callsOf(sites)].flatMap(([key, call]) => (made.has(key) ? [] : call)),
      notWatched: notWatched(lab, group, search),
    },
    findings: [
      ...findings.all,
      ...warnings.map((diagnostic) => ({ diagnostic, recording: undefined })),
    ],
    ordinary: first?.life.session.recording,
    outlines: group.map((patch) => ({
      name: patch.name,
      replace: outlines.get(patch)?.replaces ?? false,
      functions:
        outlines.get(patch)?.replacements.map(({ object, name }) => `${object}:${name}`) ?? [],
    })),
  };
}
