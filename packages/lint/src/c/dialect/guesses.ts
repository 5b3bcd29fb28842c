// Records for the functions that have none, guessed from their names and from how a patch uses them.
import { cRecords, conventions, tracepointRecords } from '@klpkit/kernel-api';
import type { Acquisition, FunctionRecord } from '@klpkit/sdk';
import { callAt, type Token } from '../source/tokens.ts';
import { HELPER_RECORDS } from './macros.ts';

type Guess = [name: string, record: FunctionRecord];

/** How a patch uses the kernel: the functions that it calls, and its source. */
export interface Usage {
  imports: ReadonlySet<string>;
  tokens: readonly Token[];
}

const LOCK = /(^|_)lock(?=_|$)/;

/** Where each name stands in the source, which can have hundreds of thousands of tokens. */
class Uses {
  private readonly positions = new Map<string, number[]>();
  /** The names that are declared as pointers. */
  private readonly pointers = new Set<string>();

  constructor(private readonly tokens: readonly Token[]) {
    for (const [index, { kind, text }] of tokens.entries()) {
      if (kind !== 'name') continue;
      if (tokens[index - 1]?.text === '*') this.pointers.add(text);
      if (tokens[index + 1]?.text === '(' && !this.positions.get(text)?.push(index))
        this.positions.set(text, [index]);
    }
  }

  /** The arguments of each call. */
  callsOf(callee: string): Token[][][] {
    return (this.positions.get(callee) ?? []).map(
      (index) => callAt(this.tokens, index)?.args ?? [],
    );
  }

  /** The last name of what each call is assigned to: `b` for `a->b = f()`. */
  resultsOf(callee: string): string[] {
    return (this.positions.get(callee) ?? []).flatMap((index) =>
      this.tokens[index - 1]?.text === '=' ? (this.tokens[index - 2]?.text ?? []) : [],
    );
  }

  /** Whether a result of `producer` is the first argument of one of these. */
  passes(producer: string, ...consumers: string[]): boolean {
    const results = this.resultsOf(producer);
    return consumers.some((callee) =>
      this.callsOf(callee).some(([first]) => results.includes(first?.at(-1)?.text ?? '')),
    );
  }

  /** How a call that gives a pointer fails. Undefined if it is not seen to give one. */
  pointerFailure(callee: string): FunctionRecord['failure'] {
    if (this.passes(callee, 'IS_ERR', 'IS_ERR_OR_NULL', 'PTR_ERR')) return 'error-pointer';
    return this.resultsOf(callee).some((name) => this.pointers.has(name)) ? 'null' : undefined;
  }

  isAlwaysDiscarded(callee: string): boolean {
    return (this.positions.get(callee) ?? []).every((index) =>
      /^([;{})]|else)$/.test(this.tokens[index - 1]?.text ?? ';'),
    );
  }
}

function pair(
  acquire: string,
  release: string,
  acquisition: Acquisition,
  failure?: FunctionRecord['failure'],
): Guess[] {
  const { kind, handle } = acquisition;
  const releases = [
    {
      kinds: [kind],
      handle: handle === 'none' || Array.isArray(handle) ? handle : [0],
      accepts: 'null-or-error' as const,
    },
  ];
  return [
    [acquire, { acquires: [acquisition], failure }],
    [release, { releases }],
  ];
}

const acquireOf = (release: string): string => release.replace(/(un|de)register/, 'register');

function registration(acquire: string, imports: ReadonlySet<string>, uses: Uses): Guess[] {
  const exact = acquire.replace('register', 'unregister');
  // `x_register_simple` and `__x_register` are undone by `x_unregister`.
  const undoes = (name: string): boolean =>
    conventions.unregisters.test(name) &&
    `${acquire.replace(/^_+/, '')}_`.startsWith(`${acquireOf(name)}_`) &&
    (acquireOf(name) === acquire || !imports.has(acquireOf(name)));
  const release = imports.has(exact) ? exact : ([...imports].find(undoes) ?? exact);
  const kind = release
    .replace(/(un|de)register/, '')
    .split('_')
    .filter(Boolean)
    .join(' ');
  const failure = uses.pointerFailure(acquire);
  if (failure ?? uses.passes(acquire, release))
    return pair(
      acquire,
      release,
      { kind, nature: 'registration', handle: 'result' },
      failure ?? 'errno',
    );
  // The arguments that both calls have say which one it is.
  const counts = [acquire, release].flatMap((name) =>
    uses.callsOf(name).map((args) => args.filter((arg) => arg.length > 0).length),
  );
  const shared = Math.min(...counts, 3);
  const handle = shared === 0 ? 'none' : Array.from({ length: shared }, (_, index) => index);
  return pair(acquire, release, { kind, nature: 'registration', handle }, 'errno');
}

/** `x_alloc` goes with `x_free`, and `x_create` with `x_destroy`, unless the patch ends it another way. */
function madeObject(acquire: string, imports: ReadonlySet<string>, uses: Uses): Guess[] {
  const release = acquire.replace('alloc', 'free').replace('create', 'destroy');
  const failure = uses.pointerFailure(acquire);
  const known = failure ? [...imports].filter((name) => cRecords().get(name)?.releases) : [];
  return failure && !uses.passes(acquire, ...known)
    ? pair(
        acquire,
        release,
        { kind: `result of \`${acquire}\``, nature: 'object', handle: 'result' },
        failure,
      )
    : [];
}

function lock(acquire: string, imports: ReadonlySet<string>, uses: Uses): Guess[] {
  const release = acquire.replace(LOCK, '$1unlock');
  const isPlain =
    uses.isAlwaysDiscarded(acquire) && !imports.has(acquire.replace(LOCK, '$1trylock'));
  const hasOtherUnlock =
    !imports.has(release) &&
    [...imports].some((name) => conventions.unlocks.test(name) && !cRecords().has(name));
  if (
    !isPlain ||
    hasOtherUnlock ||
    /^_*(try|get|find|assert)_|_(init|held)$|lockdep/.test(acquire) ||
    cRecords().has(release)
  )
    return [];
  const hasArgument = uses.callsOf(acquire).every(([first]) => first?.length);
  return pair(acquire, release, {
    kind: acquire.replaceAll('_', ' '),
    nature: 'lock',
    handle: hasArgument ? [0] : 'none',
    shared: true,
  });
}

export function guessRecords({ imports, tokens }: Usage): Map<string, FunctionRecord> {
  const certain = new Map([...HELPER_RECORDS, ...[...imports].flatMap(tracepointRecords)]);
  const unknown = [...imports].filter(
    (name) => !cRecords().has(name) && !certain.has(name) && !conventions.hasNoPair.test(name),
  );
  const uses = new Uses(tokens);
  const registrations = unknown
    .filter((name) => conventions.registers.test(name) && name !== 'register')
    .flatMap((name) => registration(name, imports, uses));
  const unpaired = unknown.filter(
    (name) =>
      conventions.unregisters.test(name) && !registrations.some(([other]) => other === name),
  );
  return new Map([
    ...unknown
      .filter((name) => conventions.constructs.test(name))
      .flatMap((name) => madeObject(name, imports, uses)),
    ...unknown.filter((name) => LOCK.test(name)).flatMap((name) => lock(name, imports, uses)),
    ...unpaired
      .filter((name) => !cRecords().has(acquireOf(name)))
      .flatMap((name) => registration(acquireOf(name), imports, uses)),
    ...registrations,
    ...certain,
  ]);
}
