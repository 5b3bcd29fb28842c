// Follows transitions through the lines that the livepatch core logs.

import type { Journal } from './journal.ts';

type Direction = 'patching' | 'unpatching';

export interface Blocker {
  task: string;
  pid: number;
  /** Undefined for a stack that is unreliable. */
  function: string | undefined;
}

export class Transitions {
  current: { patch: string; direction: Direction } | undefined;
  /** As of the latest tries. */
  readonly blockers = new Map<number, Blocker>();
  private readonly journal: Journal;

  constructor(journal: Journal) {
    this.journal = journal;
  }

  /** Returns false for a line that only repeats, as a blocked task's does at each retry. */
  read(text: string): boolean {
    const blocked =
      /^livepatch: klp_try_switch_task: (.+):(\d+) (?:has an unreliable stack|is sleeping on function (\S+)|is running)/.exec(
        text,
      );
    if (blocked)
      return this.block({ task: blocked[1]!, pid: Number(blocked[2]), function: blocked[3] });
    const [, patch, rest = ''] = /^livepatch: '(\w+)': (.*)/.exec(text) ?? [];
    if (patch) this.advance(patch, rest);
    return true;
  }

  private block(blocker: Blocker): boolean {
    const { journal, blockers, current } = this;
    if (blockers.has(blocker.pid)) return false;
    if (blockers.size === 0 && current)
      journal.add({ type: 'transition', ...current, phase: 'stall' });
    blockers.set(blocker.pid, blocker);
    journal.add({ type: 'task', task: blocker.task, pid: blocker.pid, state: 'block' });
    return true;
  }

  private advance(patch: string, text: string): void {
    const phases = { initializing: 'start', reversing: 'reverse', canceling: 'cancel' } as const;
    const isDone = /^(un)?patching complete/.test(text);
    const phase = isDone ? 'complete' : phases[text.split(' ')[0] as keyof typeof phases];
    if (!phase) return;
    const direction: Direction = /(^|to |initializing )unpatch/.test(text)
      ? 'unpatching'
      : 'patching';
    this.current = isDone ? undefined : { patch, direction };
    this.blockers.clear();
    if (phase === 'start' && direction === 'unpatching') this.journal.order.push('disable');
    if (phase === 'reverse') this.journal.order.push('reverse');
    this.journal.add({ type: 'transition', patch, direction, phase });
  }
}
