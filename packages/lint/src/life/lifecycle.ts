import { deedOf } from '../analysis/journal.ts';
import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import { type Value, isPlace, just } from '../analysis/values.ts';
import type { AbstractKernel } from '../effects/abstract-kernel.ts';
import { thingOf } from '../effects/path-ledger.ts';
import type { Outcome } from '../effects/runner.ts';
import { type CallbackName, callbackOf } from '../findings/finding.ts';
import { Replacements } from './replacements.ts';
import type { ObjectShape, PatchShape } from './shape.ts';
import { checkStatus } from './status.ts';

/** Which orders one exploration covers. */
export interface Schedule {
  /** How many times a disable may be reversed. */
  reversals: number;
  /** How many times a module may unload and load while the patch is in force. */
  reloads: number;
  /** Whether modules also come and go during transitions. */
  movesInTransitions: boolean;
  /** The modules that come and go, by index. The others are all loaded throughout, or all absent. */
  moves: (index: number) => boolean;
  exactCounters?: boolean;
  /** How often replacements and deferred code get a turn, if not at every point. */
  turns?: 'one' | 'none';
}

type ModuleState = 'LIVE' | 'COMING' | 'GOING';

/** Linux's order of callbacks. Each point where the order can vary is a choice, so one pass covers all. */
export class Lifecycle {
  private readonly kernel: AbstractKernel;
  private readonly machine: SymbolicMachine;
  private readonly patch: PatchShape;
  private readonly schedule: Schedule;
  private readonly replacements: Replacements;
  private hasHadTurn = false;
  private readonly moving: ObjectShape[];
  /** For each object, the paths on which its pre-patch has succeeded and its post-unpatch is owed. */
  private readonly patched = new Map<ObjectShape, Guard>();

  constructor(kernel: AbstractKernel, patch: PatchShape, schedule: Schedule) {
    this.kernel = kernel;
    this.machine = kernel.interpreter.machine;
    this.patch = patch;
    this.schedule = schedule;
    this.replacements = new Replacements(kernel, patch);
    this.moving = activeModules(patch).filter((_, index) => schedule.moves(index));
    const { states } = kernel;
    states.declared = patch.states?.every(({ id }) => !Number.isNaN(id))
      ? new Map(patch.states.map(({ id, version }) => [id, version]))
      : undefined;
    for (const { id, struct } of patch.states ?? []) if (struct) states.adopt(id, struct);
  }

  /** Runs the pre-patch callbacks, as `klp_enable_patch` does. Returns the paths that are refused. */
  enable(): Guard {
    const machine = this.machine;
    const { logic } = machine;
    const modules = activeModules(this.patch);
    const loaded = new Map<ObjectShape, Guard>();
    const resting = modules.filter((module) => !this.moving.includes(module));
    for (const group of [resting, ...this.moving.map((module) => [module])]) {
      if (group.length === 0) continue;
      const isLoaded = logic.choose('event');
      machine.event({ type: 'load', modules: group, inTransition: false }, isLoaded);
      for (const module of group) loaded.set(module, isLoaded);
    }
    machine.event({ type: 'enable' });
    this.kernel.states.inTransition = true;
    let refused = NEVER;
    for (const object of this.patch.objects)
      machine.branch(logic.without(loaded.get(object) ?? ALWAYS, refused), () => {
        refused = logic.or(refused, machine.within(this.prePatch(object, 'LIVE')));
      });
    machine.branch(refused, () => this.forAll('postUnpatch'));
    this.kernel.states.inTransition = false;
    return refused;
  }

  /** Everything from the start of the first transition to the last post-unpatch. */
  live(): void {
    const machine = this.machine;
    this.interlude(true);
    machine.branch(
      machine.logic.choose('event'),
      () => machine.event({ type: 'reverse-enable' }),
      () => {
        this.forAll('postPatch');
        this.finishReplacing();
        this.interlude(false);
        this.disable(true);
        const repeats = this.patch.objects.some(
          ({ callbacks }) => callbacks.postPatch ?? callbacks.preUnpatch,
        );
        if (repeats) this.reverseDisable(this.schedule.reversals);
      },
    );
    this.forAll('postUnpatch');
    this.kernel.states.inTransition = false;
  }

  private reverseDisable(times: number): void {
    const machine = this.machine;
    if (times === 0) return;
    machine.branch(machine.logic.choose('event'), () => {
      machine.event({ type: 'reverse-disable' });
      this.forAll('postPatch');
      this.activity(false);
      this.disable(false);
      this.reverseDisable(times - 1);
    });
  }

  private disable(isFirst: boolean): void {
    this.machine.event({ type: 'disable' });
    this.forAll('preUnpatch');
    if (isFirst) this.interlude(true);
    else this.activity(true);
  }

  /** Time passes: code runs, and modules come and go. */
  private interlude(inTransition: boolean): void {
    const { reloads, movesInTransitions } = this.schedule;
    this.kernel.tunables.offerWrites();
    this.activity(inTransition, true);
    if (this.moving.length === 0) return;
    const rounds = inTransition ? Number(movesInTransitions) : reloads;
    for (let round = 0; round < rounds; round++) {
      for (const module of this.moving) this.unload(module, inTransition);
      for (const module of this.moving) this.load(module, inTransition);
    }
    if (rounds > 0) this.activity(inTransition);
  }

  private activity(inTransition: boolean, isMain: boolean = false): void {
    this.kernel.states.inTransition = inTransition;
    const { turns } = this.schedule;
    if (turns === 'none' || (turns === 'one' && (inTransition || this.hasHadTurn))) return;
    this.hasHadTurn = true;
    if (isMain || !this.replacements.areMany)
      this.replacements.offerTurn((object) => this.patched.get(object) ?? NEVER);
    this.kernel.handlers.offerTurn();
    this.kernel.deferred.offerTurn();
  }

  private load(module: ObjectShape, inTransition: boolean): void {
    const machine = this.machine;
    machine.branch(
      machine.logic.without(machine.logic.choose('event'), this.patched.get(module) ?? NEVER),
      () => {
        machine.event({ type: 'load', modules: [module], inTransition });
        machine.branch(
          this.prePatch(module, 'COMING'),
          () => this.kernel.globals.unload(module.name),
          () => {
            if (!inTransition) this.run('postPatch', module, 'COMING');
          },
        );
      },
    );
  }

  private unload(module: ObjectShape, inTransition: boolean): void {
    const machine = this.machine;
    machine.branch(
      machine.logic.and(machine.logic.choose('event'), this.patched.get(module) ?? NEVER),
      () => {
        machine.event({ type: 'unload', modules: [module], inTransition });
        if (!inTransition) this.run('preUnpatch', module, 'GOING');
        this.run('postUnpatch', module, 'GOING');
        this.patched.set(module, machine.logic.without(this.patched.get(module)!, machine.path));
        this.kernel.globals.unload(module.name);
      },
    );
  }

  /** Returns the paths on which it fails. */
  private prePatch(object: ObjectShape, state: ModuleState): Guard {
    const machine = this.machine;
    const outcome = this.run('prePatch', object, state);
    const failed = outcome
      ? checkStatus(this.kernel.interpreter, outcome.run, outcome.result)
      : NEVER;
    if (outcome) machine.event({ type: 'fails', actor: outcome.run.actor }, failed);
    this.patched.set(
      object,
      machine.logic.select(
        machine.path,
        machine.logic.not(failed),
        this.patched.get(object) ?? NEVER,
      ),
    );
    return failed;
  }

  /** A transition's own callbacks, which all run inside it. */
  private forAll(name: CallbackName): void {
    this.kernel.states.inTransition = true;
    for (const object of this.patch.objects)
      if (object.callbacks[name])
        this.machine.branch(
          this.patched.get(object) ?? NEVER,
          () => void this.run(name, object, 'LIVE'),
        );
  }

  private run(name: CallbackName, object: ObjectShape, state: ModuleState): Outcome | undefined {
    const hook = object.callbacks[name];
    if (!hook) return undefined;

    return this.kernel.runner.run(hook, this.machine.narrow(hook.code), [
      this.describe(object, state),
    ]);
  }

  /** The argument that a callback gets. */
  private describe(object: ObjectShape, state: ModuleState): Value {
    const { machine, memory } = this.kernel.interpreter;
    const name = just(object.name ?? machine.unknowns.derived('name', [object.at.line]));
    if (machine.program.callbackArgument !== 'struct')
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

  /** A cumulative patch retires its predecessors now, and will itself be retired with no clean-up. */
  private finishReplacing(): void {
    const machine = this.machine;
    const { states, ledger } = this.kernel;
    if (!this.patch.replace) return;
    states.replaced = machine.path;
    if (this.patch.states?.length !== 0 || this.patch.replacesByDefault) return;
    for (const holding of ledger.holdings) {
      const { acquisition, handle, thing, run, guessed } = holding;
      const isOwnVariable = acquisition && !guessed && !(isPlace(handle) && handle.origin);
      // What init takes is exit's to release, and exit runs after a replace too.
      if ((!isOwnVariable && thing.nature !== 'deferred') || !callbackOf(run.actor)) continue;
      machine.journal.fault({
        group: 'cumulative',
        rank: 'warning',
        guard: ledger.stillHeld(holding),
        timeless: true,
        explain: () => ({
          type: 'without-state',
          ...deedOf(holding),
          thing: thingOf(holding),
          declared: this.patch.at,
        }),
      });
    }
  }
}

/** The modules whose coming and going runs any of the patch's code. */
export const activeModules = ({ objects }: PatchShape): ObjectShape[] =>
  objects.filter(({ isModule, callbacks }) => isModule && Object.keys(callbacks).length > 0);
