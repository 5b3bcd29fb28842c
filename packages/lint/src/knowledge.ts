import type { KernelModel } from '@klpkit/kernel-api';
import type { Acquisition, FunctionRecord } from '@klpkit/sdk';

/** What the records say of one kind of resource, taken together. */
export interface KindTraits {
  nature: Acquisition['nature'];
  /** Arguments say which one, or there is only one. Otherwise the result of a call does. */
  isKeyed: boolean;
  /** It is known by a pointer that a call gives. */
  isPointer: boolean;
  acceptsNull: boolean;
  isShared?: boolean;
  /** The first function that releases it, of those that are for the fewest other kinds. */
  releasedBy?: { name: string; kinds: number };
}

export const isKeyed = ({ handle, nature }: Acquisition): boolean =>
  handle === 'none' || Array.isArray(handle) || (nature === 'reference' && handle !== undefined);

function traitsOf(records: ReadonlyMap<string, FunctionRecord>): Map<string, KindTraits> {
  const kinds = new Map<string, KindTraits>();
  for (const record of records.values())
    for (const { acquires = [] } of [record, ...(record.variants ?? [])])
      for (const acquisition of acquires) {
        const { kind, nature, handle } = acquisition;
        const traits = kinds.get(kind) ?? {
          nature,
          isKeyed: false,
          isPointer: false,
          acceptsNull: false,
        };
        const isNumber = record.failure !== undefined && !/null|pointer/.test(record.failure);
        traits.isShared ||= acquisition.shared;
        traits.isKeyed ||= isKeyed(acquisition);
        traits.isPointer ||=
          (handle === 'result' && !isNumber) || Object.hasOwn(Object(handle), 'output');
        kinds.set(kind, traits);
      }
  for (const [name, { releases = [] }] of records)
    for (const release of releases)
      for (const traits of release.kinds.flatMap((kind) => kinds.get(kind) ?? [])) {
        const { length } = release.kinds;
        if (!traits.releasedBy || length < traits.releasedBy.kinds)
          traits.releasedBy = { name, kinds: length };
        traits.acceptsNull ||= Boolean(release.accepts);
      }
  return kinds;
}

const traitsOfModels = new WeakMap<KernelModel, Map<string, KindTraits>>();

/** The kernel's records, and under them those that were guessed for one patch. */
export class Knowledge {
  private readonly guessedKinds: Map<string, KindTraits>;

  constructor(
    private readonly model: KernelModel,
    private readonly guesses: ReadonlyMap<string, FunctionRecord> = new Map(),
  ) {
    this.guessedKinds = traitsOf(guesses);
  }

  record(name: string): FunctionRecord | undefined {
    return this.model.functions.get(name) ?? this.guesses.get(name);
  }

  isGuessed(name: string): boolean {
    const guess = this.guesses.get(name);
    return guess !== undefined && !guess.source && !this.model.functions.has(name);
  }

  /** Whether a plugin or config speaks of this function. */
  isDeclared(name: string): boolean {
    return this.model.declared.has(name);
  }

  constant(name: string): number | string | undefined {
    return this.model.constants.get(name);
  }

  kind(name: string): KindTraits | undefined {
    if (!traitsOfModels.has(this.model))
      traitsOfModels.set(this.model, traitsOf(this.model.functions));
    return traitsOfModels.get(this.model)!.get(name) ?? this.guessedKinds.get(name);
  }
}
