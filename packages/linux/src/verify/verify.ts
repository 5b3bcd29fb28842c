// `verify` on Linux: plays the lives, and says what they showed and what they could not.

import type { Diagnostic } from '@klpkit/sdk';
import type { Lab } from '../lab.ts';
import type { ModuleFile } from '../module/module-file.ts';
import type { Recording } from '../script/session.ts';

import { enablingOf, Findings } from './findings.ts';
import { Gaps, type CallPlace } from './gaps.ts';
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
  callsNotExercised: CallPlace[];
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

  const gaps = new Gaps(lab, group, search);
  const idle = gaps.idleReplacements();
  const notExercised = [...new Set(idle.map(({ object, name }) => `${object}:${name}`))];
  const incomplete = gaps.reasonsIncomplete(timeLimit, hasFailed);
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
  if (first && notExercised.length > 0 && !hasFailed && search.skipped === 0) {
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

  return {
    coverage: {
      patches: group.map(({ name }) => name),
      kernel: lab.host.kernel.release,
      complete: incomplete.length === 0,
      incomplete,
      notExercised,
      lives: lived.map(({ course, life }) =>
        [course.name, ...life.pinnedTargets].join(', but Linux would not unload '),
      ),
      callsNotExercised: gaps.callsNotMade(),
      notWatched: gaps.notWatched(),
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
