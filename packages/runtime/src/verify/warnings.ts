// What a search without errors has still not shown.

import type { FaultId } from '@klpkit/kernel-api';
import type { Diagnostic, SourceLocation } from '@klpkit/sdk';
import type { Bundle } from '../bundle/format.ts';
import { programOf } from '../loader/program.ts';
import { coverageOf, type Risk } from './coverage.ts';
import { locateWords } from './diagnostics.ts';
import type { Testbed } from './run.ts';
import type { Search } from './search.ts';
import type { LineRange } from './types.ts';

export function warning(
  rule: FaultId,
  location: SourceLocation,
  message: string,
  help?: string,
): Diagnostic {
  return { rule, severity: 'warning', message, ...location, ...(help !== undefined && { help }) };
}

function riskWarning({ location, name, does }: Risk): Diagnostic {
  const what =
    does === 'leaves'
      ? `leaves early, between ${name} and its release`
      : `${does} something with ${name}`;
  return warning(
    'not-reached',
    location,
    `no run reached this code, which ${what}`,
    'Check it by eye, or lead verify there: with arguments under "samples", with a --module, or with --upgrade.',
  );
}

function uncalledIn(
  { manifest: { name, objects } }: Bundle,
  search: Search,
): { object: string; oldName: string }[] {
  return objects
    .flatMap(({ name: object, funcs }) => funcs.map(({ oldName }) => ({ object, oldName })))
    .filter(({ object, oldName }) => !search.exercised.has(`${name} ${object}:${oldName}`));
}

function warningsFor(bundle: Bundle, search: Search, risks: readonly Risk[]): Diagnostic[] {
  const { name } = bundle.manifest;
  if (!search.everEnabled.has(name)) {
    return [
      warning(
        'never-enabled',
        locateWords([bundle], [name]),
        `${name} refuses to load in every order, so little of it was explored`,
        'Give the kernel what its init or pre-patch asks for, with defineModule.',
      ),
    ];
  }
  const uncalled = uncalledIn(bundle, search).map(({ oldName }) =>
    warning(
      'not-exercised',
      locateWords([bundle], [oldName]),
      `the replacement of ${oldName} was not exercised: no call with fresh objects got through it`,
      `Give it arguments under "samples": { "${oldName}": [[…]] }.`,
    ),
  );
  // Much may follow from a replacement that was not called, and that has its warning.
  return uncalled.length > 0 ? uncalled : risks.map(riskWarning);
}

export function gapsOf(
  testbed: Testbed,
  search: Search,
): { warnings: Diagnostic[]; notExercised: string[]; notReached: LineRange[] } {
  const { bundles, reached, image } = testbed;
  const uncalled = bundles.flatMap((bundle) => uncalledIn(bundle, search));
  const notExercised = [...new Set(uncalled.map(({ object, oldName }) => `${object}:${oldName}`))];
  // After a fault, the lives that would have got there were cut short by it.
  if (search.isCutShort) return { warnings: [], notExercised, notReached: [] };
  const coverages = bundles
    .map(programOf)
    .map((program) => coverageOf(program, reached.get(program)!, image.registry.records));
  return {
    warnings:
      search.incomplete.size > 0
        ? []
        : bundles.flatMap((bundle, index) => warningsFor(bundle, search, coverages[index]!.risks)),
    notExercised,
    notReached: coverages.flatMap(({ lines }) => lines),
  };
}
