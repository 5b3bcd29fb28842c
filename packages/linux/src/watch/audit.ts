// After a command: what have the patches left behind? Some answers need a look at the guest's memory.

import type { Guest } from '../guest/guest.ts';
import type { ModuleFile } from '../module/module-file.ts';
import { contains, type Holding } from './holdings.ts';
import type { Witness } from './witness.ts';

/** As MAX_SOUGHT in guest/memory.c. */
const SOUGHT_AT_ONCE = 256;
/** Where vmlinux and the modules begin. */
const STATIC_DATA = 0xffffffff80000000n;
/** Their first word is zero when they are free. */
const READABLE_LOCKS = new Set(['mutex', 'read semaphore', 'write semaphore']);

export class Audit {
  /** Kinds of thing that were still held, where Linux may have given them back unseen. */
  readonly unjudged = new Set<string>();
  private readonly guest: Guest;
  private readonly witness: Witness;
  private readonly reportedLocks = new WeakSet<Holding>();

  constructor(guest: Guest, witness: Witness) {
    this.guest = guest;
    this.witness = witness;
  }

  async afterCommand(): Promise<void> {
    await this.checkLocks();
    for (const { module, hasFailed } of this.witness.gone.splice(0))
      await this.checkUnloaded(module, hasFailed);
    this.witness.leftCode = false;
  }

  /** Gives orders, and returns the reports that answer them. */
  async ask(kind: string, ...orders: string[]): Promise<bigint[][]> {
    const { witness } = this;
    const { onAnswer } = witness;
    const answers: bigint[][] = [];
    witness.onAnswer = (each, values) =>
      each === kind ? answers.push(values) : onAnswer(each, values);
    try {
      await this.guest.order(...orders);
      return answers;
    } finally {
      witness.onAnswer = onAnswer;
    }
  }

  /** A replacement may return with a lock that its caller drops, so only the task's end tells. */
  private async checkLocks(): Promise<void> {
    const { locks, holdings, scene } = this.witness;
    for (const lock of locks.held.filter(
      (each) => !each.call.stage && !this.reportedLocks.has(each),
    )) {
      const [handle] = lock.key;
      const isOwn =
        handle !== undefined &&
        scene.placeAt(handle) !== undefined &&
        !lock.isAtomic &&
        scene.plan.linkage.seesReleasesOf(lock.kind);
      const isReadable = READABLE_LOCKS.has(lock.kind);
      const word = isReadable
        ? (await this.ask('value', `peek ${handle!.toString(16)}`))[0]?.[0]
        : undefined;
      if (isReadable ? !word : !isOwn) holdings.drop(lock);
      else if ((await this.guest.glob(`/proc/${lock.call.task}`)).size === 0) {
        // One of the kernel's may be in an object that has been freed.
        if (isOwn || handle! >= STATIC_DATA) locks.reportHeld(lock);
        this.reportedLocks.add(lock);
      }
    }
  }

  private async checkUnloaded(module: ModuleFile, hasFailed: boolean): Promise<void> {
    const { holdings, scene } = this.witness;
    const pointsInto = ({ key }: Holding): boolean =>
      key.some((value) => scene.placeAt(value)?.module === module);
    // While another patch is there, it may take over all but what points into this one.
    const isLast = scene.loaded.size === 0;
    const left = holdings.held.filter(
      (holding) => isLast || (holding.nature !== 'shadow' && pointsInto(holding)),
    );
    const kept = await this.keptByKernel(left.filter(({ nature }) => nature === 'memory'));
    for (const holding of left.filter((each) => holdings.held.includes(each))) {
      const { nature, kind, call } = holding;
      const isPatchs =
        call.stage !== undefined ||
        nature === 'shadow' ||
        nature === 'memory' ||
        pointsInto(holding);
      if (kept.has(holding) || holding.isAtomic || (nature === 'memory' && this.witness.leftCode)) {
        holdings.give(holding, undefined);
      } else if (!isPatchs || !scene.plan.linkage.seesReleasesOf(kind)) {
        this.unjudged.add(kind);
        holdings.drop(holding);
      } else if (nature === 'lock') {
        this.witness.locks.reportHeld(holding);
        holdings.drop(holding);
      } else {
        const own = `${module.name} ${hasFailed ? 'has failed to load' : 'is unloaded'}`;
        this.reportLeak(
          holding,
          call.site.module === module ? own : 'all the patches are unloaded',
        );
      }
    }
  }

  private reportLeak(holding: Holding, when: string): void {
    const { holdings, journal } = this.witness;
    const { resource, call, doubt } = holding;

    const message = `${resource.label}, taken in ${resource.during}, is still held when ${when}`;
    holdings.leak(holding);
    journal.report(
      'leak',
      doubt ? `${message}, unless it was released unseen: ${doubt}` : message,
      {
        at: call.site,
        severity: doubt ? 'warning' : 'error',
      },
    );
  }

  /** The memory that the kernel can still reach is the kernel's, as kmemleak has it. */
  private async keptByKernel(blocks: Holding[]): Promise<Set<Holding>> {
    const { held, released } = this.witness.holdings;
    const sought = blocks.filter(({ extent }) => extent);
    const pointers: bigint[][] = [];
    for (let index = 0; index < sought.length; index += SOUGHT_AT_ONCE) {
      const seeks = sought
        .slice(index, index + SOUGHT_AT_ONCE)
        .map(
          ({ extent }) =>
            `seek ${extent!.start.toString(16)} ${(extent!.start + extent!.size).toString(16)}`,
        );
      pointers.push(...(await this.ask('pointer', ...seeks, 'scan')));
    }
    // What the patch released is still there until a grace period ends, with its pointers.
    const owners = [...released.filter(({ by }) => by).map(({ holding }) => holding), ...held];
    const kept = new Set<Holding>();
    for (let size = -1; size !== kept.size;) {
      size = kept.size;
      for (const [from, to] of pointers) {
        const owner = owners.findLast((holding) => contains(holding, from!));
        const block = sought.find(({ extent }) => extent!.start === to);
        if (block && (!owner || kept.has(owner))) kept.add(block);
      }
    }
    return kept;
  }
}
