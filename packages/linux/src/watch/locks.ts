// Reports a lock that outlasts the code that took it, and a sleep where none is allowed.

import type { Holding, Holdings } from './holdings.ts';
import type { Journal } from './journal.ts';
import type { Place } from '../module/module-file.ts';
import { INTERRUPT, type Call, type Scene, type Stage } from './scene.ts';
import { argumentsAt, recordOf, sameKey } from './values.ts';

export class Locks {
  private readonly scene: Scene;
  private readonly journal: Journal;
  private readonly holdings: Holdings;

  constructor(scene: Scene, journal: Journal, holdings: Holdings) {
    this.scene = scene;
    this.journal = journal;
    this.holdings = holdings;
  }

  get held(): Holding[] {
    return this.holdings.held.filter(({ nature }) => nature === 'lock');
  }

  called(call: Call): void {
    const { sleeps } = recordOf(call);
    if (sleeps === true && call.isAtomic) this.slept(call.task, call.site, call);
  }

  /** `place` is for a `might_sleep` in the patch itself. */
  slept(
    task: number,
    place: Place | undefined,
    call: Call | undefined = this.scene.callOf(task),
  ): void {
    const at = place ?? call?.site;
    if (!at) return;
    const section = this.atomicLockOf(task);
    const context = section
      ? `under ${section.resource.label}`
      : task === INTERRUPT
        ? 'in an interrupt, a timer or an RCU callback'
        : 'with preemption or interrupts off';
    const what = call && at === call.site ? this.journal.nameOf(call.site) : 'this';
    this.journal.report('sleep-in-atomic', `${what} may sleep, and is called ${context}`, {
      at,
      notes: [[section?.call.site, 'the atomic section starts here']],
    });
  }

  atomicLockOf(task: number): Holding | undefined {
    return this.held.findLast(({ isAtomic, call }) => isAtomic && call.task === task);
  }

  /** An unlock can be inline, so for an atomic section the CPU's state decides. */
  ended(stage: Stage, isAtomic: boolean): void {
    const taken = this.held.filter(({ call }) => call.stage === stage);
    const kept = taken.filter((lock) =>
      lock.isAtomic ? isAtomic : this.scene.plan.linkage.seesReleasesOf(lock.kind),
    );
    for (const lock of kept) this.reportHeld(lock);
    if (isAtomic && !kept.some((lock) => lock.isAtomic))
      this.journal.report('lock-held', `${stage.label} returns with preemption or interrupts off`, {
        at: stage.place,
      });
    for (const lock of taken) if (!kept.includes(lock)) this.holdings.drop(lock);
  }

  reportHeld({ resource, call }: Holding): void {
    this.journal.report('lock-held', `${resource.during} returns with ${resource.label} held`, {
      at: call.site,
    });
  }

  /** What a patch holds that an open call waits for. */
  awaitedBy(call: Call): Holding | undefined {
    const { acquires = [], takesLocks = [] } = recordOf(call);
    const wanted = [
      ...takesLocks.map((kind) => ({ kind, key: [] as bigint[] })),
      ...acquires.flatMap(({ kind, nature, handle }) =>
        nature === 'lock' || nature === 'semaphore'
          ? { kind, key: Array.isArray(handle) ? argumentsAt(call, handle) : [] }
          : [],
      ),
    ];
    return this.holdings.held.findLast((holding) =>
      wanted.some(
        ({ kind, key }) => sameKey(holding.key, key) && (key.length > 0 || holding.kind === kind),
      ),
    );
  }
}
