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
  private readonly interpreter: Interpreter;
  private readonly machine: Machine;
  private readonly ledger: Ledger;

  constructor(interpreter: Interpreter, ledger: Ledger) {
    this.interpreter = interpreter;
    this.machine = interpreter.machine;
    this.ledger = ledger;
    this.accounts = new Accounts(this.machine, ledger);
  }

  /** `onSuccess` runs on the paths that get the resource. */
  acquire(resource: LintResource, call: KernelCall, onSuccess: (result: Value) => void): Value {
    const machine = this.machine;
    const { name, args, at } = call;
    if (resource.sleeps)
      checkSleep(
        machine,
        this.ledger,
        name,
        at,
        resource.sleeps === 'gfp' ? allocationSleeps(machine, args) : ALWAYS,
      );
    const argument =
      resource.handle === 'none' ? just(null) : (args[resource.acquireArgument ?? 0] ?? NOTHING);
    const attempt = (fails: Guard, take: (result: Atom) => void): Value =>
      machine.branch(
        fails,
        () => just(this.failureOf(resource)),
        () => {
          const result = this.successOf(resource, name);
          take(result);
          onSuccess(just(result));
          return just(result);
        },
      );
    if (!isNamedByArgument(resource)) {
      const group = `${name} ${machine.routeTo(at)}`;
      const handle = resource.handle ? undefined : only(argument);
      const kind = resourceName(resource);
      return attempt(this.mayFail(resource, call), (result) =>
        this.ledger.take({ kind, group, resource, handle, result }, at),
      );
    }
    return machine.each(argument, (handle) => {
      const account = this.accounts.of(resource, handle);
      const isTry = resource.failure === 'false' || resource.failure === 'true';
      // Nothing can be done about a failure to put back what the kernel had.
      const fails = account.borrowed ? NEVER : this.mayFail(resource, call);
      return attempt(
        isTry ? machine.logic.or(fails, this.accounts.exhausted(account)) : fails,
        () => this.accounts.take(account, resource, at),
      );
    });
  }

  /** `resources` are all the kinds that this function releases. */
  release(resources: readonly LintResource[], call: KernelCall): void {
    const resource = resources[0]!;
    const argument =
      resource.handle === 'none' ? just(null) : call.args[resource.releaseArgument ?? 0];
    this.machine.each(argument ?? NOTHING, (handle) => {
      const owner = this.ledger.ownerOf(handle);
      const byArgument = resources.find(isNamedByArgument);
      if (byArgument && !(owner && resources.includes(owner.resource!)))
        this.accounts.give(this.accounts.of(byArgument, handle), call.at);
      else if (owner && (resource.handle || resources.includes(owner.resource!)))
        this.releaseResult(owner, resources, call);
      else if (isGuess(handle)) this.ledger.lose(this.holdingsOf(resources));
      else if (!resource.handle) this.releaseLoosely(resource, argument ? [handle] : [], call.at);
    });
  }

  /** Reports a use of something that has been released. */
  touch(object: Place, at: SourceLocation): void {
    const machine = this.machine;
    const holding = this.ledger.ownerOf(object);
    if (!holding?.releases.length || (machine.inKernelCode && holding.run === machine.run)) return;
    const use = machine.step(
      at,
      machine.logic.without(machine.within(holding.guard), holding.held),
    );
    const { released } = verbsOf(holding);
    machine.journal.fault({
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

  private holdingsOf(resources: readonly LintResource[]): Holding[] {
    const kinds = resources.map(resourceName);
    return [...this.ledger.holdings, ...this.ledger.locks].filter(({ kind }) =>
      kinds.includes(kind),
    );
  }

  private releaseResult(
    holding: Holding,
    resources: readonly LintResource[],
    { name, at }: KernelCall,
  ): void {
    const machine = this.machine;
    this.ledger.attempt(holding.group, at);
    const released = machine.step(at, this.ledger.give(holding, at));
    if (machine.run.role === 'handler' || (machine.inKernelCode && holding.run === machine.run))
      return;
    this.reportUnheld(holding, [holding], at, machine.logic.without(machine.path, released.guard));
    if (resources.some((resource) => resourceName(resource) === holding.kind)) return;
    const [right] = namesIn(holding.resource!.release);
    machine.journal.fault({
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
  private releaseLoosely(resource: LintResource, argument: [Atom] | [], at: SourceLocation): void {
    const machine = this.machine;
    const [handle] = argument;
    const all = this.holdingsOf([resource]);
    const named = argument.length > 0 ? all.filter((holding) => holding.handle === handle) : [];
    // A variable that never got a result is like `kfree(NULL)`.
    if (argument.length > 0 && named.length === 0 && !handle) return;
    const candidates = named.length > 0 ? named : all;
    for (const group of new Set(candidates.map((holding) => holding.group)))
      this.ledger.attempt(group, at);
    const left = this.accounts.giveLatest(candidates, at);
    const isSure =
      argument.length === 0 || named.length > 0 || (all.length === 0 && !isUnknown(handle));
    if (!isSure || machine.inKernelCode || machine.run.role === 'handler') return;
    const kind = resourceName(resource);
    this.reportUnheld(
      candidates.at(-1) ?? { kind, group: kind, resource, handle },
      candidates,
      at,
      left,
    );
  }

  private reportUnheld(
    what: Pick<Holding, 'kind' | 'group' | 'resource' | 'handle'>,
    holdings: Holding[],
    at: SourceLocation,
    guard: Guard,
  ): void {
    const release = this.machine.step(at, guard);
    this.machine.journal.fault({
      group: what.group,
      rank: 'release',
      guard,
      explain: (onPath) => explainRelease(what, release, holdings, onPath),
    });
  }

  private mayFail({ failure = 'never' }: LintResource, { name, at, discarded }: KernelCall): Guard {
    const machine = this.machine;
    if (failure === 'never') return NEVER;
    // Linux's own code drops the result of many registrations, which cannot fail in practice.
    if (discarded && failure === 'errno' && machine.isC) {
      if (!machine.inKernelCode)
        machine.journal.notice(
          'unchecked-failure',
          at,
          `\`${name}\``,
          `can fail, and ${machine.run.label} ignores its result`,
        );
      return NEVER;
    }
    return machine.mayFail(name, at);
  }

  private failureOf({ failure }: LintResource): Atom {
    if (failure === 'null') return null;
    if (failure === 'false' || failure === 'true') return Number(failure === 'true');
    return this.machine.unknowns.errno();
  }

  private successOf(resource: LintResource, name: string): Atom {
    const { failure, handle } = resource;
    const { unknowns } = this.machine;
    if (
      failure === 'null' ||
      failure === 'error-pointer' ||
      (handle === 'result' && failure !== 'errno')
    )
      return Object.assign(this.interpreter.memory.place(''), {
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
