import type { SourceLocation } from '@klpkit/sdk';
import type { Expression, FunctionNode, Statement, Variable } from '../ir.ts';
import type { Guard } from './logic.ts';
import type { SymbolicMachine } from './machine.ts';
import type { Memory } from './memory.ts';
import type { Operators } from './operators.ts';
import type { Place, Scope, Value } from './values.ts';

/** Paths that have left the normal flow, and wait for the statement that takes them up. */
export interface Jump {
  kind: 'break' | 'continue' | 'goto' | 'return' | 'throw';
  guard: Guard;
  label?: string;
  value?: Value;
  at?: SourceLocation;
}

/** One call in progress. */
export interface Frame {
  node?: FunctionNode;
  scope?: Scope;
  jumps: Jump[];
  /** How many choices about unknown values had been made when it began. */
  inputs: number;
}

/** Code, with the variables that it sees. */
export interface Code {
  nodes: readonly (Expression | Statement)[];
  scope: Scope;
}

/** What statements need from the interpreter. */
export interface Evaluator {
  readonly machine: SymbolicMachine;
  readonly memory: Memory;
  readonly operators: Operators;
  readonly frame: Frame;
  evaluate(expression: Expression, scope: Scope): Value;
  test(expression: Expression, scope: Scope): Guard;
  /** Evaluates an expression whose result nothing looks at. */
  discard(expression: Expression, scope: Scope): void;
  /** Evaluates `expression` into a place, copying it if it is a C struct. */
  store(place: Place, expression: Expression, scope: Scope, at: SourceLocation): void;
  /** Visits each element of a collection, on the paths where it has that element. */
  iterate(
    collection: Value,
    at: SourceLocation,
    visit: (element: Value) => void,
    body?: Code,
  ): void;
}

export const childScope = (parent?: Scope): Scope => ({ variables: new Map(), parent });

export function lookUpVariable(scope: Scope, variable: Variable): Place | undefined {
  for (let inner: Scope | undefined = scope; inner; inner = inner.parent) {
    const place = inner.variables.get(variable);
    if (place) return place;
  }
  return undefined;
}

/** Takes the matching jumps out of a frame. */
export function takeJumps(frame: Frame, matches: (jump: Jump) => boolean): Jump[] {
  if (frame.jumps.length === 0) return [];
  const taken = frame.jumps.filter(matches);
  if (taken.length > 0) frame.jumps = frame.jumps.filter((jump) => !matches(jump));
  return taken;
}

/** Brings the paths of the matching jumps back into the flow. */
export function resume({ machine, frame }: Evaluator, matches: (jump: Jump) => boolean): void {
  for (const { guard } of takeJumps(frame, matches))
    machine.path = machine.logic.or(machine.path, guard);
}

/** Runs a loop or a switch, out of the way of jumps that wait for one around it. */
export function withOwnJumps({ frame }: Evaluator, action: () => void): void {
  const waiting = takeJumps(frame, ({ kind }) => kind === 'break' || kind === 'continue');
  action();
  frame.jumps.push(...waiting);
}

/** Matches a `break` or `continue` that is meant for the loop with this label. */
export const aimedAt =
  (kind: Jump['kind'], label: string | undefined) =>
  (jump: Jump): boolean =>
    jump.kind === kind && (jump.label === undefined || jump.label === label);

/** The value that a set of jumps carries, on each of their paths. */
export function carriedValue(machine: SymbolicMachine, jumps: readonly Jump[]): Value {
  if (jumps.length === 1) return jumps[0]!.value!;
  return machine.merge(jumps.flatMap(({ value, guard }) => machine.restrict(value!, guard)));
}
