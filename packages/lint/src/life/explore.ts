import type { SourceLocation } from '@klpkit/sdk';
import { Interpreter, type KernelCall } from '../analysis/interpreter.ts';
import { ALWAYS, BudgetExceeded, type Guard, NEVER } from '../analysis/logic.ts';
import { SymbolicMachine } from '../analysis/machine.ts';
import { runStatements } from '../analysis/statements.ts';
import { NOTHING, type Value, isGuess, isPlace, just, only } from '../analysis/values.ts';
import { AbstractKernel, type Builtins } from '../effects/abstract-kernel.ts';
import { isGap } from '../findings/rule-ids.ts';
import type { Program } from '../ir.ts';
import type { Knowledge } from '../knowledge.ts';
import { type Ranked, judge } from './judge.ts';
import { Lifecycle, type Schedule } from './lifecycle.ts';
import { type Hook, type PatchShape, ShapeReader } from './shape.ts';
import { checkStatus } from './status.ts';

/** What a program is analysed with. */
export interface Setting {
  knowledge: Knowledge;
  builtins?: Builtins;
  isOn: (rule: string) => boolean;
}

export interface Exploration {
  /** How many patches the program declares. */
  patchCount: number;
  patch?: PatchShape;
  /** There is surely no patch. */
  foundNothing: boolean;
  findings: Map<string, Ranked>;
  /** False when the budget ran out. */
  complete: boolean;
  /** Whether exact counters could settle something that was left open. */
  needsExactCounters: boolean;
}

const isOverflow = (error: unknown): boolean =>
  error instanceof BudgetExceeded || error instanceof RangeError;

/** Runs one of a program's patches through every order of a schedule. */
export function explore(
  program: Program,
  setting: Setting,
  patchIndex: number,
  schedule: Schedule,
): Exploration {
  const explorer = new Explorer(program, setting, schedule);
  let complete = true;
  let findings = new Map<string, Ranked>();
  const attempt = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      if (!isOverflow(error)) throw error;
      complete = false;
    }
  };
  attempt(() => explorer.run(patchIndex));
  attempt(() => (findings = explorer.findings()));
  const isOpen = [...findings.values()].some(({ finding }) => isGap(finding));
  const { patchCount, patch, blurred, mayHidePatch } = explorer;
  const foundNothing = !patch && complete && !(mayHidePatch && isOpen);
  return {
    patchCount,
    patch,
    foundNothing,
    findings,
    complete,
    needsExactCounters: blurred && isOpen,
  };
}

class Explorer {
  patchCount = 0;
  patch: PatchShape | undefined;

  private readonly machine: SymbolicMachine;
  private readonly interpreter: Interpreter;
  private readonly kernel: AbstractKernel;
  private readonly setting: Setting;
  private readonly schedule: Schedule;
  private readonly start: SourceLocation;
  private lifecycle: Lifecycle | undefined;
  private enabled: Guard = NEVER;
  private exportsUnknown = false;

  constructor(program: Program, setting: Setting, schedule: Schedule) {
    this.machine = new SymbolicMachine(program, schedule.exactCounters ?? false);
    this.interpreter = new Interpreter(this.machine);
    this.kernel = new AbstractKernel(this.interpreter, setting.knowledge, setting.builtins);
    this.setting = setting;
    this.schedule = schedule;
    this.start = { file: program.file, line: 1, column: 1 };
  }

  run(patchIndex: number): void {
    const machine = this.machine;
    const declarations = this.setUp();
    this.patchCount = Math.max(declarations.length, Number(Boolean(machine.program.init)));
    const declaration = declarations[patchIndex];
    if (declaration) {
      this.patch = new ShapeReader(this.interpreter, false).read(
        declaration.args[0] ?? NOTHING,
        declaration.at,
      );
    }
    const init = this.patch?.init ?? this.hookOf('init');
    const exit = this.patch?.exit ?? this.hookOf('exit');
    if (!declaration && !init) return;

    const initFailed = init ? this.runInit(init) : NEVER;
    machine.branch(
      initFailed,
      // A module whose init fails with its patch enabled has no defined future.
      () => void (machine.path = machine.logic.without(machine.path, this.enabled)),
      () => {
        if (declaration)
          machine.branch(
            init ? machine.logic.not(this.invalid()) : ALWAYS,
            () => void this.enable(this.patch!),
          );
        machine.branch(this.enabled, () => this.lifecycle?.live());
        this.kernel.deferred.offerTurn();
        machine.event({ type: 'remove' }, this.enabled);
        // After a refusal, exit runs only to undo an init.
        if (exit)
          machine.branch(
            init ? ALWAYS : this.enabled,
            () => void this.kernel.runner.run(exit, exit.code, []),
          );
      },
    );
    if (
      this.enabled === NEVER &&
      machine.journal.tainted === NEVER &&
      !machine.journal.hasBadStatus
    ) {
      const detail =
        'no path that was followed enables the patch, so its later callbacks were not checked';
      machine.journal.notFollowed(this.patch?.at ?? this.start, detail);
    }
    this.kernel.checkBalance();
  }

  /** Whether there may be a patch in code that was not followed. */
  get mayHidePatch(): boolean {
    return this.exportsUnknown || Boolean(this.machine.program.init);
  }

  get blurred(): boolean {
    return this.machine.blurred;
  }

  findings(): Map<string, Ranked> {
    this.machine.logic.renewBudget();
    return judge(this.machine, this.kernel.states.hadPredecessor, this.setting.isOn);
  }

  /** Runs the top-level code, and returns the `definePatch` calls that belong to this file. */
  private setUp(): KernelCall[] {
    const { machine, globals } = this.interpreter;
    const { intrinsics } = this.kernel;
    const declarations: KernelCall[] = [];
    intrinsics.set('definePatch', (call) => {
      if (machine.run.actor.role === 'setup') declarations.push(call);
      return call.args[0] ?? NOTHING;
    });
    intrinsics.set('klp_enable_patch', (call) => this.enableStruct(call));
    const thrown = this.interpreter.stack.isolate(() =>
      runStatements(this.interpreter, machine.program.setup, globals),
    );
    for (const { at } of thrown)
      machine.journal.notFollowed(at?.file ? at : this.start, 'the top-level code can throw here');
    if (machine.path === NEVER && thrown.length === 0)
      machine.journal.notFollowed(this.start, 'the top-level code never finishes');
    const exported =
      machine.program.exported &&
      only(this.interpreter.evaluate(machine.program.exported, globals));
    this.exportsUnknown =
      Boolean(machine.program.exported) && (machine.path === NEVER || isGuess(exported));
    const { file, callbackArgument } = machine.program;
    const own = declarations.filter(
      ({ args, at }) =>
        callbackArgument === 'struct' ||
        at.file === file ||
        (exported && only(args[0]) === exported),
    );
    // A default export with the fields of a patch is one, however it was made.
    const isPatch =
      isPlace(exported) &&
      ['name', 'objects'].every((key) => exported.fields?.has(key)) &&
      !own.some(({ args }) => only(args[0]) === exported);
    return isPatch
      ? [...own, { name: 'definePatch', args: [just(exported)], at: exported.at ?? this.start }]
      : own;
  }

  private hookOf(role: 'init' | 'exit'): Hook | undefined {
    const expression = this.machine.program[role];
    return (
      expression && {
        actor: { role },
        code: this.interpreter.evaluate(expression, this.interpreter.globals),
        at: this.start,
        receiver: NOTHING,
        calls: new Map(),
      }
    );
  }

  private runInit(init: Hook): Guard {
    const { run, result } = this.kernel.runner.run(init, init.code, []);
    const failed = checkStatus(this.interpreter, run, result);
    this.machine.event({ type: 'fails', actor: init.actor }, failed);
    return failed;
  }

  /** Returns the paths on which the patch is refused. */
  private enable(patch: PatchShape): Guard {
    const machine = this.machine;
    this.lifecycle = new Lifecycle(this.kernel, patch, this.schedule);
    const refused = this.lifecycle.enable();
    this.enabled = machine.logic.without(machine.path, refused);
    return refused;
  }

  /** The paths on which Linux refuses the patch before any pre-patch, as when a symbol is missing. */
  private invalid(): Guard {
    const paths = this.machine.logic.choose('failure');
    this.machine.event({ type: 'call-fails', name: 'klp_enable_patch' }, paths);
    return paths;
  }

  private enableStruct({ args, at }: KernelCall): Value {
    const machine = this.machine;
    if (this.patch)
      return machine.giveUp(at, 'only the first patch that a module enables is checked');
    const patch = (this.patch = new ShapeReader(this.interpreter, true).read(
      args[0] ?? NOTHING,
      at,
    ));
    const errno = just(machine.unknowns.errno());
    return machine.branch(
      this.invalid(),
      () => errno,
      () => machine.narrow(machine.select(this.enable(patch), errno, just(0))),
    );
  }
}
