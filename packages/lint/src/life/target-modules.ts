import { ALWAYS, type Guard, NEVER } from '../analysis/logic.ts';
import type { SymbolicMachine } from '../analysis/machine.ts';
import type { AbstractKernel } from '../effects/abstract-kernel.ts';
import type { LivePatch } from './live-patch.ts';
import type { ObjectShape } from './shape.ts';

/** A module whose coming and going runs code of a patch. */
interface Target {
  /** The first object that names it. */
  object: ObjectShape;
  moves: boolean;
  loaded: Guard;
}

/** The modules that patches are applied to, as they come and go. */
export class TargetModules {
  private readonly targets = new Map<string | undefined, Target>();
  private readonly machine: SymbolicMachine;

  /** `moves` says by index which come and go. The others are all loaded throughout, or all absent. */
  constructor(
    private readonly kernel: AbstractKernel,
    private readonly patches: readonly LivePatch[],
    private readonly moves: (index: number) => boolean,
  ) {
    this.machine = kernel.interpreter.machine;
  }

  get count(): number {
    return this.targets.size;
  }

  get moving(): Target[] {
    return [...this.targets.values()].filter(({ moves }) => moves);
  }

  isLoaded({ name }: ObjectShape): Guard {
    return this.targets.get(name)?.loaded ?? ALWAYS;
  }

  /** Lets each module that a patch is the first to have callbacks for be loaded already, or not. */
  meet({ shape }: LivePatch): void {
    const { machine, targets } = this;
    const met: Target[] = [];
    for (const object of shape.objects) {
      if (
        !object.isModule ||
        Object.keys(object.callbacks).length === 0 ||
        targets.has(object.name)
      )
        continue;
      met.push({ object, moves: this.moves(targets.size), loaded: NEVER });
      targets.set(object.name, met.at(-1)!);
    }
    const alone = met.filter(({ moves }) => moves).map((target) => [target]);
    for (const group of [met.filter(({ moves }) => !moves), ...alone]) {
      if (group.length === 0) continue;
      const loaded = machine.logic.choose('event');
      machine.event(
        { type: 'load', modules: group.map(({ object }) => object), inTransition: false },
        loaded,
      );
      for (const target of group) target.loaded = loaded;
    }
  }

  /** Lets each unload, or not, and then load, or not. */
  offerMoves(transition: LivePatch | undefined): void {
    const { machine, moving } = this;
    const { logic } = machine;
    for (const target of moving)
      machine.branch(logic.and(logic.choose('event'), target.loaded), () =>
        this.unload(target, transition),
      );
    for (const target of moving)
      machine.branch(logic.without(logic.choose('event'), target.loaded), () =>
        this.load(target, transition),
      );
  }

  private load(target: Target, transition: LivePatch | undefined): void {
    const { machine } = this;
    const { logic } = machine;
    machine.event({ type: 'load', modules: [target.object], inTransition: Boolean(transition) });
    let refused = NEVER;
    for (const [patch, object] of this.objectsFor(target))
      machine.branch(logic.without(patch.installed, refused), () => {
        const failed = patch.prePatch(object, 'COMING');
        refused = logic.or(refused, machine.within(failed));
        if (patch !== transition)
          machine.branch(logic.not(failed), () => void patch.run('postPatch', object, 'COMING'));
      });
    target.loaded = logic.or(target.loaded, machine.path);
    machine.branch(refused, () => this.leave(target, transition));
  }

  private unload(target: Target, transition: LivePatch | undefined): void {
    this.machine.event({
      type: 'unload',
      modules: [target.object],
      inTransition: Boolean(transition),
    });
    this.leave(target, transition);
  }

  private leave(target: Target, transition: LivePatch | undefined): void {
    const { machine, kernel } = this;
    for (const [patch, object] of this.objectsFor(target))
      machine.branch(patch.isPatched(object), () => {
        if (patch !== transition) patch.run('preUnpatch', object, 'GOING');
        patch.run('postUnpatch', object, 'GOING');
        patch.unpatch(object);
      });
    target.loaded = machine.logic.without(target.loaded, machine.path);
    kernel.globals.unload(target.object.name);
    kernel.accounts.unload(target.object.name!);
  }

  private objectsFor({ object: { name } }: Target): [LivePatch, ObjectShape][] {
    return this.patches.flatMap((patch) =>
      patch.shape.objects
        .filter((object) => object.name === name)
        .map((object): [LivePatch, ObjectShape] => [patch, object]),
    );
  }
}
