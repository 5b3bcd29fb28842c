import type { Acquisition, FunctionRecord, KernelPlugin, ResourceKind } from '@klpkit/sdk';
import { cConstants, sdkConstants } from './constants.ts';
import { cRecords, sdkRecords } from './records/index.ts';

export type Language = 'typescript' | 'c';

/** What a plugin or a config says of the kernel. */
export type Declarations = Pick<KernelPlugin, 'api' | 'resources' | 'functions' | 'constants'>;

const listOf = (names: string | readonly string[]): readonly string[] => [names].flat();

function natureOf({ lock, handle, failure }: ResourceKind): Acquisition['nature'] {
  if (lock) return 'lock';
  if (handle !== 'argument' && handle !== 'none') return 'object';
  return handle === 'argument' && failure === 'errno' ? 'registration' : 'reference';
}

/** A `ResourceKind` is short for a record of each function that it names. */
export function recordsOfResource(resource: ResourceKind): [string, FunctionRecord][] {
  const { handle, failure, sleeps, atomic } = resource;
  const kind = resource.name ?? listOf(resource.acquire)[0]!;
  const acquisition: Acquisition = {
    kind,
    nature: natureOf(resource),
    handle: handle === 'argument' ? [0] : handle,
    atomic,
    shared: resource.lock && atomic && handle === 'none',
  };
  const acquire: FunctionRecord = {
    acquires: [acquisition],
    sleeps,
    failure: failure === 'never' ? undefined : failure,
  };
  const release: FunctionRecord = {
    releases: [
      {
        kinds: [kind],
        handle: handle === 'none' ? handle : handle && [0],
        accepts: handle === 'result' || (!handle && failure === 'null') ? 'null' : undefined,
      },
    ],
  };
  return [
    ...listOf(resource.acquire).map((name): [string, FunctionRecord] => [name, acquire]),
    ...listOf(resource.release).map((name): [string, FunctionRecord] => [name, release]),
  ];
}

/** The kernel as one language calls it: the built-in records, under those of plugins and config. */
export class KernelModel {
  readonly functions: ReadonlyMap<string, FunctionRecord>;
  readonly constants: ReadonlyMap<string, number | string>;
  /** The functions that a plugin or config speaks of. */
  readonly declared: ReadonlySet<string>;

  constructor(language: Language, declarations: readonly Declarations[] = []) {
    const builtin = language === 'c' ? cRecords() : sdkRecords();
    const declared = new Map<string, FunctionRecord>();
    for (const { api = {}, resources = [], functions = {} } of declarations) {
      for (const name of Object.keys(api)) declared.set(name, declared.get(name) ?? {});
      for (const [name, record] of resources.flatMap(recordsOfResource)) declared.set(name, record);
      for (const [name, record] of Object.entries(functions)) declared.set(name, record);
    }
    const functions = new Map([...builtin, ...declared]);
    if (language === 'typescript')
      for (const [name, record] of functions)
        functions.set(name, { ...record, ...record.typescript });
    this.functions = functions;
    this.declared = new Set(declared.keys());
    this.constants = new Map(
      [
        language === 'c' ? cConstants : sdkConstants,
        ...declarations.map((each) => each.constants),
      ].flatMap((constants) => Object.entries(constants ?? {})),
    );
  }
}
