// Covers the orders of events in as many explorations as it takes, and less deeply if they cost too much.
import type { SourceLocation } from '@klpkit/sdk';
import { type Exploration, type Setting, explore } from './explore.ts';
import type { Ranked } from './judge.ts';
import type { Schedule } from './lifecycle.ts';
import type { Subject } from './loader.ts';

const FULL = { reversals: 2, reloads: 2, movesInTransitions: true };
/** Each version has had the full schedule on its own. */
const SUCCESSION = { reversals: 1, reloads: 1, movesInTransitions: true };
/** Still shows each callback running twice, for a patch on which the full schedule is too costly. */
const REDUCED = { reversals: 1, reloads: 1, movesInTransitions: false };
const MINIMAL: Schedule = {
  reversals: 0,
  reloads: 0,
  movesInTransitions: false,
  moves: () => false,
};
/** Modules that come and go in one exploration. Any more would multiply its cost. */
const MODULES_AT_ONCE = 2;
const MAX_EXPLORATIONS = 16;

/** Keeps the best account of each mistake. */
export function mergeInto(
  merged: Map<string, Ranked>,
  findings: ReadonlyMap<string, Ranked>,
): void {
  for (const [key, next] of findings) {
    const known = merged.get(key);
    if (!known || (next.rank - known.rank || next.order.length - known.order.length) < 0)
      merged.set(key, next);
  }
}

/** Returns the first exploration, with the findings of all. */
export function search(subjects: readonly Subject[], setting: Setting): Exploration {
  const findings = new Map<string, Ranked>();
  const run = (schedule: Schedule): Exploration => {
    const quick = explore(subjects, setting, schedule);
    const exact =
      quick.needsExactCounters && explore(subjects, setting, { ...schedule, exactCounters: true });
    const best = exact && exact.complete ? exact : quick;
    mergeInto(findings, best.findings);
    return best;
  };
  const inTurn =
    (turn: number) =>
    (module: number): boolean =>
      Math.floor(module / MODULES_AT_ONCE) === turn;

  let depth = subjects.length > 1 ? SUCCESSION : FULL;
  const first = run({ ...depth, moves: inTurn(0) });
  if (first.foundNothing) return first;
  const turns = Math.ceil(first.moduleCount / MODULES_AT_ONCE);
  let { complete } = first;
  for (let turn = complete ? 1 : 0; turn < Math.min(Math.max(turns, 1), MAX_EXPLORATIONS); turn++) {
    if (!complete) depth = REDUCED;
    if (run({ ...depth, moves: inTurn(turn) }).complete) continue;
    complete = false;
    if (depth !== REDUCED) continue;
    if (!run({ ...MINIMAL, turns: 'one' }).complete) run({ ...MINIMAL, turns: 'none' });
    break;
  }

  const at: SourceLocation = first.patch?.at ?? {
    file: subjects.at(-1)!.program.file,
    line: 1,
    column: 1,
  };
  const warn = (reason: string): void =>
    void findings.set(reason, {
      rank: 0,
      finding: { type: 'not-followed', at, reason },
      order: [],
    });
  if (!complete)
    warn(
      `this ${subjects.length > 1 ? 'upgrade' : 'patch'} has too many paths, so only some orders of events were checked`,
    );
  if (turns > MAX_EXPLORATIONS)
    warn(
      `only the first ${MAX_EXPLORATIONS * MODULES_AT_ONCE} modules with callbacks were made to come and go`,
    );
  return Object.assign(first, { findings });
}
