import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter } from '../analysis/interpreter.ts';
import { type Run, callbackOf } from '../analysis/journal.ts';
import { NEVER } from '../analysis/logic.ts';
import type { Machine } from '../analysis/machine.ts';
import { NOTHING, type Value, isClosure } from '../analysis/values.ts';
import { checkLocksReleased } from './context.ts';
import type { Globals } from './globals.ts';
import type { Ledger } from './ledger.ts';

export interface RunRequest extends Pick<Run, 'role' | 'label' | 'object' | 'calls'> {
  at: SourceLocation;
  atomic?: Machine['atomic'];
  receiver?: Value;
}

/** Calls from the kernel into the patch, with the checks that belong to every return. */
export class Runner {
  private readonly interpreter: Interpreter;
  private readonly ledger: Ledger;
  private readonly globals: Globals;

  constructor(interpreter: Interpreter, ledger: Ledger, globals: Globals) {
    this.interpreter = interpreter;
    this.ledger = ledger;
    this.globals = globals;
  }

  /** Where `callee` is not set, nothing runs and the result is 0. */
  run(request: RunRequest, callee: Value, args: readonly Value[]): { run: Run; result: Value } {
    const { machine } = this.interpreter;
    const { role, label, object, at } = request;
    const outer = { run: machine.run, callSites: machine.callSites, atomic: machine.atomic };
    const calls = request.calls ?? (role === 'task' ? outer.run.calls : undefined);
    const run: Run = {
      role,
      label,
      object,
      calls,
      guard: machine.path,
      failed: NEVER,
      age: machine.tick(),
      returns: [],
    };
    const firstHolding = this.ledger.holdings.length;
    machine.journal.runs.push(run);
    Object.assign(machine, { run, callSites: [], atomic: request.atomic });

    let result = NOTHING;
    const thrown = this.interpreter.stack.isolate(() => {
      result = machine.each(callee, (atom) =>
        this.interpreter.callIfSet(atom, args, at, request.receiver),
      );
    });
    for (const jump of thrown)
      machine.journal.notice(
        'not-followed',
        machine.site(jump.at?.file ? jump.at : at),
        '',
        `${label} can throw here, which is an oops, so nothing after it is checked`,
      );
    const mustReturn = callbackOf(run) ?? (role === 'init' || role === 'exit');
    if (
      mustReturn &&
      machine.path === NEVER &&
      run.guard !== NEVER &&
      thrown.length === 0 &&
      !this.hasReturned(run)
    ) {
      const code = callee.map(({ atom }) => atom).find(isClosure);
      machine.journal.notice(
        'not-followed',
        code?.node.at ?? at,
        '',
        `${label} never returns on any path that was followed`,
      );
    }
    checkLocksReleased(machine, this.ledger);
    if (role === 'replacement' || role === 'handler') this.finishKernelWork(result, firstHolding);
    Object.assign(machine, outer);
    return { run, result };
  }

  private hasReturned({ label }: Run): boolean {
    return this.interpreter.machine.journal.runs.some(
      (run) => run.label === label && run.returns.length > 0,
    );
  }

  /** Code that stands in for the kernel's may hand what it takes to the kernel. */
  private finishKernelWork(result: Value, firstHolding: number): void {
    const { machine } = this.interpreter;
    const ledger = this.ledger;
    ledger.loseReachable(result, 'handedOver');
    this.globals.forgetTransient();
    const taken = ledger.holdings.slice(firstHolding).filter(({ task }) => !task);
    // The events that a notifier gets come in pairs that the analysis does not model.
    if (machine.run.role === 'handler') ledger.lose(taken, 'handedOver');
    else if (machine.isC) {
      const isKept = ({ home, resource, result }: (typeof taken)[number]): boolean =>
        !resource ||
        result === undefined ||
        Boolean(home && !home.origin && home.age < machine.run.age);
      ledger.lose(
        taken.filter((holding) => !isKept(holding)),
        'handedOver',
      );
    }
  }
}
