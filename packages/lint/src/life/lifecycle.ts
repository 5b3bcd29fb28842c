import { type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import type { AbstractKernel } from '../effects/abstract-kernel.ts';
import type { CallbackName } from '../findings/finding.ts';
import { isRefusedOver } from './compatibility.ts';
import type { LivePatch } from './live-patch.ts';
import { TargetModules } from './target-modules.ts';

/** Which orders one exploration covers. */
export interface Schedule {
  /** How many times a disable may be reversed. */
  reversals: number;
  /** How many times a module may unload and load while the patch is in force. */
  reloads: number;
  /** Whether modules also come and go during transitions. */
  movesInTransitions: boolean;
  /** The modules that come and go, by index. */
  moves: (index: number) => boolean;
  exactCounters?: boolean;
  /** How often replacements and deferred code get a turn, if not at every point. */
  turns?: 'one' | 'none';
}

/** Linux's order of callbacks. Each point where the order can vary is a choice, so one pass covers all. */
export class Lifecycle {
  /** Oldest first. */
  readonly patches: LivePatch[] = [];
  readonly targets: TargetModules;
  private readonly machine: SymbolicMachine;
  private current: LivePatch | undefined;
  private hasHadTurn = false;

  constructor(
    private readonly kernel: AbstractKernel,
    private readonly schedule: Schedule,
  ) {
    this.machine = kernel.interpreter.machine;
    this.targets = new TargetModules(kernel, this.patches, schedule.moves);
  }

  /** The patches that were loaded before the one in transition. */
  get older(): LivePatch[] {
    return this.patches.slice(0, this.patches.indexOf(this.current!));
  }

  /** Runs the pre-patch callbacks, as `klp_enable_patch` does. Returns the paths that are refused. */
  enable(patch: LivePatch): Guard {
    const { machine, targets } = this;
    const { logic } = machine;
    this.patches.push(patch);
    this.hasHadTurn = false;
    targets.meet(patch);
    machine.event({ type: 'enable', version: patch.module.version });
    this.transition = patch;
    patch.installed = machine.path;
    let refused = logic.any(
      this.older.map((older) =>
        machine.within(older.installed) !== NEVER && isRefusedOver(machine.journal, patch, older)
          ? machine.within(older.installed)
          : NEVER,
      ),
    );
    for (const object of patch.shape.objects)
      machine.branch(logic.without(targets.isLoaded(object), refused), () => {
        refused = logic.or(refused, machine.within(patch.prePatch(object, 'LIVE')));
      });
    machine.branch(refused, () => this.end(patch));
    this.transition = undefined;
    return refused;
  }

  /** Runs the rest of an enable's transition, which is reversed or completes. `then` follows if it completes. */
  settle(patch: LivePatch, then: () => void = () => {}): void {
    const { machine } = this;
    this.interlude(patch);
    machine.branch(
      machine.logic.choose('event'),
      () => machine.event({ type: 'reverse-enable', version: patch.module.version }),
      () => {
        this.complete(patch);
        then();
      },
    );
  }

  /** A cumulative patch retires its predecessors, and none of their callbacks runs. */
  complete(patch: LivePatch): void {
    const { machine } = this;
    const { version } = patch.module;
    this.forAll(patch, 'postPatch');
    for (const older of patch.shape.replace ? this.older : [])
      machine.branch(older.installed, () => {
        machine.event({ type: 'replace', version: version!, older: older.module.version! });
        older.module.replacements.push({ by: version!, guard: machine.path });
        older.uninstall();
      });
    this.transition = undefined;
  }

  /** Everything from the start of a disable to the moment before post-unpatch. */
  disable(patch: LivePatch): void {
    this.startDisable(patch);
    this.interlude(patch);
    const repeats = patch.shape.objects.some(
      ({ callbacks }) => callbacks.postPatch ?? callbacks.preUnpatch,
    );
    if (repeats) this.reverseDisable(patch, this.schedule.reversals);
  }

  /** Ends a disable, or an enable that was reversed or refused. */
  end(patch: LivePatch): void {
    this.forAll(patch, 'postUnpatch');
    patch.uninstall();
    this.transition = undefined;
  }

  /** Time passes: code runs, and modules come and go. */
  interlude(transition?: LivePatch): void {
    const { reloads, movesInTransitions } = this.schedule;
    this.kernel.tunables.offerWrites();
    this.activity(transition, true);
    if (this.targets.moving.length === 0) return;
    const rounds = transition ? Number(movesInTransitions) : reloads;
    for (let round = 0; round < rounds; round++) this.targets.offerMoves(transition);
    if (rounds > 0) this.activity(transition);
  }

  private set transition(patch: LivePatch | undefined) {
    this.current = patch;
    this.kernel.states.inTransition = Boolean(patch);
  }

  private startDisable(patch: LivePatch): void {
    this.machine.event({ type: 'disable', version: patch.module.version });
    this.forAll(patch, 'preUnpatch');
  }

  private reverseDisable(patch: LivePatch, times: number): void {
    const { machine } = this;
    if (times === 0) return;
    machine.branch(machine.logic.choose('event'), () => {
      machine.event({ type: 'reverse-disable', version: patch.module.version });
      this.forAll(patch, 'postPatch');
      this.activity(undefined);
      this.startDisable(patch);
      this.activity(patch);
      this.reverseDisable(patch, times - 1);
    });
  }

  private activity(transition: LivePatch | undefined, isMain: boolean = false): void {
    const { logic } = this.machine;
    const { turns } = this.schedule;
    this.transition = transition;
    if (turns === 'none' || (turns === 'one' && (transition || this.hasHadTurn))) return;
    this.hasHadTurn = true;
    for (const [index, patch] of this.patches.entries()) {
      // During a transition, some tasks still run what lies under the patch.
      const above = this.patches.slice(index + 1).filter((newer) => newer !== transition);
      if (isMain || !patch.replacements.areMany)
        patch.replacements.offerTurn((object, name) =>
          logic.without(
            patch.isPatched(object),
            logic.any(above.map((newer) => newer.redirects(object.name, name))),
          ),
        );
    }
    this.kernel.handlers.offerTurn();
    this.kernel.deferred.offerTurn();
  }

  private forAll(patch: LivePatch, name: CallbackName): void {
    this.transition = patch;
    patch.forAll(name);
  }
}
