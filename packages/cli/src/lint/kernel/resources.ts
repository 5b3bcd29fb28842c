import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { callbackOf } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  type Value,
  isGuess,
  isUnknown,
  just,
  only,
} from '../analysis/values.ts';
import { namesIn, resourceName } from '../catalog.ts';
import type { LintResource } from '../knowledge.ts';
import { Accounts } from './accounts.ts';
import { allocationSleeps, checkSleep } from './context.ts';
import type { Holding, Ledger } from './ledger.ts';
import { explainRelease, note, subjectOf, verbsOf } from './wording.ts';

const isNamedByArgument = ({ handle }: LintResource): boolean =>
  handle === 'argument' || handle === 'none';

/** Acquires and releases what a `ResourceKind` describes. */
export class Resources {
  readonly accounts: Accounts;
  readonly #e: Interpreter;
  readonly #m: Machine;
  readonly #ledger: Ledger;

  constructor(interpreter: Interpreter, ledger: Ledger) {
    this.#e = interpreter;
    this.#m = interpreter.m;
    this.#ledger = ledger;
    this.accounts = new Accounts(this.#m, ledger);
  }

  /** `onSuccess` runs on the paths that get the resource. */
  acquire(resource: LintResource, call: KernelCall, onSuccess: (result: Value) => void): Value {
    const m = this.#m;
    const { name, args, at } = call;
    if (resource.sleeps)
      checkSleep(
        m,
        this.#ledger,
        name,
        at,
        resource.sleeps === 'gfp' ? allocationSleeps(m, args) : ALWAYS,
      );
    const argument =
      resource.handle === 'none' ? just(null) : (args[resource.acquireArgument ?? 0] ?? NOTHING);
    const attempt = (fails: Guard, take: (result: Atom) => void): Value =>
      m.branch(
        fails,
        () => just(this.#failureOf(resource)),
        () => {
          const result = this.#successOf(resource, name);
          take(result);
          onSuccess(just(result));
          return just(result);
        },
      );
    if (!isNamedByArgument(resource)) {
      const group = `${name} ${m.routeTo(at)}`;
      const handle = resource.handle ? undefined : only(argument);
      const kind = resourceName(resource);
      return attempt(this.#mayFail(resource, call), (result) =>
        this.#ledger.take({ kind, group, resource, handle, result }, at),
      );
    }
    return m.each(argument, (handle) => {
      const account = this.accounts.of(resource, handle);
      const isTry = resource.failure === 'false' || resource.failure === 'true';
      // Nothing can be done about a failure to put back what the kernel had.
      const fails = account.borrowed ? NEVER : this.#mayFail(resource, call);
      return attempt(isTry ? m.logic.or(fails, this.accounts.exhausted(account)) : fails, () =>
        this.accounts.take(account, resource, at),
      );
    });
  }

  /** `resources` are all the kinds that this function releases. */
  release(resources: readonly LintResource[], call: KernelCall): void {
    const resource = resources[0]!;
    const argument =
      resource.handle === 'none' ? just(null) : call.args[resource.releaseArgument ?? 0];
    this.#m.each(argument ?? NOTHING, (handle) => {
      const owner = this.#ledger.ownerOf(handle);
      const byArgument = resources.find(isNamedByArgument);
      if (byArgument && !(owner && resources.includes(owner.resource!)))
        this.accounts.give(this.accounts.of(byArgument, handle), call.at);
      else if (owner && (resource.handle || resources.includes(owner.resource!)))
        this.#releaseResult(owner, resources, call);
      else if (isGuess(handle)) this.#ledger.lose(this.#holdingsOf(resources));
      else if (!resource.handle) this.#releaseLoosely(resource, argument ? [handle] : [], call.at);
    });
  }

  /** Reports a use of something that has been released. */
  touch(object: Place, at: SourceLocation): void {
    const m = this.#m;
    const holding = this.#ledger.ownerOf(object);
    if (!holding?.releases.length || (m.inKernelCode && holding.run === m.run)) return;
    const use = m.step(at, m.logic.without(m.within(holding.guard), holding.held));
    const { released } = verbsOf(holding);
    m.journal.fault({
      group: holding.group,
      rank: 'use',
      guard: use.guard,
      explain: (onPath) => {
        const release = holding.releases.find(({ guard }) => onPath(guard))!;
        return {
          kind: 'use-after-free',
          location: use.at,
          subject: subjectOf(holding),
          detail: `is used after free: ${use.run.label} uses it once ${release.run.label} has ${released} it`,
          callback: callbackOf(use.run),
          notes: [note(release.at, `${released} here`)],
        };
      },
    });
  }

  #holdingsOf(resources: readonly LintResource[]): Holding[] {
    const kinds = resources.map(resourceName);
    return [...this.#ledger.holdings, ...this.#ledger.locks].filter(({ kind }) =>
      kinds.includes(kind),
    );
  }

  #releaseResult(
    holding: Holding,
    resources: readonly LintResource[],
    { name, at }: KernelCall,
  ): void {
    const m = this.#m;
    this.#ledger.attempt(holding.group, at);
    const released = m.step(at, this.#ledger.give(holding, at));
    if (m.run.role === 'handler' || (m.inKernelCode && holding.run === m.run)) return;
    this.#reportUnheld(holding, [holding], at, m.logic.without(m.path, released.guard));
    if (resources.some((resource) => resourceName(resource) === holding.kind)) return;
    const [right] = namesIn(holding.resource!.release);
    m.journal.fault({
      group: holding.group,
      rank: 'release',
      guard: released.guard,
      explain: () => ({
        kind: 'unmatched-release',
        location: at,
        subject: subjectOf(holding),
        detail: `is released with the wrong function: it needs \`${right}\`, not \`${name}\``,
        callback: callbackOf(released.run),
        notes: [note(holding.at, `${verbsOf(holding).taken} here`)],
      }),
    });
  }

  /** For a kind that does not say what identifies it: the same argument, or else the latest. */
  #releaseLoosely(resource: LintResource, argument: [Atom] | [], at: SourceLocation): void {
    const m = this.#m;
    const [handle] = argument;
    const all = this.#holdingsOf([resource]);
    const named = argument.length > 0 ? all.filter((holding) => holding.handle === handle) : [];
    // A variable that never got a result is like `kfree(NULL)`.
    if (argument.length > 0 && named.length === 0 && !handle) return;
    const candidates = named.length > 0 ? named : all;
    for (const group of new Set(candidates.map((holding) => holding.group)))
      this.#ledger.attempt(group, at);
    const left = this.accounts.giveLatest(candidates, at);
    const isSure =
      argument.length === 0 || named.length > 0 || (all.length === 0 && !isUnknown(handle));
    if (!isSure || m.inKernelCode || m.run.role === 'handler') return;
    const kind = resourceName(resource);
    this.#reportUnheld(
      candidates.at(-1) ?? { kind, group: kind, resource, handle },
      candidates,
      at,
      left,
    );
  }

  #reportUnheld(
    what: Pick<Holding, 'kind' | 'group' | 'resource' | 'handle'>,
    holdings: Holding[],
    at: SourceLocation,
    guard: Guard,
  ): void {
    const release = this.#m.step(at, guard);
    this.#m.journal.fault({
      group: what.group,
      rank: 'release',
      guard,
      explain: (onPath) => explainRelease(what, release, holdings, onPath),
    });
  }

  #mayFail({ failure = 'never' }: LintResource, { name, at, discarded }: KernelCall): Guard {
    const m = this.#m;
    if (failure === 'never') return NEVER;
    // Linux's own code drops the result of many registrations, which cannot fail in practice.
    if (discarded && failure === 'errno' && m.isC) {
      if (!m.inKernelCode)
        m.journal.notice(
          'unchecked-failure',
          at,
          `\`${name}\``,
          `can fail, and ${m.run.label} ignores its result`,
        );
      return NEVER;
    }
    return m.mayFail(name, at);
  }

  #failureOf({ failure }: LintResource): Atom {
    if (failure === 'null') return null;
    if (failure === 'false' || failure === 'true') return Number(failure === 'true');
    return this.#m.unknowns.errno();
  }

  #successOf(resource: LintResource, name: string): Atom {
    const { failure, handle } = resource;
    const { unknowns } = this.#m;
    if (
      failure === 'null' ||
      failure === 'error-pointer' ||
      (handle === 'result' && failure !== 'errno')
    )
      return Object.assign(this.#e.memory.place(''), {
        unset: /alloc/.test(name) ? 'zero' : 'unknown',
      } as const);
    // A result that identifies the resource needs an identity of its own, even when it is 0.
    if (!isNamedByArgument(resource) && failure && failure !== 'never') {
      const least = Number(failure === 'false');
      return unknowns.fresh(`${name}()`, 'data', least, handle === 'result' ? Infinity : least);
    }
    if (failure === 'errno' || failure === 'true') return 0;
    return failure === 'false' ? 1 : unknowns.fresh(`${name}()`, 'call');
  }
}
