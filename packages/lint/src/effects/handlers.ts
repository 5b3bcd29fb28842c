import type { FunctionBehaviour, Handler } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { NEVER } from '../analysis/logic.ts';
import { type Atom, type Value, isClosure, just, nameOf, only } from '../analysis/values.ts';
import { isInOrder } from '../findings/finding.ts';
import { argumentAt } from './arguments.ts';
import type { Holding, PathLedger } from './path-ledger.ts';
import type { RunRequest, Runner } from './runner.ts';

interface Subscription {
  request: RunRequest;
  code: Value;
  holdings: Holding[];
}

/** The patch's functions that the kernel calls because they are registered, such as notifiers. */
export class Handlers {
  private readonly subscriptions = new Map<Atom, Subscription>();

  constructor(
    private readonly interpreter: Interpreter,
    private readonly ledger: PathLedger,
    private readonly runner: Runner,
  ) {}

  /** Runs those that the call runs itself, and returns the result of the last. */
  runNow(behaviour: FunctionBehaviour, call: KernelCall): Value {
    const { machine } = this.interpreter;
    let result = just(0);
    for (const handler of behaviour.handlers?.filter(({ when }) => when === 'now') ?? []) {
      const found = this.find(handler, behaviour, call);
      if (found) result = this.notify({ ...found.request, caller: machine.run }, found.code);
    }
    return result;
  }

  subscribe(behaviour: FunctionBehaviour, call: KernelCall, holdings: readonly Holding[]): void {
    for (const handler of behaviour.handlers?.filter(({ when }) => when === 'while-held') ?? []) {
      const found = this.find(handler, behaviour, call);
      if (!found) continue;
      const key = found.code.map(({ atom }) => atom).find(isClosure);
      const earlier = this.subscriptions.get(key);
      this.subscriptions.set(key, {
        ...found,
        ...(earlier && { request: earlier.request }),
        holdings: [...(earlier?.holdings ?? []), ...holdings],
      });
    }
  }

  /** Lets each handler that is registered be called now, or not. */
  offerTurn(): void {
    for (const subscription of this.subscriptions.values()) this.offer(subscription);
  }

  /** A handler can be called up to the moment that this call unregisters it. */
  offerLastTurn({ args }: KernelCall): void {
    const { machine } = this.interpreter;
    if (!isInOrder(machine.run.actor) || machine.atomic) return;
    for (const subscription of this.subscriptions.values())
      if (subscription.holdings.some(({ handle }) => args.some((value) => only(value) === handle)))
        this.offer(subscription);
  }

  private offer({ request, code, holdings }: Subscription): void {
    const { machine } = this.interpreter;
    const held = this.ledger.heldBy(holdings);
    if (machine.within(held) === NEVER) return;
    machine.branch(machine.logic.and(held, machine.logic.choose('event')), () => {
      machine.event({ type: 'runs', actor: request.actor });
      this.notify(request, code);
    });
  }

  private find(
    handler: Handler,
    { takesLocks }: FunctionBehaviour,
    call: KernelCall,
  ): Omit<Subscription, 'holdings'> | undefined {
    const { name, at, args } = call;
    const path = handler.function;
    const code = argumentAt(this.interpreter, call, path);
    const closure = code.map(({ atom }) => atom).find(isClosure);
    if (!closure || this.interpreter.machine.inKernelCode) return undefined;
    const receiver = typeof path === 'object' ? args[path.argument] : undefined;
    const request: RunRequest = {
      actor: {
        role: 'handler',
        registeredAs: nameOf(only(receiver) ?? closure),
        version: this.interpreter.machine.run.actor.version,
      },
      at: closure.node.at,
      receiver,
      atomic: handler.atomic ? { name: handler.atomic, at } : undefined,
      kernelLocks: takesLocks && { kinds: takesLocks, name, at },
    };
    return { request, code };
  }

  private notify(request: RunRequest, code: Value): Value {
    const { unknowns } = this.interpreter.machine;
    const parameters = code.map(({ atom }) => atom).find(isClosure)!.node.parameters;
    const args = parameters.map(({ name }) => just(unknowns.fresh(name, 'caller')));
    return this.runner.run(request, code, args).result;
  }
}
