import type {
  Acquisition,
  ApiFunction,
  FunctionRecord,
  KernelPlugin,
  ResourceKind,
} from '@klpkit/sdk';
import { cConstants, sdkConstants } from './constants.ts';
import { cRecords, sdkRecords } from './records/index.ts';

export type Language = 'typescript' | 'c';

/** What a plugin or a config says of the kernel. */
export type Declarations = Pick<KernelPlugin, 'api' | 'resources' | 'functions' | 'constants'>;

const listOf = (names: string | readonly string[]): readonly string[] => [names].flat();

function natureOf({ lock, handle }: ResourceKind): Acquisition['nature'] {
  if (lock) return 'lock';
  return handle === 'argument' || handle === 'none' ? 'reference' : 'object';
}

/** A `ResourceKind` is short for a record of each function that it names. */
function recordsOfResource(resource: ResourceKind): [string, FunctionRecord][] {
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

/** The kinds that one function releases add up, as when a plugin's memory goes to `kfree`. */
function withKindsOf(earlier: FunctionRecord | undefined, record: FunctionRecord): FunctionRecord {
  const [before, ...rest] = earlier?.releases ?? [];
  const [added] = record.releases ?? [];
  if (!before || !added) return { ...earlier, ...record };
  return {
    ...earlier,
    releases: [{ ...before, kinds: [...before.kinds, ...added.kinds] }, ...rest],
  };
}

/** It surely sleeps only if it says so before anything can branch. The simulator sees the rest. */
function recordOfImplementation(implementation: ApiFunction): FunctionRecord {
  const [before, sleep] = String(implementation).split(/\b(mightSleep|waitUntil)\b/, 2);
  const mayBranch = /\b(if|for|while|switch|catch|function)\b|&&|\|\||\?|=>.*=>/s.test(before!);
  return sleep && !mayBranch ? { sleeps: true } : {};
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
    for (const [name, record] of declarations.flatMap(({ resources = [] }) =>
      resources.flatMap(recordsOfResource),
    )) {
      const isBuiltIn = record.releases && sdkRecords().has(name);
      declared.set(
        name,
        withKindsOf(declared.get(name) ?? (isBuiltIn ? builtin.get(name) : undefined), record),
      );
    }
    for (const [name, implementation] of declarations.flatMap(({ api = {} }) =>
      Object.entries(api),
    ))
      if (!declared.has(name) && !sdkRecords().has(name))
        declared.set(name, recordOfImplementation(implementation));
    for (const [name, record] of declarations.flatMap(({ functions = {} }) =>
      Object.entries(functions),
    ))
      declared.set(name, record);
    const functions = new Map([...builtin, ...declared]);
    if (language === 'typescript')
      for (const [name, record] of functions)
        if (record.typescript) functions.set(name, { ...record, ...record.typescript });
    this.functions = functions;
    this.declared = new Set(declared.keys());
    this.constants = new Map(
      [
        language === 'c' ? cConstants() : sdkConstants,
        ...declarations.map((each) => each.constants),
      ].flatMap((constants) => Object.entries(constants ?? {})),
    );
  }
}
