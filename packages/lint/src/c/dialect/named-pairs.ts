import type { LintResource } from '../../knowledge.ts';
import { callAt, type Token } from '../source/tokens.ts';

const REGISTER = /^(\w+_)?register(_\w+)?$/;
const UNREGISTER = /^(\w+_)?(?:un|de)register(_\w+)?$/;
/** Part of enabling, undone by the kernel, or about a hardware register. */
const NO_PAIR = /^(klp|devm)_|(^|_)(read|write|get|set|is|can|synchronize)_\w*register|_init$/;
/** Their first argument is a list or a parent, and the second is what is registered. */
const INTO_FIRST_ARGUMENT = /notifier_chain|_notifier_(net|dev_net)$/;
const SLEEPS =
  /k(ret)?probe|ftrace_function|trace|pernet|filesystem|genl|misc|blocking_notifier|driver/;
const CONSTRUCTOR = /(^|_)(alloc|create)(_|$)/;
const LOCK = /(^|_)lock(?=_|$)/;

/** How a patch uses the kernel: the functions that it calls, and its source. */
export interface Usage {
  imports: ReadonlySet<string>;
  tokens: readonly Token[];
}

const acquireOf = (release: string): string => release.replace(/(un|de)register/, 'register');

/** The last name of the first argument in each call of `callee`: `b` for `f(a->b)`. */
function firstArguments(callee: RegExp, tokens: readonly Token[]): (string | undefined)[] {
  return tokens.flatMap((token, index) =>
    callee.test(token.text) ? callAt(tokens, index)?.args[0]?.at(-1)?.text : [],
  );
}

/** The last name of what each call of `callee` is assigned to. */
function resultsOf(callee: string, tokens: readonly Token[]): string[] {
  return tokens.flatMap((token, index) =>
    token.text === callee && tokens[index - 1]?.text === '=' ? (tokens[index - 2]?.text ?? []) : [],
  );
}

/** A registration whose result is later given to `release` returns its handle. */
function conventionOf(acquire: string, release: string, { tokens }: Usage): Partial<LintResource> {
  const results = resultsOf(acquire, tokens);
  const givenTo = (callee: RegExp): boolean =>
    firstArguments(callee, tokens).some((name) => name !== undefined && results.includes(name));
  if (givenTo(/^(IS_ERR|IS_ERR_OR_NULL|PTR_ERR)$/))
    return { handle: 'result', failure: 'error-pointer' };
  const declared = (name: string): boolean =>
    tokens.some((token, index) => token.text === name && tokens[index - 1]?.text === '*');
  if (results.some(declared)) return { handle: 'result', failure: 'null' };
  if (givenTo(new RegExp(`^${release}$`))) return { handle: 'result', failure: 'errno' };
  const position = Number(INTO_FIRST_ARGUMENT.test(acquire));
  return {
    handle: 'argument',
    failure: 'errno',
    acquireArgument: position,
    releaseArgument: position,
  };
}

function registration(acquire: string, usage: Usage): LintResource {
  const exact = acquire.replace('register', 'unregister');
  // `x_register_simple` and `__x_register` are undone by `x_unregister`.
  const undoes = (name: string): boolean =>
    UNREGISTER.test(name) && `${acquire.replace(/^_+/, '')}_`.startsWith(`${acquireOf(name)}_`);
  const imports = [...usage.imports];
  const hasOwnAcquire = (name: string): boolean =>
    acquireOf(name) !== acquire && usage.imports.has(acquireOf(name));
  const release = usage.imports.has(exact)
    ? exact
    : (imports.find((name) => undoes(name) && !hasOwnAcquire(name)) ?? exact);
  const name = release
    .replace(/(un|de)register/, '')
    .split('_')
    .filter(Boolean)
    .join(' ');
  return {
    name,
    acquire,
    release,
    sleeps: SLEEPS.test(acquire),
    ...conventionOf(acquire, release, usage),
  };
}

/** `x_alloc` with `x_free`, or `x_create` with `x_destroy`, if the patch gives one's result to the other. */
function madeObject(acquire: string, usage: Usage): LintResource[] {
  const release = acquire.replace('alloc', 'free').replace('create', 'destroy');
  const handles = firstArguments(new RegExp(`^${release}$`), usage.tokens);
  const results = resultsOf(acquire, usage.tokens);
  const convention = conventionOf(acquire, release, usage);
  const isPair = usage.imports.has(release) && results.some((result) => handles.includes(result));
  if (!isPair || convention.failure === 'errno') return [];
  return [{ name: `result of \`${acquire}\``, acquire, release, ...convention }];
}

/** `x_lock` is known to be a lock only if the patch also calls `x_unlock`. */
function lock(acquire: string, { imports }: Usage): LintResource[] {
  const release = acquire.replace(LOCK, '$1unlock');
  if (!imports.has(release) || /^_*(try|get|find)_/.test(acquire)) return [];
  return [
    {
      name: acquire.replaceAll('_', ' '),
      acquire,
      release,
      handle: 'argument',
      lock: true,
      counted: true,
    },
  ];
}

/** The pairs that names show, among the functions that `isKnown` does not know. */
export function namedPairs(usage: Usage, isKnown: (name: string) => boolean): LintResource[] {
  const unknown = [...usage.imports].filter((name) => !isKnown(name) && !NO_PAIR.test(name));
  const acquires = unknown.filter((name) => REGISTER.test(name) && name !== 'register');
  const registrations = acquires.map((acquire) => registration(acquire, usage));
  const unpaired = unknown
    .filter(
      (name) => UNREGISTER.test(name) && !registrations.some(({ release }) => release === name),
    )
    .map(acquireOf);
  const isAlwaysDiscarded = (name: string): boolean =>
    usage.tokens.every(
      (token, index) =>
        token.text !== name || /^([;{})]|else)$/.test(usage.tokens[index - 1]?.text ?? ';'),
    );
  const hasTryForm = (name: string): boolean => usage.imports.has(name.replace(LOCK, '$1trylock'));
  const locks = unknown.filter(
    (name) => LOCK.test(name) && isAlwaysDiscarded(name) && !hasTryForm(name),
  );
  return [
    ...registrations,
    ...unpaired.map((acquire) => registration(acquire, usage)),
    ...unknown
      .filter((name) => CONSTRUCTOR.test(name) && !isKnown(name.replace('alloc', 'free')))
      .flatMap((name) => madeObject(name, usage)),
    ...locks.flatMap((acquire) => lock(acquire, usage)),
  ];
}
