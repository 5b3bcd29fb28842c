import type { FunctionBehaviour, SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall, Outside } from '../analysis/interpreter.ts';
import type { Reach } from '../analysis/reach.ts';
import {
  type Atom,
  type Closure,
  NOTHING,
  type Place,
  type Value,
  isOwn,
  isPlace,
  isReference,
  isUnknown,
  just,
  nameOf,
  only,
} from '../analysis/values.ts';
import { WRITABLE } from '../ir.ts';
import type { Knowledge } from '../knowledge.ts';
import { locationKey } from '../location.ts';
import { Accounts } from './accounts.ts';
import { Acquiring } from './acquiring.ts';
import { eachVariant } from './arguments.ts';
import { checkBorrowed, checkLeaks } from './balance.ts';
import { checkEarlyArguments, checkEarlyUse } from './coming.ts';
import { TaskContext } from './context.ts';
import { DeferredCode } from './deferred.ts';
import { type Subsystems, applyEffect } from './effects.ts';
import { FailedResults } from './failed-results.ts';
import { Globals } from './globals.ts';
import { Handlers } from './handlers.ts';
import { Layouts } from './layouts.ts';
import { Lists } from './lists.ts';
import { PatchModules } from './patch-modules.ts';
import { PathLedger } from './path-ledger.ts';
import { Releasing } from './releasing.ts';
import { Removal } from './removal.ts';
import { Runner } from './runner.ts';
import { ShadowMisuse } from './shadow-misuse.ts';
import { Shadows } from './shadows.ts';
import { States } from './states.ts';
import { StoredPointers } from './stored-pointers.ts';
import { Tunables } from './tunables.ts';
import { UnknownCode, stableResult } from './unknown-code.ts';

/** Answers a call of one of a language's own functions, or gives undefined. */
export type Builtins = (interpreter: Interpreter, call: KernelCall) => Value | undefined;

/** The kernel as the analysis sees it: answers the patch's calls from their records. */
export class AbstractKernel implements Outside, Subsystems {
  readonly ledger: PathLedger;
  readonly accounts: Accounts;
  readonly globals: Globals;
  readonly runner: Runner;
  readonly deferred: DeferredCode;
  readonly handlers: Handlers;
  readonly shadows: Shadows;
  readonly states: States;
  readonly lists: Lists;
  readonly tunables: Tunables;
  readonly unknownCode: UnknownCode;
  readonly modules: PatchModules;
  readonly layouts: Layouts;
  readonly removal: Removal;
  readonly failures: FailedResults;
  /** Functions that are answered before any record is asked. */
  readonly intrinsics = new Map<string, (call: KernelCall) => Value>();
  private readonly context: TaskContext;
  private readonly shadowMisuse: ShadowMisuse;
  private readonly acquiring: Acquiring;
  private readonly releasing: Releasing;

  constructor(
    readonly interpreter: Interpreter,
    readonly knowledge: Knowledge,
    private readonly builtins?: Builtins,
  ) {
    const { machine, memory } = interpreter;
    const ledger = (this.ledger = new PathLedger(machine, memory));
    const context = (this.context = new TaskContext(machine, ledger, knowledge));
    this.accounts = new Accounts(machine, ledger, context);
    const modules = (this.modules = new PatchModules(machine));
    this.layouts = new Layouts(machine, modules);
    this.globals = new Globals(interpreter, ledger, modules);
    const pointers = new StoredPointers(interpreter, modules, this.globals, ledger);
    this.removal = new Removal(interpreter, ledger, modules, pointers);
    this.shadowMisuse = new ShadowMisuse(machine);
    this.runner = new Runner(interpreter, ledger, context, this.globals);
    this.failures = new FailedResults(machine);
    this.acquiring = new Acquiring(interpreter, ledger, this.accounts, knowledge, this.failures);
    this.releasing = new Releasing(
      interpreter,
      ledger,
      this.accounts,
      this.acquiring.aliases,
      context,
      knowledge,
    );
    this.deferred = new DeferredCode(machine, ledger, this.runner, context, knowledge);
    this.handlers = new Handlers(interpreter, ledger, this.runner);
    this.shadows = new Shadows(interpreter, ledger, context, this.shadowMisuse, this.layouts);
    this.states = new States(interpreter, ledger, modules, this.layouts);
    this.lists = new Lists(interpreter, ledger, pointers);
    this.tunables = new Tunables(interpreter, ledger);
    this.unknownCode = new UnknownCode(
      interpreter,
      ledger,
      knowledge,
      this.deferred,
      this.shadows,
      this.globals,
    );
    interpreter.outside = this;
    this.runner.onReturn = () => this.deferred.finishStarted();
    this.releasing.onGone = (handle) => this.deferred.interleave(handle);
    memory.onKernelRead = (place) => this.globals.watchRead(place);
    memory.onWrite = (write) => {
      ledger.watch(write);
      this.globals.watch(write);
      this.states.watch(write);
      if (write.place.origin) pointers.watch(write);
    };
    this.intrinsics.set(WRITABLE, (call) => {
      const variable = only(call.args[0]);
      if (isPlace(variable)) this.tunables.add(variable, nameOf(variable), call);
      return NOTHING;
    });
  }

  lookUp(name: string): Atom {
    const { knowledge } = this;
    return (
      knowledge.constant(name) ??
      (knowledge.record(name) && this.interpreter.machine.external(name))
    );
  }

  claims(name: string): boolean {
    const record = this.knowledge.isDeclared(name) ? this.knowledge.record(name) : undefined;
    return Boolean(record?.acquires ?? record?.releases);
  }

  touch(object: Place | Closure, at: SourceLocation): void {
    this.modules.touch(object, at);
    if (object.kind === 'closure') return;
    this.releasing.touch(object, at);
    this.shadows.touch(object, at);
    this.failures.touch(object, at);
    checkEarlyUse(this.interpreter.machine, this.globals, object, at);
  }

  touchNull(at: SourceLocation): void {
    const { machine } = this.interpreter;
    if (!this.shadowMisuse.touchNull(at) && !this.failures.touchNull(at) && !machine.inKernelCode)
      machine.journal.notice({ type: 'null-used', actor: machine.run.actor, at: machine.site(at) });
  }

  doubt(reach: Reach, at: SourceLocation): void {
    this.unknownCode.doubt(reach, at);
  }

  call(call: KernelCall): Value {
    const { interpreter, knowledge } = this;
    const { name, args, at } = call;
    const answer = this.intrinsics.get(name)?.(call) ?? this.builtins?.(interpreter, call);
    if (answer) return answer;
    // A function of a package or a missing file is named `specifier:export`.
    const split = name.lastIndexOf(':');
    if (split >= 0) {
      const plain = { ...call, name: name.slice(split + 1) };
      return knowledge.isDeclared(plain.name)
        ? this.call(plain)
        : this.unknownCode.callImported(plain, name.slice(0, split));
    }
    const { calls } = interpreter.machine.run;
    if (calls && /^\w+$/.test(name)) {
      const constants = args.map(only).map((atom) => (isReference(atom) ? undefined : atom));
      calls.set(`${locationKey(at)} ${name} ${constants.join()}`, {
        name,
        arguments: constants,
        location: at,
      });
    }
    const record = knowledge.record(name);
    if (!record) {
      this.failures.passToUnknown(call);
      return this.unknownCode.call(call);
    }
    if (knowledge.isGuessed(name)) this.doubtGuess(call);
    return record.variants
      ? eachVariant(interpreter, record, call, (behaviour) => this.perform(behaviour, call))
      : this.perform(record, call);
  }

  /** Reports what is left when every patch is gone. */
  checkBalance(): void {
    const { machine } = this.interpreter;
    const { logic } = machine;
    const { ledger, states } = this;
    for (const account of new Set(this.accounts.all.values()))
      checkBorrowed(machine, ledger, account);
    this.globals.handOver();
    // Shadow variables go by id, so an older patch that stays in force frees these too.
    const shadows = ledger.holdings.filter(({ thing }) => thing.nature === 'shadow');
    ledger.lose(shadows, 'handedOver', logic.without(states.hadPredecessor, states.replaced));
    const settled = checkLeaks(machine, ledger, this.modules, (holding) =>
      this.removal.excuses(holding),
    );
    this.shadowMisuse.check();
    states.check();
    this.globals.check(logic.without(settled, states.hadPredecessor));
  }

  /** Whatever a guessed function does, it may do it to a resource that has a record. */
  private doubtGuess({ args }: KernelCall): void {
    const { ledger } = this;
    for (const { atom } of args.flat())
      if (isOwn(atom) && !ledger.ownerOf(atom)) ledger.exposeToGuess(atom);
    for (const value of args)
      ledger.loseReachable(
        value,
        'escaped',
        ({ guessed, thing }) => !guessed && thing.nature === 'memory',
      );
  }

  private perform(behaviour: FunctionBehaviour, call: KernelCall): Value {
    const { interpreter, acquiring, handlers } = this;
    const { machine, operators } = interpreter;
    const { acquires, releases = [], failure, effect, sleeps } = behaviour;
    this.context.checkCall(behaviour, call);
    checkEarlyArguments(interpreter, this.globals, behaviour, call);
    const onlySleeps =
      sleeps === true && !acquires && !behaviour.releases && (!effect || effect.does === 'poll');
    if (onlySleeps) this.deferred.interleave();
    if (releases.length > 0) handlers.offerLastTurn(call);
    if (acquires) this.releasing.releaseAll(releases, call);
    return acquiring.attempt(behaviour, call, () => {
      const status = handlers.runNow(behaviour, call);
      // A registration fails with a function of the patch that it runs, unless that is a notifier.
      const passesOn =
        acquires && failure === 'errno' && behaviour.handlers?.every(({ when }) => when === 'now');
      if (!passesOn) return this.succeed(behaviour, call);
      const fails = operators.compare('<', status, just(0));
      return machine.branch(
        fails,
        () => machine.narrow(status),
        () => this.succeed(behaviour, call),
      );
    });
  }

  private succeed(behaviour: FunctionBehaviour, call: KernelCall): Value {
    const { interpreter, acquiring } = this;
    const { acquires, releases = [], failure, returns, keeps = [] } = behaviour;
    for (const index of keeps) this.ledger.loseReachable(call.args[index] ?? NOTHING, 'handedOver');
    const result = acquires || failure ? acquiring.resultOf(behaviour, call) : undefined;
    const taken = acquires ? acquiring.take(behaviour, call, result) : [];
    this.handlers.subscribe(behaviour, call, taken);
    if (isPlace(result) && taken[0]?.thing.nature === 'memory')
      this.layouts.allocated(result, taken[0], call.args);
    const isMade =
      (Boolean(failure) && behaviour.effect?.does !== 'return-argument') ||
      taken[0]?.result !== undefined;
    const effected = applyEffect(
      this,
      behaviour,
      isMade ? { ...call, discarded: true } : call,
      taken,
    );
    if (!acquires) this.releasing.releaseAll(releases, call);
    if (effected && !isMade) return effected;
    if (result !== undefined) return just(result);
    if (call.discarded) return NOTHING;
    if (returns?.min !== undefined && returns.min === returns.max) return just(returns.min);
    const value = stableResult(interpreter, call);
    const atom = only(value);
    if (returns && isUnknown(atom))
      Object.assign(atom, { min: returns.min ?? -Infinity, max: returns.max ?? Infinity });
    return value;
  }
}
