import type { SourceLocation } from '@klpkit/sdk';
import type { FunctionNode, Variable } from '../ir.ts';
import { type Evaluator, type Frame, type Jump, carriedValue, childScope } from './frame.ts';
import { NEVER } from './logic.ts';
import { MAX_OPEN_ROUNDS } from './loops.ts';
import { runStatements } from './statements.ts';
import { type Closure, NOTHING, type Scope, type Value, just } from './values.ts';

const MAX_CALL_DEPTH = 100;

/** Calls of the patch's own functions. */
export class CallStack {
  frame: Frame = { jumps: [], inputs: 0 };
  private readonly callers: Frame[] = [];
  private readonly interpreter: Evaluator;

  constructor(evaluator: Evaluator) {
    this.interpreter = evaluator;
  }

  /** Runs `action` as the bottom of a stack. Returns the exceptions that nothing caught. */
  isolate(action: () => void): Jump[] {
    const outer = this.frame;
    this.frame = { jumps: [], inputs: this.interpreter.machine.logic.inputs };
    action();
    const { jumps } = this.frame;
    this.frame = outer;
    return jumps;
  }

  enter(closure: Closure, args: readonly Value[], at: SourceLocation, receiver?: Value): Value {
    const { machine } = this.interpreter;
    const { node } = closure;
    if (this.callers.length >= MAX_CALL_DEPTH)
      return machine.giveUp(at, `calls nest over ${MAX_CALL_DEPTH} deep`);
    if (node.at.file && this.isOpenRecursion(node)) {
      machine.path = NEVER;
      return NOTHING;
    }
    const scope = this.bind(closure, args, receiver);
    const frame: Frame = { node, scope, jumps: [], inputs: machine.logic.inputs };
    this.callers.push(this.frame);
    this.frame = frame;
    machine.callSites.push(at);
    runStatements(this.interpreter, node.body, scope);
    machine.callSites.pop();
    this.frame = this.callers.pop()!;
    return this.leave(frame.jumps, node.at);
  }

  private bind(
    { node, scope: outer }: Closure,
    args: readonly Value[],
    receiver: Value | undefined,
  ): Scope {
    const { memory } = this.interpreter;
    const scope = childScope(outer);
    const bind = (variable: Variable, value: Value = NOTHING): void => {
      scope.variables.set(variable, memory.place(variable.name, value));
    };
    node.parameters.forEach((parameter, index) => bind(parameter, args[index]));
    if (node.receiver) bind(node.receiver, receiver);
    if (node.rest) bind(node.rest, just(memory.array(args.slice(node.parameters.length))));
    return scope;
  }

  /** Joins the paths that return, and passes exceptions on to the caller. */
  private leave(jumps: readonly Jump[], at: SourceLocation): Value {
    const { machine } = this.interpreter;
    const returns = jumps.filter(({ kind }) => kind === 'return');
    if (machine.path !== NEVER)
      returns.push({ kind: 'return', guard: machine.path, value: NOTHING, at });
    for (const jump of jumps) {
      if (jump.kind === 'throw') this.frame.jumps.push(jump);
      if (jump.kind !== 'goto') continue;
      machine.path = jump.guard;
      returns.push({
        ...jump,
        value: machine.giveUp(at, `the jump to \`${jump.label}\` leads nowhere that is known`),
        at,
      });
    }
    if (machine.callSites.length === 0)
      for (const exit of returns)
        machine.run.returns.push({ guard: exit.guard, at: exit.at?.file ? exit.at : at });
    machine.path = machine.logic.any(returns.map(({ guard }) => guard));
    return carriedValue(machine, returns);
  }

  /** Whether unknown values have driven a function to call itself as often as is followed. */
  private isOpenRecursion(node: FunctionNode): boolean {
    if (this.callers.length < MAX_OPEN_ROUNDS) return false;
    const frames = [...this.callers, this.frame].filter((frame) => frame.node === node);
    const open = frames.filter(
      (frame, index) => frame.inputs < (frames[index + 1] ?? this.interpreter.machine.logic).inputs,
    );
    return open.length > MAX_OPEN_ROUNDS;
  }
}
