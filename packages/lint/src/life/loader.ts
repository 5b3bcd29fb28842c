import type { SourceLocation } from '@klpkit/sdk';
import type { Interpreter, KernelCall } from '../analysis/interpreter.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { runStatements } from '../analysis/statements.ts';
import {
  NOTHING,
  type Scope,
  type Value,
  isGuess,
  isPlace,
  just,
  only,
} from '../analysis/values.ts';
import type { AbstractKernel } from '../effects/abstract-kernel.ts';
import type { PatchModule } from '../effects/patch-modules.ts';
import type { Version } from '../findings/finding.ts';
import type { Program } from '../ir.ts';
import type { Lifecycle } from './lifecycle.ts';
import { LivePatch } from './live-patch.ts';
import { type Hook, type PatchShape, ShapeReader } from './shape.ts';
import { checkStatus } from './status.ts';

/** One of the patches that a program declares. */
export interface Subject {
  program: Program;
  index: number;
  /** Set when it is checked with other versions. */
  version?: Version;
}

/** Loads and removes the module of one patch. */
export class Loader {
  /** How many patches the program declares. */
  patchCount = 0;
  shape: PatchShape | undefined;
  patch: LivePatch | undefined;
  /** The paths on which Linux has taken the patch. */
  enabled: Guard = NEVER;
  /** The paths on which its init has succeeded and it has not been removed. */
  present: Guard = NEVER;
  module!: PatchModule;

  private readonly machine: SymbolicMachine;
  private readonly interpreter: Interpreter;
  readonly start: SourceLocation;
  private declaration: KernelCall | undefined;
  private init: Hook | undefined;
  exit: Hook | undefined;
  private exportsUnknown = false;

  constructor(
    private readonly kernel: AbstractKernel,
    private readonly lifecycle: Lifecycle,
    readonly subject: Subject,
  ) {
    this.interpreter = kernel.interpreter;
    this.machine = kernel.interpreter.machine;
    this.start = { file: subject.program.file, line: 1, column: 1 };
  }

  /** Whether there may be a patch in code that was not followed. */
  get mayHidePatch(): boolean {
    return this.exportsUnknown || Boolean(this.subject.program.init);
  }

  /** Runs the top-level code, and says whether there is anything to load. */
  setUp(): boolean {
    const { program, index, version } = this.subject;
    let declarations: KernelCall[] = [];
    this.module = this.kernel.modules.add(
      program,
      version,
      (scope) => (declarations = this.declarationsIn(scope)),
    );
    this.patchCount = Math.max(declarations.length, Number(Boolean(program.init)));
    this.declaration = declarations[index];
    if (this.declaration) this.read(this.declaration, false);
    this.init = this.shape?.init ?? this.hookOf('init');
    this.exit = this.shape?.exit ?? this.hookOf('exit');
    return Boolean(this.declaration ?? this.init);
  }

  /** Runs init and the pre-patch callbacks. */
  load(): void {
    const { machine, init, module } = this;
    const { logic } = machine;
    machine.run = { ...machine.run, actor: { role: 'setup', version: module.version } };
    this.kernel.intrinsics.set('klp_enable_patch', (call) => this.enableStruct(call));
    machine.branch(
      init ? this.runInit(init) : NEVER,
      () => {
        // A module whose init fails with its patch enabled has no defined future.
        machine.path = logic.without(machine.path, this.enabled);
        this.kernel.removal.remove(module);
      },
      () => {
        if (this.declaration)
          machine.branch(init ? logic.not(this.invalid()) : ALWAYS, () => void this.enable());
        this.present = machine.path;
        if (module.program.isPermanent) module.permanent = machine.path;
      },
    );
  }

  /** Removes the module on those of the current paths where it is there and its patch is not. */
  remove(): void {
    const { machine, exit, module } = this;
    const { logic } = machine;
    machine.branch(logic.without(this.present, this.patch?.installed ?? NEVER), () => {
      this.kernel.deferred.offerTurn();
      machine.event(
        { type: 'remove', version: module.version },
        logic.without(this.enabled, this.kernel.removal.stays(module)),
      );
      // After a refusal, exit runs only to undo an init.
      if (exit)
        machine.branch(
          this.init ? ALWAYS : this.enabled,
          () => void this.kernel.runner.run(exit, exit.code, []),
        );
      this.kernel.removal.remove(module);
      this.present = logic.without(this.present, machine.path);
    });
  }

  /** Runs the top-level code, and returns the `definePatch` calls that belong to this file. */
  private declarationsIn(scope: Scope): KernelCall[] {
    const { machine, interpreter } = this;
    const { program } = this.subject;
    const declarations: KernelCall[] = [];
    this.kernel.intrinsics.set('definePatch', (call) => {
      if (machine.run.actor.role === 'setup') declarations.push(call);
      return call.args[0] ?? NOTHING;
    });
    const thrown = interpreter.stack.isolate(() =>
      runStatements(interpreter, program.setup, scope),
    );
    for (const { at } of thrown)
      machine.journal.notFollowed(at?.file ? at : this.start, 'the top-level code can throw here');
    if (machine.path === NEVER && thrown.length === 0)
      machine.journal.notFollowed(this.start, 'the top-level code never finishes');
    const exported = program.exported && only(interpreter.evaluate(program.exported, scope));
    this.exportsUnknown =
      Boolean(program.exported) && (machine.path === NEVER || isGuess(exported));
    const own = declarations.filter(
      ({ args, at }) =>
        program.callbackArgument === 'struct' ||
        at.file === program.file ||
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

  private read({ args, at }: KernelCall, isStruct: boolean): void {
    this.shape = new ShapeReader(this.interpreter, isStruct).read(args[0] ?? NOTHING, at);
  }

  private hookOf(role: 'init' | 'exit'): Hook | undefined {
    const { program, version, scope } = this.module;
    const expression = program[role];
    return (
      expression && {
        actor: { role, version },
        code: this.interpreter.evaluate(expression, scope),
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
  private enable(): Guard {
    this.patch = new LivePatch(this.kernel, this.shape!, this.module);
    const refused = this.lifecycle.enable(this.patch);
    this.enabled = this.machine.logic.without(this.machine.path, refused);
    return refused;
  }

  /** The paths on which Linux refuses the patch before any pre-patch, as when a symbol is missing. */
  private invalid(): Guard {
    const paths = this.machine.logic.choose('failure');
    this.machine.event({ type: 'call-fails', name: 'klp_enable_patch' }, paths);
    return paths;
  }

  private enableStruct(call: KernelCall): Value {
    const { machine } = this;
    if (this.shape)
      return machine.giveUp(call.at, 'only the first patch that a module enables is checked');
    this.read(call, true);
    const errno = just(machine.unknowns.errno());
    return machine.branch(
      this.invalid(),
      () => errno,
      () => machine.narrow(machine.select(this.enable(), errno, just(0))),
    );
  }
}
