import type { SourceLocation } from '@klpkit/sdk';
import type { KernelCall } from '../analysis/interpreter.ts';
import { type Step, deedOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { type Atom, type Place, type Value, isUnknown } from '../analysis/values.ts';
import { locationKey } from '../location.ts';

/** A call that gives a pointer, on the paths where it fails. */
interface Failure extends Step {
  name: string;
  /** The paths on which its result has been given to `IS_ERR`. */
  testedAsError: Guard;
}

/** A call fails with NULL or with an error pointer, and a test for the one misses the other. */
export class FailedResults {
  private readonly errorPointers = new Map<Atom, Failure>();
  /** Those of the run in progress. */
  private nulls: Failure[] = [];

  constructor(private readonly machine: SymbolicMachine) {}

  /** Notes that a call fails on the current paths. */
  add({ name, at }: KernelCall, result: Atom): void {
    const { machine } = this;
    if (machine.inKernelCode) return;
    const failure = { ...machine.step(at), name, testedAsError: NEVER };
    if (result !== null) this.errorPointers.set(result, failure);
    else this.nulls = [...this.nulls.filter(({ run }) => run === machine.run), failure];
  }

  testAsError(value: Value, orNull: boolean | undefined): void {
    const { machine } = this;
    for (const { atom, guard } of value) {
      const failure =
        atom === null && !orNull
          ? this.nullOn(machine.within(guard))
          : this.errorPointers.get(atom);
      if (failure)
        failure.testedAsError = machine.logic.or(failure.testedAsError, machine.within(guard));
    }
  }

  touch({ pointer }: Place, at: SourceLocation): void {
    const failure = this.errorPointers.get(pointer);
    if (failure) this.report(failure, 'error-pointer', at, this.machine.path);
  }

  /** Reports a use of a NULL that `IS_ERR` let through, and says whether it is one. */
  touchNull(at: SourceLocation): boolean {
    const { machine } = this;
    const failure = this.nullOn(machine.path);
    if (!failure || machine.logic.without(machine.path, failure.testedAsError) !== NEVER)
      return false;
    this.report(failure, 'null', at, machine.path);
    return true;
  }

  /** An unknown function may take error pointers, but one whose caller tests for NULL hardly does. */
  passToUnknown({ args, at }: KernelCall): void {
    const { machine } = this;
    for (const { atom, guard } of args.flat()) {
      const failure = this.errorPointers.get(atom);
      if (failure?.testedAsError === NEVER && isUnknown(atom) && atom.isComparedWithZero)
        this.report(failure, 'error-pointer', at, machine.within(guard));
    }
  }

  private nullOn(paths: Guard): Failure | undefined {
    const { logic, run } = this.machine;
    return this.nulls.findLast(
      (failure) => failure.run === run && logic.without(paths, failure.guard) === NEVER,
    );
  }

  private report(
    { name, at: call }: Failure,
    value: 'null' | 'error-pointer',
    at: SourceLocation,
    paths: Guard,
  ): void {
    const use = this.machine.step(at, paths);
    this.machine.journal.fault({
      group: `failure ${locationKey(call)}`,
      rank: 'use',
      guard: paths,
      explain: () => ({ type: 'failure-missed', ...deedOf(use), name, value, call }),
    });
  }
}
