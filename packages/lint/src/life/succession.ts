// The lives of several versions of a patch that are loaded one over another.
import { NEVER } from '../analysis/logic.ts';
import type { AbstractKernel } from '../effects/abstract-kernel.ts';
import type { Lifecycle } from './lifecycle.ts';
import type { LivePatch } from './live-patch.ts';
import type { Loader } from './loader.ts';

/** All but the last take effect. Whatever else can happen to them is a shorter succession. */
export function liveInSuccession(
  kernel: AbstractKernel,
  lifecycle: Lifecycle,
  loaders: readonly Loader[],
): void {
  const { machine } = kernel.interpreter;
  const { logic } = machine;
  const perhaps = (action: () => void): void => void machine.branch(logic.choose('event'), action);
  const offerRemovals = (): void => {
    for (const loader of loaders)
      if (logic.without(machine.within(loader.present), loader.patch?.installed ?? NEVER) !== NEVER)
        perhaps(() => loader.remove());
  };
  const disable = (patch: LivePatch): void =>
    void machine.branch(patch.installed, () => {
      lifecycle.disable(patch);
      lifecycle.end(patch);
      offerRemovals();
      lifecycle.interlude();
    });

  for (const [index, loader] of loaders.entries()) {
    // A module must be removed before it is loaded again.
    loaders
      .slice(0, index)
      .find(({ subject }) => subject.version!.at === loader.subject.version!.at)
      ?.remove();
    loader.load();
    const { patch, enabled } = loader;
    if (!patch) return void (machine.path = NEVER);
    if (index < loaders.length - 1) {
      machine.path = machine.within(enabled);
      lifecycle.complete(patch);
    } else {
      machine.branch(logic.not(enabled), () => loader.remove());
      machine.branch(enabled, () => {
        let completed = NEVER;
        lifecycle.settle(patch, () => (completed = machine.path));
        machine.branch(logic.not(completed), () => lifecycle.end(patch));
      });
    }
    offerRemovals();
    lifecycle.interlude();
  }
  // Patches that are stacked can be disabled in any order.
  const { patches } = lifecycle;
  for (const [index, patch] of patches.entries()) {
    const covered = logic.any(patches.slice(index + 1).map(({ installed }) => installed));
    machine.branch(logic.and(patch.installed, covered), () => perhaps(() => disable(patch)));
  }
  for (const patch of patches.toReversed()) disable(patch);
  for (const loader of loaders) loader.remove();
}
