import type { DiagnosticNote, SourceLocation } from '@klpkit/sdk';
import {
  CALLBACK_LABELS,
  type Explanation,
  type OnPath,
  type Run,
  type Step,
  callbackOf,
} from '../analysis/journal.ts';
import { NEVER } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import { nameOf } from '../analysis/values.ts';
import { namesIn } from '../catalog.ts';
import type { LintResource } from '../knowledge.ts';
import type { Holding } from './ledger.ts';

type Described = Pick<Holding, 'kind' | 'resource' | 'task' | 'handle' | 'subject' | 'home'>;

export const note = (at: SourceLocation, message: string): DiagnosticNote => ({ ...at, message });

export function subjectOf({ kind, handle, subject, home }: Described): string {
  if (subject) return subject;
  if (home) return `the ${kind} in \`${nameOf(home)}\``;
  const name = handle === undefined || handle === null ? '' : nameOf(handle);
  return name ? `the ${kind} \`${name}\`` : `the ${kind}`;
}

export const isRegistration = (resource: LintResource | undefined): boolean =>
  resource?.handle === 'argument' && /(^|_)register/.test(namesIn(resource.acquire)[0]!);

/** The words for taking and releasing a kind of thing. */
export function verbsOf({ resource, task }: Described): {
  taken: string;
  released: string;
  releases: string;
} {
  if (task === 'RCU callback')
    return { taken: 'queued', released: 'waited for', releases: 'waits for' };
  if (task)
    return {
      taken: task === 'timer' ? 'armed' : 'queued',
      released: 'cancelled',
      releases: 'cancels',
    };
  if (isRegistration(resource))
    return { taken: 'registered', released: 'unregistered', releases: 'unregisters' };
  if (!resource || /free/.test(namesIn(resource.release)[0]!))
    return { taken: 'allocated', released: 'freed', releases: 'frees' };
  return { taken: 'taken', released: 'released', releases: 'releases' };
}

export const callerNotes = ({ via }: Holding): DiagnosticNote[] =>
  via.slice(0, 1).map((at) => note(at, 'reached through this call'));

/** Says that code runs again, and for a callback, what makes it. */
export function runsTwice({ label, role, object }: Run): string {
  const cause = object?.isModule
    ? 'a reversed disable or a second load of its module'
    : 'a reversed disable';
  return role === 'postPatch' || role === 'preUnpatch'
    ? `${label} runs twice (after ${cause})`
    : `${label} runs twice`;
}

const sameCode = (a: Run, b: Run): boolean => a.label === b.label && a.object === b.object;
const isOtherObject = (a: Run, b: Run): boolean =>
  Boolean(callbackOf(a) && callbackOf(b)) && a.object !== b.object;

interface Reason {
  kind?: string;
  why: string;
  notes: DiagnosticNote[];
}

/** Says why a holding is still held when the patch is gone, on one path. */
export function explainLeak(
  machine: Machine,
  holding: Holding,
  attempts: readonly Step[],
  onPath: OnPath,
): Explanation {
  const { task, run } = holding;
  const { kind, why, notes } =
    failedStart(holding, onPath) ??
    overwritten(holding, onPath) ??
    missedRelease(machine, holding, attempts, onPath);
  const outcome = task
    ? `leaks past the end of the patch, still ${verbsOf(holding).taken} to run code of a removed module`
    : 'leaks';
  return {
    kind: kind ?? (task ? 'pending-work' : 'resource-leak'),
    location: holding.at,
    subject: subjectOf(holding),
    detail: `${outcome}: ${why}`,
    callback: callbackOf(run),
    notes: [...notes, ...callerNotes(holding)],
  };
}

function failedStart({ run }: Holding, onPath: OnPath): Reason | undefined {
  if (!onPath(run.failed)) return undefined;
  const exit = run.returns.find(({ guard }) => onPath(guard));
  const counterpart = run.role === 'init' ? 'exit' : 'post-unpatch';
  return {
    kind: 'failure-path-leak',
    why: `${run.label} fails while it holds it, and no ${counterpart} follows a failure`,
    notes: exit ? [note(exit.at, 'returns the error here')] : [],
  };
}

function overwritten(holding: Holding, onPath: OnPath): Reason | undefined {
  const write = holding.overwrites.find(({ guard }) => onPath(guard));
  if (!write) return undefined;
  const { run } = holding;
  const variable = `\`${nameOf(write.place)}\``;
  const notes = [note(write.at, `${write.run.label} overwrites ${variable} here`)];
  if (isOtherObject(write.run, run))
    return {
      kind: 'shared-variable',
      why: `two objects share ${variable}, so ${write.run.label} overwrites what ${run.label} put there`,
      notes,
    };
  const who =
    write.run !== run && sameCode(write.run, run) ? `${runsTwice(run)} and` : write.run.label;
  return { why: `${who} overwrites ${variable} before it is ${verbsOf(holding).released}`, notes };
}

/** Points at the callback that should release what a run took, or at where it is missing. */
function whereToRelease(machine: Machine, { role, object }: Run): DiagnosticNote[] {
  const wanted = role === 'postPatch' ? 'preUnpatch' : 'postUnpatch';
  const counterpart = machine.journal.runs.find(
    (run) => run.object === object && run.role === wanted,
  );
  const exit = counterpart?.returns.at(-1);
  if (exit) return [note(exit.at, `${counterpart!.label} does not release it`)];
  return object ? [note(object.at, `${object.label} has no ${CALLBACK_LABELS[wanted]}`)] : [];
}

function missedRelease(
  machine: Machine,
  holding: Holding,
  attempts: readonly Step[],
  onPath: OnPath,
): Reason {
  const { run, time } = holding;
  const { taken, released, releases } = verbsOf(holding);
  // Unwinding on an error path is not what the author meant to balance it with.
  const meant = attempts.filter(
    (step) => machine.logic.without(step.guard, step.run.failed) !== NEVER,
  );
  const made = meant.filter(({ guard }) => onPath(guard));
  const attempt = made.at(-1) ?? meant.find((step) => step.run !== run) ?? meant[0];
  if (!attempt)
    return {
      why: `${run.label} leaves it ${taken}, and it is never ${released}`,
      notes: whereToRelease(machine, run),
    };
  const { label } = attempt.run;
  const notes = [note(attempt.at, `${label} ${releases} it here`)];
  const ranSince = machine.journal.runs.some(
    (other) => sameCode(other, attempt.run) && other.age >= run.age && onPath(other.guard),
  );
  if (!ranSince && meant.every((step) => isOtherObject(step.run, run)))
    return {
      kind: 'cross-object-release',
      why: `${run.label} takes it but only another object's callback ${releases} it: ${label}, which runs only if that module is loaded`,
      notes,
    };
  if (made.length === 0) {
    const isOptional = attempt.run.role === 'postPatch' || attempt.run.role === 'preUnpatch';
    const skipper =
      isOptional && run.role === 'prePatch' ? 'a reversed or cancelled enable' : 'this order';
    const why = ranSince
      ? `${label} does not reach its release on this path`
      : `${label} ${releases} it, but ${skipper} skips ${label}`;
    return { why, notes };
  }
  if (attempt.time < time)
    return {
      why: `it is ${taken} again by ${run.label}, which can still run after ${label} has ${released} it`,
      notes,
    };
  const repeats =
    machine.journal.runs.filter((other) => sameCode(other, run) && onPath(other.guard)).length > 1;
  return {
    why: `${repeats ? `${runsTwice(run)}, so ` : ''}it is ${taken} more often than it is ${released}`,
    notes,
  };
}

/** Says what is wrong with a release that finds nothing held. */
export function explainRelease(
  what: Described,
  release: Step,
  holdings: readonly Holding[],
  onPath: OnPath,
): Explanation {
  const { taken, released } = verbsOf(what);
  const { run } = release;
  const common = { location: release.at, subject: subjectOf(what), callback: callbackOf(run) };
  const earlier = holdings
    .flatMap(({ releases }) => releases)
    .filter((step) => step.time < release.time && onPath(step.guard))
    .sort((a, b) => b.time - a.time)[0];
  if (earlier) {
    const first = earlier.run;
    return {
      ...common,
      kind: isOtherObject(first, run) ? 'shared-variable' : 'double-release',
      detail: `is ${released} twice: ${whoRepeats(first, run)}`,
      notes: [note(earlier.at, `first ${released} here`)],
    };
  }
  const source = holdings.find((holding) => holding.run.role !== 'setup');
  const detail = `is ${released} by ${run.label} without being held`;
  if (!source)
    return {
      ...common,
      kind: 'unmatched-release',
      detail: `${detail}: it is never ${taken}`,
      notes: [],
    };
  const notes = [note(source.at, `${source.run.label} takes it here`)];
  if (holdings.every((holding) => isOtherObject(holding.run, run)))
    return {
      ...common,
      kind: 'cross-object-release',
      detail: `${detail}: only ${source.run.label} takes it, and that depends on another object being loaded`,
      notes,
    };
  return {
    ...common,
    kind: 'unmatched-release',
    detail: `${detail}: ${source.run.label} has not ${taken} it in this order`,
    notes,
  };
}

export function explainSecondTake(what: Described, first: Step, second: Step): Explanation {
  const { taken } = verbsOf(what);
  const outcome = isRegistration(what.resource)
    ? 'which leaks the first registration'
    : 'which is a deadlock';
  return {
    kind: isOtherObject(first.run, second.run) ? 'shared-variable' : 'double-acquire',
    location: second.at,
    subject: subjectOf(what),
    detail: `is ${taken} twice with no release between, ${outcome}: ${whoRepeats(first.run, second.run)}`,
    callback: callbackOf(second.run),
    notes: [note(first.at, `first ${taken} here`)],
  };
}

function whoRepeats(first: Run, second: Run): string {
  if (first === second) return `both times by ${second.label}`;
  return sameCode(first, second) ? runsTwice(second) : `by ${first.label}, then by ${second.label}`;
}
