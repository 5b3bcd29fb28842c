// Shorthands for writing records. Each gives entries whose keys are names with spaces between.
import type {
  Acquisition,
  ArgumentPath,
  FunctionEffect,
  FunctionRecord,
  Release,
} from '@klpkit/sdk';

export type Entries = Readonly<Record<string, FunctionRecord>>;

/** Entries under the file of Linux 6.12 that declares them. */
export type Table = readonly (readonly [source: string, ...entries: Entries[]])[];

export const SLEEPS: FunctionRecord = { sleeps: true };
export const BORROWS: FunctionRecord = { effect: { does: 'borrow' } };
export const POLLS: FunctionRecord = { effect: { does: 'poll' } };
export const RTNL = 'rtnl lock';
export const HOTPLUG = 'CPU hotplug lock';

export const words = (text: string): string[] => text.split(/\s+/).filter(Boolean);

export const does = (effect: FunctionEffect, rest?: FunctionRecord): FunctionRecord => ({
  effect,
  ...rest,
});

/** Every combination of the parts, each of which is a list of words. `-` is the empty word. */
export const spell = (...parts: string[]): string =>
  parts
    .reduce(
      (names, part) =>
        names.flatMap((name) => words(part).map((word) => name + (word === '-' ? '' : word))),
      [''],
    )
    .join(' ');

interface PairOptions {
  /** Laid over the records of the functions that take it, that give it back, and both. */
  take?: FunctionRecord;
  give?: FunctionRecord;
  both?: FunctionRecord;
  acquisition?: Partial<Acquisition>;
  release?: Partial<Release>;
}

function pair(
  acquire: string,
  release: string,
  acquisition: Acquisition,
  defaults: FunctionRecord,
  options: PairOptions,
): Entries {
  const { kind, handle } = acquisition;
  const keyed = handle === 'none' || Array.isArray(handle) ? handle : [0];
  return {
    [acquire]: {
      ...defaults,
      acquires: [{ ...acquisition, ...options.acquisition }],
      ...options.both,
      ...options.take,
    },
    ...(release && {
      [release]: {
        releases: [{ kinds: [kind], handle: keyed, ...options.release }],
        ...options.both,
        ...options.give,
      },
    }),
  };
}

/** Memory from a call that returns NULL when there is none, and sleeps if its flags let it. */
export const allocated = (
  kind: string,
  acquire: string,
  release: string,
  options: PairOptions = {},
): Entries =>
  pair(
    acquire,
    release,
    { kind, nature: 'memory', handle: 'result' },
    { failure: 'null', sleeps: 'gfp' },
    options,
  );

/** An object from a call that sleeps, and returns NULL when it fails. */
export const made = (
  kind: string,
  acquire: string,
  release: string,
  options: PairOptions = {},
): Entries =>
  pair(
    acquire,
    release,
    { kind, nature: 'object', handle: 'result' },
    { failure: 'null', sleeps: true },
    options,
  );

/** As `made`, but it fails with an error pointer. */
export const madeOrError = (
  kind: string,
  acquire: string,
  release: string,
  options: PairOptions = {},
): Entries =>
  made(kind, acquire, release, { ...options, take: { failure: 'error-pointer', ...options.take } });

/** As `made`, but it stores the object through an argument and returns 0 or an errno. */
export const stored = (
  kind: string,
  output: number,
  acquire: string,
  release: string,
  options: PairOptions = {},
): Entries =>
  pair(
    acquire,
    release,
    { kind, nature: 'object', handle: { output } },
    { failure: 'errno', sleeps: true },
    options,
  );

interface KeyedOptions extends PairOptions {
  /** The arguments that say which one. The default is the first. */
  key?: readonly ArgumentPath[] | 'none';
}

/** A registration that returns 0 or an errno. */
export const registered = (
  kind: string,
  acquire: string,
  release: string,
  options: KeyedOptions = {},
): Entries =>
  pair(
    acquire,
    release,
    { kind, nature: 'registration', handle: options.key ?? [0] },
    { failure: 'errno' },
    options,
  );

/** A registration that cannot fail. */
export const entered = (
  kind: string,
  acquire: string,
  release: string,
  options: KeyedOptions = {},
): Entries =>
  registered(kind, acquire, release, { ...options, take: { failure: undefined, ...options.take } });

/** Registrations that are each undone by the same name with `unregister`, and are called after it. */
export function registers(names: string, options: KeyedOptions = {}): Entries {
  const kindOf = (name: string): string =>
    words(name.replace('register', '').replaceAll('_', ' ')).join(' ');
  return Object.assign(
    {},
    ...words(names).map((name) =>
      registered(kindOf(name), name, name.replace('register', 'unregister'), options),
    ),
  ) as Entries;
}

export const BLOCKING: KeyedOptions = { both: SLEEPS };
export const INFALLIBLE: KeyedOptions = { take: { failure: undefined } };

/** The block is the argument `block`. `atomic` is for a chain whose functions must not sleep. */
export function notifier(
  block: number,
  atomic: boolean,
  key: readonly ArgumentPath[] = [block],
): KeyedOptions {
  const field = { argument: block, field: 'notifier_call' };
  return {
    key,
    take: {
      sleeps: !atomic,
      handlers: [
        { function: field, when: 'while-held', atomic: atomic ? 'an atomic notifier' : undefined },
      ],
    },
    give: { sleeps: true, returns: { min: 0, max: 0 } },
  };
}

export const NOTIFIER = notifier(0, false);
export const ATOMIC_NOTIFIER = notifier(0, true);

/** A count that `acquire` raises and `release` lowers. */
export const counted = (
  kind: string,
  acquire: string,
  release: string,
  options: KeyedOptions = {},
): Entries =>
  pair(acquire, release, { kind, nature: 'reference', handle: options.key ?? [0] }, {}, options);

/** A lookup that returns NULL, or else something with a reference for the caller. */
export const found = (kind: string, acquire: string, take: FunctionRecord = {}): Entries =>
  pair(acquire, '', { kind, nature: 'reference', handle: 'result' }, { failure: 'null' }, { take });

export const RETURNS_IT: KeyedOptions = { take: does({ does: 'return-argument', argument: 0 }) };
export const TRIES: KeyedOptions = { take: { failure: 'false' } };
export const NULL_IS_FINE: PairOptions = { release: { accepts: 'null' } };
export const ERRORS_ARE_FINE: PairOptions = { release: { accepts: 'null-or-error' } };

interface LockOptions extends Pick<Acquisition, 'atomic' | 'shared'> {
  key?: KeyedOptions['key'];
  /** The forms that return 0 when it is taken already, and those that a signal ends with an errno. */
  tries?: string;
  killable?: string;
}

/** A lock that sleeps, unless it is `atomic`. */
export function lock(
  kind: string,
  acquire: string,
  release: string,
  options: LockOptions = {},
): Entries {
  const { key = [0], tries, killable, atomic, shared } = options;
  const form = (names: string | undefined, record: FunctionRecord, undo: string = ''): Entries =>
    names
      ? pair(names, undo, { kind, nature: 'lock', handle: key, atomic, shared }, record, {})
      : {};
  return {
    ...form(acquire, { sleeps: !atomic }, release),
    ...form(tries, { failure: 'false' }),
    ...form(killable, { failure: 'errno', sleeps: true }),
  };
}

/** A stretch of code in which nothing may sleep. Such stretches nest. */
export const section = (kind: string, acquire: string, release: string): Entries =>
  lock(kind, acquire, release, { key: 'none', atomic: true, shared: true });

/** A state of the running task that it must leave before it returns, and in which it may sleep. */
export const mode = (
  kind: string,
  acquire: string,
  release: string,
  key: KeyedOptions['key'] = 'none',
): Entries => pair(acquire, release, { kind, nature: 'lock', handle: key, shared: true }, {}, {});
