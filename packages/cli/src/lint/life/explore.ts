import type { SourceLocation } from '@klpkit/sdk';
import { Interpreter, type KernelCall } from '../analysis/interpreter.ts';
import { BudgetExceeded, type Guard, NEVER } from '../analysis/logic.ts';
import { Machine } from '../analysis/machine.ts';
import { runStatements } from '../analysis/statements.ts';
import { NOTHING, type Value, isGuess, just, only } from '../analysis/values.ts';
import type { Catalog } from '../catalog.ts';
import type { Program } from '../ir.ts';
import { Kernel } from '../kernel/kernel.ts';
import { type Ranked, findingsOf } from './findings.ts';
import { Lifecycle, type Schedule } from './lifecycle.ts';
import { type Hook, type PatchShape, ShapeReader } from './shape.ts';
import { checkStatus } from './status.ts';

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
  catalog: Catalog,
  patchIndex: number,
  schedule: Schedule,
): Exploration {
  const explorer = new Explorer(program, catalog, schedule);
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
  const isOpen = [...findings.values()].some(({ finding }) => finding.kind === 'not-followed');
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

  readonly #m: Machine;
  readonly #e: Interpreter;
  readonly #kernel: Kernel;
  readonly #catalog: Catalog;
  readonly #schedule: Schedule;
  readonly #start: SourceLocation;
  #lifecycle: Lifecycle | undefined;
  #enabled: Guard = NEVER;
  #exportsUnknown = false;

  constructor(program: Program, catalog: Catalog, schedule: Schedule) {
    this.#m = new Machine(program, schedule.exactCounters ?? false);
    this.#e = new Interpreter(this.#m);
    this.#kernel = new Kernel(this.#e, catalog);
    this.#catalog = catalog;
    this.#schedule = schedule;
    this.#start = { file: program.file, line: 1, column: 1 };
  }

  run(patchIndex: number): void {
    const m = this.#m;
    const declarations = this.#setUp();
    this.patchCount = Math.max(declarations.length, Number(Boolean(m.program.init)));
    const declaration = declarations[patchIndex];
    if (declaration) {
      this.patch = new ShapeReader(this.#e, false).read(
        declaration.args[0] ?? NOTHING,
        declaration.at,
      );
    }
    const init = this.patch?.init ?? this.#hookOf(m.program.init);
    const exit = this.patch?.exit ?? this.#hookOf(m.program.exit);
    if (!declaration && !init) return;

    const initFailed = init ? this.#runInit(init) : NEVER;
    m.branch(
      initFailed,
      // A module whose init fails with its patch enabled has no defined future.
      () => void (m.path = m.logic.without(m.path, this.#enabled)),
      () => {
        if (declaration) this.#enable(this.patch!);
        m.branch(this.#enabled, () => this.#lifecycle?.live());
        this.#kernel.tasks.offerTurn();
        m.event('remove the patch', this.#enabled);
        if (exit) this.#kernel.runner.run({ ...exit, role: 'exit', label: 'exit' }, exit.code, []);
      },
    );
    if (m.isC && this.#enabled === NEVER && m.journal.tainted === NEVER) {
      const detail =
        'no path that was followed enables the patch, so its later callbacks were not checked';
      m.journal.notice('not-followed', this.patch?.at ?? this.#start, '', detail);
    }
    this.#kernel.checkBalance();
  }

  /** Whether there may be a patch in code that was not followed. */
  get mayHidePatch(): boolean {
    return this.#exportsUnknown || Boolean(this.#m.program.init);
  }

  get blurred(): boolean {
    return this.#m.blurred;
  }

  findings(): Map<string, Ranked> {
    this.#m.logic.renewBudget();
    return findingsOf(this.#m, this.#kernel.states.hadPredecessor);
  }

  /** Runs the top-level code, and returns the `definePatch` calls that belong to this file. */
  #setUp(): KernelCall[] {
    const { m, globals } = this.#e;
    const { intrinsics } = this.#kernel;
    const declarations: KernelCall[] = [];
    intrinsics.set('definePatch', (call) => {
      if (m.run.role === 'setup') declarations.push(call);
      return call.args[0] ?? NOTHING;
    });
    intrinsics.set('klp_enable_patch', (call) => this.#enableStruct(call));
    const thrown = this.#e.stack.isolate(() => runStatements(this.#e, m.program.setup, globals));
    for (const { at } of thrown)
      m.journal.notice(
        'not-followed',
        at?.file ? at : this.#start,
        '',
        'the top-level code can throw here',
      );
    if (m.path === NEVER && thrown.length === 0)
      m.journal.notice('not-followed', this.#start, '', 'the top-level code never finishes');
    const exported = m.program.exported && only(this.#e.evaluate(m.program.exported, globals));
    this.#exportsUnknown = Boolean(m.program.exported) && (m.path === NEVER || isGuess(exported));
    return declarations.filter(
      ({ args, at }) =>
        m.isC || at.file === m.program.file || (exported && only(args[0]) === exported),
    );
  }

  #hookOf(expression: Program['init']): Hook | undefined {
    return (
      expression && {
        code: this.#e.evaluate(expression, this.#e.globals),
        at: this.#start,
        receiver: NOTHING,
        calls: new Map(),
      }
    );
  }

  #runInit(init: Hook): Guard {
    const { run, result } = this.#kernel.runner.run(
      { ...init, role: 'init', label: 'init' },
      init.code,
      [],
    );
    const failed = checkStatus(this.#e, run, result);
    this.#m.event('init fails', failed);
    return failed;
  }

  /** Returns the paths on which the patch is refused. */
  #enable(patch: PatchShape): Guard {
    const m = this.#m;
    this.#lifecycle = new Lifecycle(this.#kernel, patch, this.#schedule, this.#catalog);
    const refused = this.#lifecycle.enable();
    this.#enabled = m.logic.without(m.path, refused);
    return refused;
  }

  #enableStruct({ args, at }: KernelCall): Value {
    const m = this.#m;
    if (this.patch) return m.giveUp(at, 'only the first patch that a module enables is checked');
    const patch = (this.patch = new ShapeReader(this.#e, true).read(args[0] ?? NOTHING, at));
    const errno = just(m.unknowns.errno());
    const invalid = m.logic.choose('failure');
    m.event('klp_enable_patch fails', invalid);
    return m.branch(
      invalid,
      () => errno,
      () => m.narrow(m.select(this.#enable(patch), errno, just(0))),
    );
  }
}
