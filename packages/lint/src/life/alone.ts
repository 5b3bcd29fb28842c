// The lives of a patch that is checked on its own.
import { conventions } from '@klpkit/kernel-api';
import { deedOf } from '../analysis/journal.ts';
import { type Guard, NEVER } from '../analysis/logic.ts';
import { Reach } from '../analysis/reach.ts';
import { isPlace, rootOf } from '../analysis/values.ts';
import type { AbstractKernel } from '../effects/abstract-kernel.ts';
import { isDeferred } from '../effects/balance.ts';
import { type Holding, thingOf } from '../effects/path-ledger.ts';
import { callbackOf } from '../findings/finding.ts';
import type { Lifecycle } from './lifecycle.ts';
import type { Loader } from './loader.ts';
import type { PatchShape } from './shape.ts';

/** Exit runs after a replace too, so what it can get at needs no successor. */
function isLeftToExit(
  { ledger, knowledge }: AbstractKernel,
  { exit, module }: Loader,
  holding: Holding,
): boolean {
  if (module.program.isPermanent) return isDeferred(holding);
  const { variables, atoms, externals } = new Reach().addValues(exit ? [exit.code] : []);
  const { home, handle, group } = holding;
  const mayRelease = [...externals].some((name) => {
    const record = knowledge.record(name);
    return record
      ? (record.releases ?? record.effect?.does === 'cancel')
      : conventions.tearsDown.test(name);
  });
  return (
    (mayRelease && (Boolean(home && variables.has(rootOf(home))) || atoms.has(handle))) ||
    ledger.attemptsOn(group).some(({ run }) => run.actor.role === 'exit')
  );
}

/** What a cumulative patch keeps in its own variables now, and on which paths. */
function keptBy({ ledger }: AbstractKernel, shape: PatchShape): [Holding, Guard][] {
  if (!shape.replace || shape.states?.length !== 0 || shape.replacesByDefault) return [];
  return ledger.holdings
    .filter((holding) => {
      const { acquisition, handle, run, guessed } = holding;
      const isOwnVariable = acquisition && !guessed && !(isPlace(handle) && handle.origin);
      return (isOwnVariable || isDeferred(holding)) && callbackOf(run.actor);
    })
    .map((holding) => [holding, ledger.stillHeld(holding)]);
}

export function liveAlone(kernel: AbstractKernel, lifecycle: Lifecycle, loader: Loader): void {
  const { machine } = kernel.interpreter;
  const { journal } = machine;
  let kept: [Holding, Guard][] = [];
  loader.load();
  const { patch } = loader;
  if (patch)
    machine.branch(loader.enabled, () => {
      lifecycle.settle(patch, () => {
        if (patch.shape.replace) kernel.states.replaced = machine.path;
        kept = keptBy(kernel, patch.shape);
        lifecycle.interlude();
        lifecycle.disable(patch);
      });
      lifecycle.end(patch);
    });
  loader.remove();
  if (loader.enabled === NEVER && journal.tainted === NEVER && !journal.hasBadStatus)
    journal.notFollowed(
      loader.shape?.at ?? loader.start,
      'no path that was followed enables the patch, so its later callbacks were not checked',
    );
  for (const [holding, guard] of kept)
    if (!isLeftToExit(kernel, loader, holding))
      journal.fault({
        group: 'cumulative',
        rank: 'warning',
        guard,
        timeless: true,
        explain: () => ({
          type: 'without-state',
          ...deedOf(holding),
          thing: thingOf(holding),
          declared: patch!.shape.at,
        }),
      });
}
