// A move's variants: one of its calls fails, or deferred code runs in the middle of it.

import type { Profile } from '../livepatch/livepatch.ts';
import type { FailurePoint } from '../machine/failures.ts';
import type { Interruption, Opening } from '../machine/interruptions.ts';
import { interruptionLine } from '../script/interruption-commands.ts';
import type { Mishaps, Move } from './move.ts';

const NONE: Mishaps = { failures: 0, interruptions: [], tried: new Set() };
/** Of the calls that one place makes in a loop, the first few and the last are tried. */
export const LOOP_ROUNDS = 8;

function describeFailure({ name, nth }: FailurePoint): string {
  const [step, object] = name.split(':');
  if (step === 'init') return `the init of ${object} fails`;
  if (step === 'resolve') return `${object} is refused before its pre-patch`;
  if (step === 'patch') return `patching ${object} fails`;
  return `${name}${nth > 1 ? ` call ${nth}` : ''} fails`;
}

function describeOpening({ moment, name, nth, label }: Opening): string {
  const call = `${name}${nth > 1 ? ` call ${nth}` : ''}`;
  return moment === 'during'
    ? `${label} has already started at ${call}`
    : `${label} runs ${moment} ${call}`;
}

function withoutMiddleRounds<Point extends { site: unknown; nth: number }>(
  points: readonly Point[],
): Point[] {
  const rounds = new Map<unknown, Set<number>>();
  for (const { site, nth } of points) rounds.set(site, (rounds.get(site) ?? new Set()).add(nth));
  const kept = new Map(
    [...rounds].map(([site, all]) => [
      site,
      [...all].filter((_, index) => index < LOOP_ROUNDS || index === all.size - 1),
    ]),
  );
  return points.filter(({ site, nth }) => kept.get(site)!.includes(nth));
}

function isSamePlace(a: Interruption, b: Interruption): boolean {
  return a.name === b.name && a.nth === b.nth && a.moment === b.moment;
}

/** A second mishap is tried only in code that the first led to, or straight after an interruption. */
export function variantsOf(
  move: Move,
  points: readonly FailurePoint[],
  openings: readonly Opening[],
  profile: Profile,
): Move[] {
  if (points.length === 0 && openings.length === 0) return [];
  const { failures, interruptions, tried } = move.mishaps ?? NONE;
  const nowTried = new Set([...points, ...openings].map(({ site }) => site));
  const common = {
    call: move.call && { ...move.call, inBackground: undefined },
    event: move.event,
    isLarge: move.isLarge,
  };

  // The documentation says that no post-unpatch follows, so no patch could balance that order.
  const mayFail = ({ name, site }: FailurePoint): boolean =>
    failures < 2 &&
    site !== undefined &&
    !tried.has(site) &&
    !(profile === 'documented' && name.startsWith('patch:'));
  const failing = withoutMiddleRounds(points.filter(mayFail)).map((point): Move => ({
    ...common,
    label: `${move.label} (${describeFailure(point)})`,
    lines: [`fail ${point.name}${point.nth > 1 ? ` ${point.nth}` : ''}`, ...move.lines],
    runsCode: move.runsCode,
    mishaps: { failures: failures + 1, interruptions, tried: nowTried },
  }));

  const [earlier] = interruptions;
  const mayFollow = ({ intruder }: Opening): boolean =>
    interruptions.length < 2 && !('trigger' in intruder);
  const mayInterrupt = (opening: Opening): boolean =>
    earlier ? mayFollow(opening) && isSamePlace(earlier, opening) : !tried.has(opening.site);
  const interrupted = withoutMiddleRounds(openings.filter(mayInterrupt)).map((opening): Move => {
    // Two interruptions at one place happen in the order of their lines.
    const index = earlier ? move.lines.indexOf(interruptionLine(earlier)) + 1 : 0;
    return {
      ...common,
      label: `${move.label} (${describeOpening(opening)})`,
      lines: move.lines.toSpliced(index, 0, interruptionLine(opening)),
      runsCode: true,
      event: 'trigger' in opening.intruder ? opening.intruder.trigger : move.event,
      mishaps: { failures, interruptions: [...interruptions, opening], tried: nowTried },
    };
  });
  return [...failing, ...interrupted];
}
