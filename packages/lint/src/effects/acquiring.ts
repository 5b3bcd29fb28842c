import type { Acquisition, ArgumentPath, FunctionBehaviour } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { deedOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import {
  type Atom,
  NOTHING,
  type Value,
  isReference,
  isUnknown,
  just,
  keyOf,
  nameOf,
  only,
} from '../analysis/values.ts';
import { type Knowledge, isKeyed } from '../knowledge.ts';
import type { Accounts } from './accounts.ts';
import { eachKey } from './arguments.ts';
import type { FailedResults } from './failed-results.ts';
import type { Holding, NewHolding, PathLedger } from './path-ledger.ts';

const pathsOf = ({ handle }: Acquisition): readonly ArgumentPath[] =>
  Array.isArray(handle) ? handle : [];

const outputOf = ({ handle }: Acquisition): number | undefined =>
  typeof handle === 'object' && 'output' in handle ? handle.output : undefined;

export const aliasKey = (kind: string, key: readonly Atom[]): string =>
  `${kind} ${key.map((atom) => keyOf(atom ?? 0)).join()}`;

/** The calls that can fail, and what those that succeed take. */
export class Acquiring {
  /** What can be released by other arguments than its handle. */
  readonly aliases = new Map<string, Holding[]>();

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly accounts: Accounts,
    private readonly knowledge: Knowledge,
    private readonly failures: FailedResults,
  ) {}

  /** Parts the paths on which a call fails from those on which `succeed` gives its result. */
  attempt(
    { failure, acquires = [] }: FunctionBehaviour,
    call: KernelCall,
    succeed: () => Value,
  ): Value {
    const { machine } = this.interpreter;
    if (!failure) return succeed();
    const [first] = acquires;
    const keyed =
      first && (first.handle === 'none' || Array.isArray(first.handle)) ? first : undefined;
    return eachKey(this.interpreter, call, keyed ? pathsOf(keyed) : [], (key) => {
      const account = keyed && this.accounts.of(keyed.kind, keyed.nature, key);
      // Nothing can be done about a failure to put back what the kernel had.
      const fails = account?.borrowed ? NEVER : this.mayFail(failure, call, first);
      const isTry = account && (failure === 'false' || failure === 'true');
      const failed = (): Atom =>
        failure === 'null'
          ? null
          : failure === 'false' || failure === 'true'
            ? Number(failure === 'true')
            : machine.unknowns.errno();
      return machine.branch(
        isTry ? machine.logic.or(fails, this.accounts.exhausted(account, keyed)) : fails,
        () => {
          const result = failed();
          const isPointer = failure === 'null' || failure === 'error-pointer';
          if (isPointer && !this.knowledge.isGuessed(call.name)) this.failures.add(call, result);
          return just(result);
        },
        succeed,
      );
    });
  }

  /** What a call that can fail, or that takes something, returns when it succeeds. */
  resultOf({ failure, returns, acquires = [] }: FunctionBehaviour, { name }: KernelCall): Atom {
    const { unknowns } = this.interpreter.machine;
    const [first] = acquires;
    const handle = first ? first.handle : 'none';
    if (
      failure === 'null' ||
      failure === 'error-pointer' ||
      (handle === 'result' && !failure && !returns)
    )
      return first ? this.newObject(name) : unknowns.fresh(`${name}()`, 'call', 1);
    if (!failure) return unknowns.fresh(`${name}()`, 'call', returns?.min, returns?.max);
    const least = returns?.min ?? Number(failure === 'false');
    const most = returns ? (returns.max ?? Infinity) : handle === 'result' ? Infinity : least;
    // A result that identifies the resource needs an identity of its own, even when it is 0.
    const isHandle = handle === 'result' || handle === undefined;
    return least === most && !isHandle ? least : unknowns.fresh(`${name}()`, 'data', least, most);
  }

  /** Takes all that a call acquires, and returns what it took first on each path. */
  take(behaviour: FunctionBehaviour, call: KernelCall, result: Atom): Holding[] {
    const taken: Holding[] = [];
    const guessed: NewHolding['guessed'] = this.knowledge.isGuessed(call.name)
      ? {
          suspicion: { type: 'guessed-pair', acquire: call.name },
          arguments: call.args.map(only).filter(isReference),
        }
      : undefined;
    const takeFrom = (index: number, beside?: Holding): void => {
      const acquisition = behaviour.acquires?.[index];
      if (!acquisition) return;
      const { within } = acquisition;
      eachKey(
        this.interpreter,
        call,
        [...pathsOf(acquisition), ...(within === undefined ? [] : [within])],
        (key) => {
          const common = {
            acquisition,
            takenBy: call.name,
            given: call.args.filter((_, position) => position !== outputOf(acquisition)),
            guessed,
            beside,
            within: within === undefined ? undefined : key.pop(),
            mayHaveFailed: !behaviour.failure,
          };
          const holding =
            key.length > 0 || acquisition.handle === 'none'
              ? this.takeByKey(common, key, call)
              : this.takeByResult(common, this.storeOutput(acquisition, call) ?? result, call);
          if (holding && index === 0) taken.push(holding);
          takeFrom(index + 1, beside ?? holding);
        },
      );
    };
    takeFrom(0);
    return taken;
  }

  private takeByKey(
    what: Parameters<Accounts['take']>[1],
    key: Atom[],
    { at }: KernelCall,
  ): Holding | undefined {
    const { machine, operators } = this.interpreter;
    const { kind, nature } = what.acquisition;
    const [handle] = key;
    // A reference to a part of something that was looked up is one to the whole.
    const owner = key.length === 1 ? this.ledger.ownerOf(handle) : undefined;
    const account = this.accounts.of(
      kind,
      nature,
      owner?.thing.kind === kind ? [owner.result] : key,
    );
    const holding = this.accounts.take(account, what, at);
    // There is no reference to null.
    const isPointer = isUnknown(handle) || this.knowledge.kind(kind)?.acceptsNull;
    if (holding && nature === 'reference' && key.length === 1 && isPointer)
      this.ledger.lose([holding], 'handedOver', machine.logic.not(operators.truth(just(handle))));
    return holding;
  }

  private takeByResult(
    what: Parameters<Accounts['take']>[1],
    result: Atom,
    call: KernelCall,
  ): Holding {
    const { acquisition } = what;
    const { kind, nature, alias } = acquisition;
    const group = `${call.name} ${this.interpreter.machine.routeTo(call.at)}`;
    if (isKeyed(acquisition)) {
      const account = Object.assign(this.accounts.of(kind, nature, [result]), { group });
      return this.accounts.take(account, { ...what, result }, call.at)!;
    }
    const handle = acquisition.handle ? undefined : only(call.args[0]);
    const name = handle === undefined || handle === null ? undefined : nameOf(handle);
    const holding = this.ledger.take(
      { ...what, thing: { kind, nature, name }, group, handle, result },
      call.at,
    );
    if (alias)
      eachKey(this.interpreter, call, alias, (key) => {
        if (typeof key[0] === 'string') holding.thing.name = key[0];
        this.checkNameIsFree(holding, this.aliases.get(aliasKey(kind, key)) ?? []);
        this.aliases.set(aliasKey(kind, key), [
          ...(this.aliases.get(aliasKey(kind, key)) ?? []),
          holding,
        ]);
      });
    return holding;
  }

  /** Versions of a patch are loaded together during an upgrade. */
  private checkNameIsFree(second: Holding, namesakes: readonly Holding[]): void {
    const { machine } = this.interpreter;
    for (const first of namesakes.filter(
      ({ run }) => run.actor.version !== second.run.actor.version,
    ))
      machine.journal.fault({
        group: `name ${second.thing.kind} ${second.thing.name}`,
        rank: 'taken twice',
        guard: machine.within(first.held),
        doubt: first.escaped,
        explain: () => ({
          type: 'name-taken',
          ...deedOf(second),
          thing: second.thing,
          first: deedOf(first),
        }),
      });
  }

  private storeOutput(acquisition: Acquisition, { name, args, at }: KernelCall): Atom {
    const { machine, memory, access } = this.interpreter;
    const output = outputOf(acquisition);
    if (output === undefined) return undefined;
    const made = this.newObject(name);
    machine.each(args[output] ?? NOTHING, (pointer) =>
      memory.write(memory.pointee(access.open(pointer, at))!, just(made), at),
    );
    return made;
  }

  private newObject(name: string): Atom {
    const isZeroed = this.knowledge.record(name)?.acquires?.[0]?.nature === 'memory';
    return Object.assign(this.interpreter.memory.place(''), {
      unset: isZeroed ? 'zero' : 'unknown',
    } as const);
  }

  private mayFail(
    failure: FunctionBehaviour['failure'],
    { name, at, isTrusted, discarded }: KernelCall,
    first: Acquisition | undefined,
  ): Guard {
    const { machine } = this.interpreter;
    if (discarded && !first) return NEVER;
    // What a search finds is up to the system, which also bounds a loop that goes on searching.
    if (first?.nature === 'reference' && first.handle === 'result' && failure === 'null')
      return machine.mayFail(name, at, 'input');
    // What is removed by its name needs no result to be kept.
    if (isTrusted && first?.alias) return NEVER;
    if (!isTrusted || failure !== 'errno') return machine.mayFail(name, at);
    if (!machine.inKernelCode && !this.knowledge.isGuessed(name))
      machine.journal.notice({ type: 'result-ignored', actor: machine.run.actor, at, name });
    return NEVER;
  }
}
