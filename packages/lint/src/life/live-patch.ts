import { type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { type Value, just } from '../analysis/values.ts';
import type { AbstractKernel } from '../effects/abstract-kernel.ts';
import type { PatchModule } from '../effects/patch-modules.ts';
import type { Outcome } from '../effects/runner.ts';
import type { CallbackName } from '../findings/finding.ts';
import { Replacements } from './replacements.ts';
import type { ObjectShape, PatchShape } from './shape.ts';
import { checkStatus } from './status.ts';

export type ModuleState = 'LIVE' | 'COMING' | 'GOING';

/** A patch that has been given to Linux: its callbacks, and which of its objects are patched. */
export class LivePatch {
  /** The paths on which it is on Linux's list of patches. */
  installed: Guard = NEVER;
  readonly replacements: Replacements;
  private readonly machine: SymbolicMachine;
  /** For each object, the paths on which its pre-patch has succeeded and its post-unpatch is owed. */
  private readonly patched = new Map<ObjectShape, Guard>();

  constructor(
    private readonly kernel: AbstractKernel,
    readonly shape: PatchShape,
    readonly module: PatchModule,
  ) {
    this.machine = kernel.interpreter.machine;
    this.replacements = new Replacements(kernel, shape);
    kernel.states.declare(module, shape.states);
  }

  isPatched(object: ObjectShape): Guard {
    return this.patched.get(object) ?? NEVER;
  }

  /** The paths on which it redirects a function. */
  redirects(object: string | undefined, name: string): Guard {
    const having = this.shape.objects.filter(
      (own) =>
        own.name === object &&
        own.funcs.some(
          ({ hook }) => hook?.actor.role === 'replacement' && hook.actor.replaces === name,
        ),
    );
    return this.machine.logic.any(having.map((own) => this.isPatched(own)));
  }

  /** Returns the paths on which it fails. */
  prePatch(object: ObjectShape, state: ModuleState): Guard {
    const { machine } = this;
    const { logic } = machine;
    const outcome = this.run('prePatch', object, state);
    const failed = outcome
      ? checkStatus(this.kernel.interpreter, outcome.run, outcome.result)
      : NEVER;
    if (outcome) machine.event({ type: 'fails', actor: outcome.run.actor }, failed);
    this.patched.set(object, logic.select(machine.path, logic.not(failed), this.isPatched(object)));
    return failed;
  }

  /** A transition's own callbacks. */
  forAll(name: CallbackName): void {
    for (const object of this.shape.objects)
      if (object.callbacks[name])
        this.machine.branch(this.isPatched(object), () => void this.run(name, object, 'LIVE'));
  }

  run(name: CallbackName, object: ObjectShape, state: ModuleState): Outcome | undefined {
    const hook = object.callbacks[name];
    if (!hook) return undefined;
    const request = state === 'COMING' ? { ...hook, isModuleComing: true } : hook;
    return this.kernel.runner.run(request, this.machine.narrow(hook.code), [
      this.describe(object, state),
    ]);
  }

  unpatch(object: ObjectShape): void {
    this.patched.set(object, this.machine.logic.without(this.isPatched(object), this.machine.path));
  }

  uninstall(): void {
    for (const object of this.shape.objects) this.unpatch(object);
    this.installed = this.machine.logic.without(this.installed, this.machine.path);
  }

  /** The argument that a callback gets. */
  private describe(object: ObjectShape, state: ModuleState): Value {
    const { machine, memory } = this.kernel.interpreter;
    const name = just(object.name ?? machine.unknowns.derived('name', [object.at.line]));
    if (machine.traits.callbackArgument !== 'struct')
      return just(memory.object({ name, state: just(state) }, 'obj'));
    if (object.name === undefined)
      return just(machine.unknowns.derived('obj', [object.at.line], 'call'));
    const mod = memory.object(
      { name, state: this.kernel.interpreter.lookUp(`MODULE_STATE_${state}`) },
      'obj.mod',
    );
    const struct =
      object.struct ?? memory.object({ name: object.isModule ? name : just(null) }, 'obj');
    mod.unset = 'unknown';
    // The kernel fills these in.
    for (const field of ['kobj', 'node', 'func_list'])
      Object.assign(memory.field(struct, field), { origin: 'data' });
    if (!object.struct) struct.unset = 'unknown';
    memory.initialize(struct, 'mod', just(object.isModule ? mod : null));
    return just(struct);
  }
}
