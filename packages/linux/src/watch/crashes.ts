// Blames the kernel's own reports, and a hang, on a line of a patch.

import { WATCHER } from '../guest/system.ts';
import type { Place } from '../module/module-file.ts';
import { ComplaintReader, type Complaint } from './complaints.ts';
import { contains, type Holdings } from './holdings.ts';
import type { Journal } from './journal.ts';
import type { Locks } from './locks.ts';
import type { Call, Scene } from './scene.ts';

interface Heard {
  complaint: Complaint;
  /** What the patch was doing at its first line. */
  call: Call | undefined;
  place: Place | undefined;
  task: number;
}

export class Crashes {
  onPanic: () => void = () => {};

  private readonly scene: Scene;
  private readonly journal: Journal;
  private readonly holdings: Holdings;
  private readonly locks: Locks;
  private readonly reader = new ComplaintReader();
  private heard: Heard | undefined;
  private errorsBefore = 0;

  constructor(scene: Scene, journal: Journal, holdings: Holdings, locks: Locks) {
    this.scene = scene;
    this.journal = journal;
    this.holdings = holdings;
    this.locks = locks;
  }

  /** Whether this command has gone wrong already. What the kernel says after that is only its echo. */
  get isAftermath(): boolean {
    return this.heard !== undefined || this.journal.errorCount > this.errorsBefore;
  }

  read(level: number, text: string): void {
    const { scene } = this;
    const complaint = this.reader.read(level, text);
    if (complaint && !this.isAftermath)
      this.heard = {
        complaint,
        call: scene.callOf(scene.task),
        place: scene.stage?.place,
        task: scene.task,
      };
    if (text.startsWith('---[ end Kernel panic')) this.onPanic();
  }

  /** A report is whole only when its command has ended. */
  endCommand(): void {
    if (this.heard) this.blame(this.heard);
    this.heard = undefined;
    this.errorsBefore = this.journal.errorCount;
  }

  /** The call that a hang would be blamed on. The patch's own threads may sleep for ever. */
  get suspect(): Call | undefined {
    const { openCalls } = this.scene;
    return (
      openCalls.findLast((call) => this.locks.awaitedBy(call)) ??
      openCalls.findLast(({ stage }) => stage) ??
      openCalls.findLast(({ site }) => site.role[0] !== 'nap' && site.role[0] !== 'wait')
    );
  }

  hung(cpu: { address: bigint; isIdle: boolean }): void {
    const { scene, journal, suspect } = this;
    if (this.isAftermath) return;
    const lock = suspect && this.locks.awaitedBy(suspect);
    const spinning = cpu.isIdle ? undefined : scene.placeAt(cpu.address);
    if (suspect && (lock || !spinning)) {
      const object = lock ? ` for ${lock.resource.label}` : '';
      journal.report(
        'deadlock',
        `${journal.nameOf(suspect.site)} in ${scene.during(suspect)} waits for ever${object}`,
        {
          at: suspect.site,
          notes: lock ? [[lock.call.site, `held since ${lock.resource.during}`]] : [],
        },
      );
    } else {
      const what = scene.stage?.label ?? 'a command';
      // A loop is seen at any of its instructions, so its function stands for it.
      const start = spinning?.module.functionAt(spinning.section, spinning.offset)?.value;
      const at =
        spinning && start !== undefined ? { ...spinning, offset: start } : scene.stage?.place;
      if (cpu.isIdle) journal.report('deadlock', `${what} never ends`, { at });
      else journal.report('soft-lockup', `${what} keeps the CPU busy and never ends`, { at });
    }
  }

  private blame({ complaint, call, place, task }: Heard): void {
    const { scene, journal, holdings } = this;
    const { rule, headline, frames, address, accessed } = complaint;
    const unloaded = address === undefined ? undefined : scene.placeAt(address);
    if (unloaded && !scene.loaded.has(unloaded.module)) {
      const name = scene.nameAt(address!) ?? 'code';
      return journal.report(
        'unloaded-code',
        `the kernel calls "${name}" after ${unloaded.module.name} is unloaded, and crashes`,
        { at: unloaded },
      );
    }
    const lock = this.locks.atomicLockOf(task);
    if (rule === 'sleep-in-atomic' && lock && !call) return this.locks.reportHeld(lock);
    const memory = [...holdings.released.map(({ holding }) => holding), ...holdings.held].findLast(
      (holding) => address !== undefined && contains(holding, address),
    );
    const frame = frames
      .map((each) => scene.moduleNamed(each.module)?.placeOf(each.function, each.offset, each.size))
      .find(Boolean);
    const isInCall =
      call && frame?.section === call.site.section && frame.offset === call.site.offset + 3;
    // A tail call leaves no frame.
    const at = memory?.call.site ?? (isInCall ? call.site : (frame ?? call?.site ?? place));
    const freed = holdings.released.findLast(
      ({ holding }) => accessed !== undefined && contains(holding, accessed),
    );
    if (freed?.by)
      return journal.report(
        'use-after-free',
        `${freed.holding.resource.label} is used after it is freed, and Linux crashes`,
        { at, notes: [[freed.by.site, `freed in ${scene.during(freed.by)}`]] },
      );
    const isWatchers = rule === 'oops' && frames[0]?.module === WATCHER && !call;
    const subject = memory
      ? ` of ${memory.resource.label}`
      : isWatchers
        ? " in klpkit's watcher, which may itself be at fault"
        : '';
    journal.report(rule, `Linux reports "${headline}"${subject}`, { at });
  }
}
