// A fresh, empty argument hides some faults. A probe is a life that makes up better arguments. As
// a real caller may never pass those, it reports only the faults that it was started for.

import type { FaultId } from '@klpkit/kernel-api';
import type { Core } from '../kernel/core.ts';
import { pointersIn } from '../machine/dangling.ts';
import type { Fault } from '../machine/events.ts';
import type { Task } from '../machine/task.ts';
import { commandLine } from '@klpkit/script';
import { NESTED_ARGUMENT } from '../script/simulator-commands.ts';
import { SHADOW_VARIABLE, type Shadow } from '../subsystems/shadow.ts';
import type { Call, Move, Probe } from './move.ts';
import type { SearchSubject } from './moves.ts';

const SAME_OBJECT = '@object';
/** How often nested arguments are tried on a function that stores nothing in them. */
const NESTED_TRIES = 8;

const SOUGHT: Record<Probe, readonly FaultId[]> = {
  nested: ['unloaded-code'],
  shadowed: ['missing-field'],
  again: ['missing-field', 'duplicate-shadow'],
};

export function isSought(probe: Probe, { rule }: Fault): boolean {
  return SOUGHT[probe].includes(rule as FaultId);
}

function shadowedObjects({ ledger }: Core): unknown[] {
  return [...ledger.holdings]
    .filter(({ kind }) => kind === SHADOW_VARIABLE)
    .map(({ handle }) => (handle as Shadow).obj);
}

function callWith(move: Move, probe: Probe, label: string, word: (index: number) => string): Move {
  const words = Array.from({ length: move.call!.freshArguments }, (_, index) => word(index));
  return { label, lines: [`${move.lines[0]} ${commandLine(...words)}`], probe };
}

function callWithSameObject(move: Move, probe: Probe, position: number): Move {
  const label = probe === 'again' ? `${move.label} with the same object` : move.label;
  return callWith(move, probe, label, (index) => (index === position ? SAME_OBJECT : '{}'));
}

export class Probes {
  private readonly nestedTries = new Map<string, number>();
  /** Whether a second call could find anything wrong with a shadow variable. */
  private readonly repeats: boolean;

  constructor({ bundles }: SearchSubject) {
    this.repeats = bundles.length > 1 || bundles[0]!.manifest.symbols.includes('klp_shadow_alloc');
  }

  /** The probes to start in place of a call that has just been made. */
  insteadOf(move: Move, call: Call, task: Task, core: Core): Move[] {
    if (call.freshArguments === 0 || move.mishaps) return [];
    const probes: Move[] = [];
    const key = `${call.patch} ${call.function}`;
    const tries = this.nestedTries.get(key) ?? 0;
    if (task.guessed && tries < NESTED_TRIES) {
      this.nestedTries.set(key, tries + 1);
      probes.push(callWith(move, 'nested', move.label, () => NESTED_ARGUMENT));
    }
    const shadowed = this.repeats ? shadowedObjects(core) : [];
    // Objects that earlier calls left shadowed would only multiply the probe's states.
    if (
      shadowed.some((obj) => core.kernelObjects.has(obj as object) && !task.arguments.includes(obj))
    )
      return probes;
    for (const [position, argument] of task.arguments.entries())
      if (shadowed.includes(argument)) probes.push(callWithSameObject(move, 'shadowed', position));
    return probes;
  }
}

/** Whether what a probe was started for can still happen. */
export function mayStillFind(
  probe: Probe,
  core: Core,
  namedObjects: ReadonlyMap<string, object>,
): boolean {
  if (probe === 'nested')
    return pointersIn([...core.kernelObjects.keys()], core.modules.patches()).length > 0;
  return probe === 'shadowed' && shadowedObjects(core).includes(namedObjects.get(SAME_OBJECT));
}

/** A probe makes no more calls, except one with the object that has a shadow variable. */
export function movesInProbe(probe: Probe, moves: readonly Move[]): Move[] {
  return moves.flatMap((move) => {
    if (move.changes || move.event !== undefined) return [];
    if (!move.call) return [move];
    const length = probe === 'shadowed' ? move.call.freshArguments : 0;
    return Array.from({ length }, (_, position) => callWithSameObject(move, 'again', position));
  });
}
