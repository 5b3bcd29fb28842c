// The one place that runs callbacks. For one object the order is always a prefix of
//   pre-patch (post-patch pre-unpatch)* post-unpatch

import { show } from '@klpkit/input';
import { EFAULT, EINVAL } from '@klpkit/sdk';
import { errnoName, isStatus } from '../errno.ts';
import type { Core } from '../kernel/core.ts';
import { OOPSED } from '../kernel/cpu.ts';
import { closureOf } from '../loader/hooks.ts';
import { spellCallback, type CallbackName } from './callback-names.ts';
import type { Patch, PatchedObject } from './patch.ts';

function run(core: Core, patch: Patch, object: PatchedObject, callback: CallbackName): unknown {
  const fn = object.callbacks[callback];
  if (!fn) return 0;
  const location = closureOf(fn)?.location;
  core.events.emit({
    type: 'callback',
    patch: patch.name,
    object: object.name,
    callback,
    location,
  });
  const argument = { name: object.name, state: object.module!.state };
  core.aroundCallback?.(true);
  const result = core.cpu.run(
    `${spellCallback(callback)} of ${object.name}`,
    patch.module,
    fn,
    [argument],
    object.callbacks,
  );
  core.aroundCallback?.(false);
  return result;
}

function statusOf(core: Core, object: PatchedObject, result: unknown): number {
  if (result === OOPSED) return -EFAULT;
  if (isStatus(result)) return result || 0;
  const positive = typeof result === 'number' && result > 0;
  const returned =
    result === undefined ? 'nothing' : positive ? `the positive value ${result}` : show(result);
  core.faults.report(
    'pre-patch-result',
    `pre-patch of ${object.name} returned ${returned}; it must return 0 or a negative errno`,
    {
      location: core.scheduler.current.returnedFrom,
      help: positive ? `Return ${errnoName(-result)}.` : 'Return 0 for success.',
    },
  );
  return positive ? result : result ? -EINVAL : 0;
}

/** Runs pre-patch and redirects the object's functions. On failure it says which of the two failed. */
export function attach(
  core: Core,
  patch: Patch,
  object: PatchedObject,
): { status: number; vetoed: boolean } {
  const veto = statusOf(core, object, run(core, patch, object, 'prePatch'));
  object.owesPostUnpatch = veto === 0;
  if (veto) {
    core.log('warn', `livepatch: pre-patch callback failed for object '${object.name}'`);
    return { status: veto, vetoed: true };
  }
  const status = core.livepatch.redirects.install(patch, object);
  if (status && core.livepatch.profile === 'documented') object.owesPostUnpatch = false;
  return { status, vetoed: false };
}

export function postPatch(core: Core, patch: Patch, object: PatchedObject): void {
  run(core, patch, object, 'postPatch');
}

export function preUnpatch(core: Core, patch: Patch, object: PatchedObject): void {
  run(core, patch, object, 'preUnpatch');
}

/** The counterpart of `attach`: it runs only after a pre-patch that succeeded. */
export function postUnpatch(core: Core, patch: Patch, object: PatchedObject): void {
  if (object.owesPostUnpatch) run(core, patch, object, 'postUnpatch');
  object.owesPostUnpatch = false;
}
