// Finds the record of a symbol that a module calls, and says which records a module's calls can show.

import { compiledForms, type CompiledForm, type KernelModel } from '@klpkit/kernel-api';
import type { Acquisition, ArgumentPath, FunctionRecord, Release } from '@klpkit/sdk';
import { exportsOf, type LinuxKernel } from '../host/kernel.ts';

export interface KernelFunction extends Omit<CompiledForm, 'record' | 'takesBuckets'> {
  /** Undefined if klpkit knows nothing of it. */
  record: FunctionRecord | undefined;
}

const plain = (symbol: string): string => symbol.replace(/_noprof$/, '');

/** Only the guest could read a field, and it does not know the types. */
const namesField = ({ handle }: Acquisition | Release): boolean =>
  Array.isArray(handle) && (handle as ArgumentPath[]).some((path) => typeof path !== 'number');

export class Linkage {
  private readonly model: KernelModel;
  private readonly hasBuckets: boolean;
  /** Kinds that can be given back, or taken, by code that the compiler inlines. */
  private readonly releasedUnseen = new Set<string>();
  private readonly acquiredUnseen = new Set<string>();
  private readonly inlineTakers = new Set<string>();
  private readonly aliased = new Set<string>();
  private readonly memory = new Set<string>();

  constructor(kernel: LinuxKernel, model: KernelModel) {
    this.model = model;
    this.hasBuckets = kernel.config.has('SLAB_BUCKETS');
    const seen = new Set([
      ...[...exportsOf(kernel)].map(plain),
      ...[...compiledForms().values()].flatMap(({ spellings }) => spellings),
      ...model.declared,
    ]);
    for (const [name, { acquires = [], releases = [], source = '' }] of model.functions) {
      const isInline = !seen.has(name) && !source.endsWith('releases');
      for (const acquisition of acquires) {
        if (isInline) this.acquiredUnseen.add(acquisition.kind);
        if (isInline && !acquisition.atomic && acquisition.nature !== 'memory')
          this.inlineTakers.add(name);
        if (acquisition.alias) this.aliased.add(acquisition.kind);
        if (acquisition.nature === 'memory') this.memory.add(acquisition.kind);
        if (namesField(acquisition)) this.releasedUnseen.add(acquisition.kind);
      }
      for (const release of releases)
        if (isInline || namesField(release))
          for (const kind of release.kinds) this.releasedUnseen.add(kind);
    }
  }

  functionOf(symbol: string): KernelFunction {
    const form = compiledForms().get(plain(symbol)) ?? { spellings: [plain(symbol)] };
    const record = this.model.functions.get(form.spellings[0]!);
    const shift = Number(Boolean(form.takesBuckets && this.hasBuckets));
    return {
      spellings: form.spellings,
      size: form.size,
      flags: form.flags === undefined ? undefined : form.flags + shift,
      record: (record ?? form.record) && { ...record, ...form.record },
    };
  }

  /** Whether each release of it is a call, so that one that is still held has leaked. */
  seesReleasesOf(kind: string): boolean {
    return !this.releasedUnseen.has(kind);
  }

  /** Whether each taking of it is a call, so that a release with none before it is wrong. */
  seesAcquisitionsOf(kind: string): boolean {
    return !this.acquiredUnseen.has(kind) && this.seesReleasesOf(kind);
  }

  /** Whether a function takes something with no call that could be hooked. */
  takesInline(name: string): boolean {
    return this.inlineTakers.has(name);
  }

  isMemory(kind: string): boolean {
    return this.memory.has(kind);
  }

  /** Whether it can also be released by its name. */
  hasAlias(kind: string): boolean {
    return this.aliased.has(kind);
  }
}
