import { SHADOW_VARIABLE } from '../subsystems/shadow.ts';
import type { FaultLog } from './faults.ts';
import type { Holding } from './ledger.ts';
import type { Parts } from './machine.ts';
import type { Module } from './module.ts';
import { StateWalk } from './state.ts';

function heirOf(module: Module): Module | undefined {
  let { heir } = module;
  while (heir?.unloaded) ({ heir } = heir);
  return heir;
}

function reaches(walk: StateWalk, { handle }: Holding): boolean {
  return walk.reached.has(handle as object);
}

function adviceFor(holding: Holding): string {
  const { kind, firstOwner, owner, callback, succession, advice } = holding;
  if (kind === 'RCU callback' && !advice)
    return "Call rcu_barrier() in the module's exit. Unlike post-unpatch, it runs after an atomic replace too.";
  if (owner.successor && succession === 'none') {
    return 'An atomic replace runs no callback of the replaced patch, and no other patch can take over its code. Release this in exit, which still runs.';
  }
  if (firstOwner ?? owner.successor) {
    return 'An atomic replace runs no callback of the replaced patch. Release the resource in exit, or keep it in a system state, take it over with klp_get_prev_state(), and release it in the new patch.';
  }
  if (advice) return advice;
  if (kind === SHADOW_VARIABLE) {
    return 'Call klp_shadow_free_all() in post-unpatch, or the next load meets a stale shadow variable. An atomic replace skips that callback, so call it in exit too, unless the next patch takes the variable over.';
  }
  if (callback === 'postPatch') {
    return 'Release it in pre-unpatch: a reversed disable runs post-patch again.';
  }
  if (callback === 'prePatch') {
    return 'Release it in post-unpatch of the same object, and before pre-patch returns an error. An atomic replace skips that callback, so release in exit whatever is still held.';
  }
  return 'Release it before the module can be unloaded. Its exit runs after a disable and after an atomic replace alike.';
}

function reportLeak(faults: FaultLog, holding: Holding): void {
  const { label, owner, firstOwner, resource, succession } = holding;
  const story = firstOwner
    ? `: it took it over from ${firstOwner.name} and never released it`
    : owner.successor
      ? `: ${owner.successor.name} replaced it, so its clean-up never ran`
      : '';
  const danger = succession === 'none' ? ", and points into the module's code" : '';
  faults.report(
    'leak',
    `${label} from ${resource.during} leaks when ${owner.name} is unloaded${danger}${story}`,
    { location: resource.location, stack: [], module: owner.name, help: adviceFor(holding) },
  );
}

/** As a module unloads, each thing that it holds finds a new owner or is a leak. */
export function handOverOrReportLeaks(
  { ledger, modules, faults }: Parts<'ledger' | 'modules' | 'faults'>,
  module: Module,
): void {
  if (ledger.holdings.size === 0) return;
  for (const holding of ledger.holdings)
    if (holding.owner === module && holding.isOptional?.()) ledger.release(holding);
  const owned = new Set([...ledger.holdings].filter(({ owner }) => owner === module));
  const bequeath = (owner: Module, passes: (holding: Holding) => boolean): void => {
    for (const holding of owned) {
      if (!passes(holding)) continue;
      owned.delete(holding);
      ledger.handOver(holding, owner);
    }
  };
  if (owned.size === 0) return;
  const heir = heirOf(module);
  if (heir) bequeath(heir, ({ succession }) => succession === 'inherited');
  for (const other of modules.all()) {
    if (owned.size === 0) break;
    const held = [...ledger.holdings].filter(({ owner }) => owner === other);
    const walk = new StateWalk().add(
      other.memory(),
      held.map(({ handle }) => handle),
    );
    bequeath(other, (holding) => holding.succession === 'reachable' && reaches(walk, holding));
  }

  // What only a leaked shadow variable points to is part of that one fault.
  const shadows = [...owned].filter(({ kind }) => kind === SHADOW_VARIABLE);
  const contents = new StateWalk().add(shadows.map(({ handle }) => handle));
  for (const holding of owned) {
    if (holding.succession !== 'reachable' || !reaches(contents, holding))
      reportLeak(faults, holding);
    ledger.writeOff(holding);
  }
}

/** What a called function leaves only in its arguments or its result now belongs to the caller. */
export function handToCaller(
  { ledger, modules }: Parts<'ledger' | 'modules'>,
  request: number,
  values: unknown[],
): void {
  if (ledger.holdings.size === 0) return;
  const taken = [...ledger.holdings].filter(
    (holding) => holding.request === request && holding.succession === 'reachable',
  );
  if (taken.length === 0) return;
  const given = new StateWalk().add(values);
  for (const holding of taken.filter((candidate) => reaches(given, candidate))) {
    const kept = new StateWalk().add(holding.owner.memory());
    if (!reaches(kept, holding)) ledger.handOver(holding, modules.vmlinux);
  }
}
