// How long a command may take before it is a hang. Lives share it, so a hang is waited out only once.

import type { Witness } from '../watch/witness.ts';

const SECONDS = { command: 30, workload: 120, sleep: 120, known: 3, relent: 5, transition: 15 };

export class Patience {
  private readonly hangs = new Set<unknown>();

  /** Whether to let held work run, since the command may be waiting for it in a way that was not seen. */
  shouldRelent(command: string, waited: number): boolean {
    return command !== 'wait' && waited > 1000 * SECONDS.relent;
  }

  hasRunOut(command: string, waited: number, { crashes, locks, scene }: Witness): boolean {
    const { suspect } = crashes;
    const cause = suspect?.site ?? scene.stage?.place?.offset;
    const holder = suspect && locks.awaitedBy(suspect)?.call.task;
    const isSelfInflicted =
      holder !== undefined &&
      (holder === suspect!.task || scene.callOf(holder)?.site.role[0] === 'flush');
    const isLikely =
      isSelfInflicted || crashes.isAftermath || (cause !== undefined && this.hangs.has(cause));
    const stuckFor = suspect ? Math.min(waited, performance.now() - suspect.since) : waited;
    const patient =
      command === 'sh' && !(suspect && locks.awaitedBy(suspect))
        ? SECONDS.workload
        : suspect?.site.role[0] === 'nap'
          ? SECONDS.sleep
          : SECONDS.command;
    const hasRunOut = (isLikely && stuckFor > 1000 * SECONDS.known) || waited > 1000 * patient;
    if (hasRunOut) this.hangs.add(cause);
    return hasRunOut;
  }

  /** In seconds. */
  get forTransition(): number {
    return this.hangs.has('transition') ? SECONDS.known : SECONDS.transition;
  }

  transitionStuck(): void {
    this.hangs.add('transition');
  }
}
