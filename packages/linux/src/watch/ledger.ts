// Applies the record of each call to what the patches hold, and reports a release that is wrong.

import { conventions } from '@klpkit/kernel-api';
import type { Acquisition, Release } from '@klpkit/sdk';
import { contains, type Holding, type Holdings } from './holdings.ts';
import type { Journal } from './journal.ts';
import type { Call, Return, Scene } from './scene.ts';
import {
  argumentsAt,
  canonical,
  hasSucceeded,
  isPointer,
  keyOf,
  recordOf,
  sameKey,
} from './values.ts';

const FREES = new Set(['free', 'free-later']);

/** The watcher makes a name's hash odd if the name has a slash. */
const isPath = (hash: bigint): boolean => (hash & 1n) === 1n;

export class Ledger {
  private readonly scene: Scene;
  private readonly journal: Journal;
  private readonly holdings: Holdings;
  /** What a patch took down that was the kernel's, and what it failed to take. */
  private readonly lent: { kinds: readonly string[]; key: bigint[] }[] = [];
  private readonly refused: { kind: string; key: bigint[] }[] = [];
  /** Whether each semaphore was free when it was first seen. One that was not is a signal. */
  private readonly semaphores = new Map<bigint, boolean>();

  constructor(scene: Scene, journal: Journal, holdings: Holdings) {
    this.scene = scene;
    this.journal = journal;
    this.holdings = holdings;
  }

  /** A release counts from its start, so that it is known if the kernel crashes in it. */
  called(call: Call): void {
    const record = recordOf(call);
    if (this.isSignal(call) || record.effect?.does === 'stop-thread') return;
    for (const release of record.releases ?? []) this.release(call, release);
    for (const [kept] of (record.keeps ?? []).map((index) => argumentsAt(call, [index])))
      for (const holding of this.memoryAt(kept!)) this.holdings.give(holding, undefined);
    for (const acquisition of record.acquires ?? []) this.checkNotRegistered(call, acquisition);
    const name = call.site.callee!.spellings[0]!;
    if (!call.site.callee!.record && conventions.takesOver.test(name))
      for (const holding of call.args.flatMap((value) => this.memoryAt(value)))
        holding.doubt = `it was passed to ${name}, which klpkit has no record of`;
  }

  returned(call: Call, returned: Return): void {
    const record = recordOf(call);
    if (FREES.has(call.site.role[0]) && returned.detail)
      this.reportSecondRelease(call, [canonical(call.detail)]);
    if (this.isSignal(call) || call.site.role[0] === 'start-thread') return;
    // The second part of spin_lock_irq and its kin can be undone inline.
    const [acquisition] = record.acquires ?? [];
    if (!acquisition || acquisition.optional) return;
    const key = keyOf(acquisition, call, returned, record);
    if (key && hasSucceeded(record, returned)) this.acquire(call, returned, acquisition, key);
    else if (key) this.refused.push({ kind: acquisition.kind, key });
  }

  /** The kernel has freed it. If the patch had too, that is once too often. */
  freed(address: bigint, wasFreed: boolean): void {
    const earlier = this.holdings.released.findLast(({ holding }) =>
      sameKey(holding.key, [address]),
    );
    if (wasFreed && earlier)
      this.journal.report(
        'double-free',
        `${earlier.holding.resource.label} is freed here, and then again by the kernel`,
        { at: earlier.by?.site },
      );
    for (const holding of this.memoryAt(address)) this.holdings.give(holding, undefined);
  }

  /** The watcher has found the poison of freed memory changed. */
  written(address: bigint): void {
    const { holding, by } =
      this.holdings.released.findLast((each) => sameKey(each.holding.key, [address])) ?? {};
    if (!holding) return;
    this.journal.report(
      'use-after-free',
      `${holding.resource.label} is written after it is freed here`,
      {
        at: by?.site,
        notes: [[holding.call.site, `taken in ${holding.resource.during}`]],
      },
    );
  }

  private memoryAt(address: bigint): Holding[] {
    return this.holdings.held.filter(
      (holding) =>
        holding.nature === 'memory' && (holding.key[0] === address || contains(holding, address)),
    );
  }

  private isSignal({ site, args, detail }: Call): boolean {
    if (site.role[0] !== 'semaphore') return false;
    if (!this.semaphores.has(args[0]!)) this.semaphores.set(args[0]!, detail > 0n);
    return !this.semaphores.get(args[0]!);
  }

  private checkNotRegistered(call: Call, { nature, handle, kind }: Acquisition): void {
    if (nature !== 'registration' || !Array.isArray(handle)) return;
    const key = argumentsAt(call, handle);
    const earlier = this.holdings.held.find(
      (holding) => holding.kind === kind && sameKey(holding.key, key),
    );
    // Where its key is not in the patch, the memory may since have become another object.
    if (
      !earlier ||
      !key.some((value) => this.scene.placeAt(value)) ||
      !this.scene.plan.linkage.seesReleasesOf(kind)
    )
      return;
    this.journal.report(
      'double-register',
      `${earlier.resource.label} is registered again in ${this.scene.during(call)}`,
      {
        at: call.site,
        notes: [[earlier.call.site, `first registered in ${earlier.resource.during}`]],
      },
    );
  }

  private acquire(call: Call, returned: Return, acquisition: Acquisition, key: bigint[]): void {
    const { kind, nature, alias, within, atomic } = acquisition;
    const loan = this.lent.findIndex((each) => each.kinds.includes(kind) && sameKey(each.key, key));
    if (loan >= 0) return void this.lent.splice(loan, 1);
    if (nature === 'memory') this.freed(key[0]!, false);
    this.holdings.take({
      kind,
      nature,
      key,
      call,
      isAtomic: atomic,
      alias: alias && {
        key: argumentsAt(call, alias),
        name: call.detail,
      },
      within: within === undefined ? undefined : call.args[within],
      // A per-CPU pointer is an offset, and no address.
      extent:
        call.site.role[0] === 'allocate' && isPointer(key[0]!)
          ? {
              start: key[0]!,
              size: returned.detail || 1n,
            }
          : undefined,
      doubt:
        alias && isPath(call.detail)
          ? 'it is named by a path, so it may have gone with its folder'
          : undefined,
    });
  }

  private release(call: Call, release: Release): void {
    const { kinds, handle = [0], all } = release;
    const key = FREES.has(call.site.role[0])
      ? [canonical(call.detail)]
      : handle === 'none'
        ? []
        : argumentsAt(call, handle);
    const isNamed = call.site.role[0] === 'named';
    const matches = (holding: Holding): boolean => {
      const { alias, within } = holding;
      if (all) return within === key[0] || sameKey(holding.key.slice(0, key.length), key);
      if (!alias || sameKey(holding.key, key)) return sameKey(holding.key, key);
      return (
        sameKey(alias.key, key) ||
        (isNamed && alias.name === call.detail && sameKey(alias.key.slice(1), key.slice(1)))
      );
    };
    const found = this.holdings.held.filter(
      (holding) =>
        (kinds.includes(holding.kind) || (all && holding.within === key[0])) && matches(holding),
    );
    const own = found.findLast((holding) => holding.call.task === call.task) ?? found.at(-1);
    for (const holding of all ? found : own ? [own] : []) this.holdings.give(holding, call);
    if (own || all) return;
    if (isNamed && isPath(call.detail))
      for (const holding of this.holdings.held.filter(({ kind }) => kinds.includes(kind)))
        holding.doubt = `${this.journal.nameOf(call.site)} was given a path, which may be its own`;
    else this.releaseUnheld(call, release, key);
  }

  private releaseUnheld(call: Call, { kinds, optional }: Release, key: bigint[]): void {
    const { scene, journal, holdings } = this;
    const name = journal.nameOf(call.site);
    const other =
      FREES.has(call.site.role[0]) &&
      holdings.held.find((holding) => holding.nature === 'memory' && sameKey(holding.key, key));
    if (other) {
      journal.report(
        'bad-release',
        `${name} is the wrong function to free ${other.resource.label}`,
        {
          at: call.site,
          notes: [[other.call.site, `taken in ${other.resource.during}`]],
        },
      );
      return holdings.give(other, call);
    }
    // Where that does harm, the kernel's own reaction is the error.
    const wasRefused = this.refused.some(
      (each) => kinds.includes(each.kind) && sameKey(each.key, key),
    );
    const isSeen = kinds.every((kind) => scene.plan.linkage.seesAcquisitionsOf(kind));
    if (optional || (key.length === 1 && key[0] === 0n)) return;
    const isOwn = key.some((value) => scene.nameAt(value) !== undefined);
    const earlier = holdings.released.findLast(
      ({ holding }) => kinds.includes(holding.kind) && sameKey(holding.key, key),
    );
    const wasMade =
      earlier?.holding.nature === 'object' ||
      (earlier?.holding.nature === 'memory' && call.site.role[2] !== 1);
    if (
      wasMade &&
      earlier.by?.stage &&
      call.stage &&
      (isPointer(key[0]!) || FREES.has(call.site.role[0]))
    )
      return this.reportSecondRelease(call, key);
    if (!isOwn || !isSeen || earlier?.holding.nature === 'reference') {
      if (call.stage && !wasRefused && !FREES.has(call.site.role[0]))
        this.lent.push({ kinds, key });
      return;
    }
    journal.report(
      'bad-release',
      `${name} in ${scene.during(call)} releases ${holdings.label(kinds[0]!, key, call.site)}, which is not held${wasRefused ? ', as the call to take it failed' : ''}`,
      {
        at: call.site,
        severity: wasRefused ? 'warning' : 'error',
        notes: earlier?.by
          ? [[earlier.by.site, `already released in ${scene.during(earlier.by)}`]]
          : [],
      },
    );
  }

  private reportSecondRelease(call: Call, key: bigint[]): void {
    const earlier = this.holdings.released.findLast(({ holding }) => sameKey(holding.key, key));
    if (!earlier?.by) return;
    const { resource, call: taker } = earlier.holding;
    this.journal.report(
      'double-free',
      `${resource.label} is released a second time in ${this.scene.during(call)}`,
      {
        at: call.site,
        notes: [
          [earlier.by.site, `first released in ${this.scene.during(earlier.by)}`],
          [taker.site, `taken in ${resource.during}`],
        ],
      },
    );
  }
}
