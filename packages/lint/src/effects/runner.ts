import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter } from '../analysis/interpreter.ts';
import type { Run } from '../analysis/journal.ts';
import { NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { NOTHING, type Place, type Value, isClosure, isOwn, isPlace } from '../analysis/values.ts';
import { isInOrder } from '../findings/finding.ts';
import type { TaskContext } from './context.ts';
import type { Globals } from './globals.ts';
import type { Holding, PathLedger } from './path-ledger.ts';

export interface RunRequest extends Pick<
  Run,
  'actor' | 'calls' | 'caller' | 'kernelLocks' | 'awaitedBy' | 'isModuleComing'
> {
  at: SourceLocation;
  /** Set if it runs in an interrupt. */
  atomic?: SymbolicMachine['atomic'];
  receiver?: Value;
}

export interface Outcome {
  run: Run;
  result: Value;
}

/** Calls from the kernel into the patch, with the checks that belong to every return. */
export class Runner {
  /** Told when a callback, init or exit has returned. */
  onReturn: () => void = () => {};

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly context: TaskContext,
    private readonly globals: Globals,
  ) {}

  /** Where `callee` is not set, nothing runs and the result is 0. */
  run(request: RunRequest, callee: Value, args: readonly Value[]): Outcome {
    const { interpreter } = this;
    const { machine } = interpreter;
    const { actor, caller, kernelLocks, awaitedBy, atomic, at } = request;
    const outer = { run: machine.run, callSites: machine.callSites, atomic: machine.atomic };
    const run: Run = {
      actor,
      caller,
      kernelLocks,
      awaitedBy,
      inInterrupt: Boolean(atomic),
      isModuleComing: request.isModuleComing,
      calls: request.calls ?? (awaitedBy && outer.run.calls),
      guard: machine.path,
      failed: NEVER,
      slept: NEVER,
      age: machine.tick(),
      returns: [],
    };
    const firstHolding = this.ledger.holdings.length;
    machine.journal.runs.push(run);
    machine.run = run;
    machine.callSites = [];
    machine.atomic = atomic;

    let result = NOTHING;
    const thrown = interpreter.stack.isolate(() => {
      result = machine.each(callee, (atom) =>
        interpreter.callIfSet(atom, args, at, request.receiver),
      );
    });
    for (const jump of thrown)
      machine.journal.notice({
        type: 'throws',
        actor,
        at: machine.site(jump.at?.file ? jump.at : at),
      });
    if (isInOrder(actor) && machine.path === NEVER && run.guard !== NEVER && thrown.length === 0) {
      const hasReturned = machine.journal.runs.some(
        (other) => other.actor === actor && other.returns.length > 0,
      );
      const code = callee.map(({ atom }) => atom).find(isClosure);
      if (!hasReturned)
        machine.journal.notice({ type: 'never-returns', actor, at: code?.node.at ?? at });
    }
    this.context.checkLocksReleased(run);
    if (actor.role === 'replacement' || actor.role === 'handler')
      this.finishKernelWork(result, firstHolding);
    machine.run = outer.run;
    machine.callSites = outer.callSites;
    machine.atomic = outer.atomic;
    if (isInOrder(actor) && outer.run.actor.role === 'setup') this.onReturn();
    return { run, result };
  }

  /** Code that stands in for the kernel's hands what it takes to the kernel, unless it keeps it. */
  private finishKernelWork(result: Value, firstHolding: number): void {
    const { ledger } = this;
    const { machine } = this.interpreter;
    const isHandler = machine.run.actor.role === 'handler';
    ledger.loseReachable(result, 'handedOver');
    this.globals.forgetTransient();
    if (!isHandler && !machine.inKernelCode) return;
    const outlivesRun = (place: Place | undefined): boolean =>
      Boolean(place && !place.origin && place.age < machine.run.age);
    const isKept = ({ home, acquisition, result: made, handle, thing }: Holding): boolean => {
      if (made !== undefined) return outlivesRun(home?.within?.array ?? home);
      if (isHandler) return thing.nature === 'deferred' && isOwn(handle);
      return (
        !acquisition ||
        (isPlace(handle) && (outlivesRun(handle) || outlivesRun(ledger.ownerOf(handle)?.home)))
      );
    };
    ledger.lose(
      ledger.holdings.slice(firstHolding).filter((holding) => !isKept(holding)),
      'handedOver',
    );
  }
}
