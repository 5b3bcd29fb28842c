// The one place that runs callbacks. For one object the order is always a prefix of
//   pre-patch (post-patch pre-unpatch)* post-unpatch

import { show } from '@klpkit/input';
import { EFAULT, EINVAL } from '@klpkit/sdk';
import { errnoName } from '@klpkit/script';
import type { Parts } from '../machine/machine.ts';
import { OOPSED } from '../machine/cpu.ts';
import { closureOf } from '../loader/hooks.ts';
import { spellCallback, type CallbackName } from '../machine/callback-names.ts';
import type { Patch, PatchedObject } from './patch.ts';

export type CallbackParts = Parts<'events' | 'observers' | 'cpu' | 'faults' | 'scheduler' | 'log'>;

function run(
  parts: CallbackParts,
  patch: Patch,
  object: PatchedObject,
  callback: CallbackName,
): unknown {
  const fn = object.callbacks[callback];
  if (!fn) return 0;
  const location = closureOf(fn)?.location;
  parts.events.emit({
    type: 'callback',
    patch: patch.name,
    object: object.name,
    callback,
    location,
  });
  const argument = { name: object.name, state: object.module!.state };
  parts.observers.aroundCallback?.(true);
  const task = parts.scheduler.current;
  task.callback = callback;
  if (argument.state === 'COMING')
    task.hazard = `${object.name} is still COMING, so its init has not run. Use its data only if the callback's argument has the state 'LIVE'.`;
  const result = parts.cpu.run(
    `${spellCallback(callback)} of ${object.name}`,
    patch.module,
    fn,
    [argument],
    object.callbacks,
  );
  task.callback = task.hazard = undefined;
  parts.observers.aroundCallback?.(false);
  return result;
}

function statusOf(parts: CallbackParts, object: PatchedObject, result: unknown): number {
  if (result === OOPSED) return -EFAULT;
  if (isStatus(result)) return result || 0;
  const positive = typeof result === 'number' && result > 0;
  const returned =
    result === undefined ? 'nothing' : positive ? `the positive value ${result}` : show(result);
  parts.faults.report(
    'pre-patch-result',
    `pre-patch of ${object.name} returned ${returned}; it must return 0 or a negative errno`,
    {
      location: parts.scheduler.current.returnedFrom,
      help: positive ? `Return ${errnoName(-result)}.` : 'Return 0 for success.',
    },
  );
  return positive ? result : result ? -EINVAL : 0;
}

/** Gives 0, or the errno with which the callback vetoes the patch. */
export function prePatch(parts: CallbackParts, patch: Patch, object: PatchedObject): number {
  const veto = statusOf(parts, object, run(parts, patch, object, 'prePatch'));
  object.owesPostUnpatch = veto === 0;
  if (veto)
    parts.log.write('warn', `livepatch: pre-patch callback failed for object '${object.name}'`);
  return veto;
}

export function postPatch(parts: CallbackParts, patch: Patch, object: PatchedObject): void {
  run(parts, patch, object, 'postPatch');
}

export function preUnpatch(parts: CallbackParts, patch: Patch, object: PatchedObject): void {
  run(parts, patch, object, 'preUnpatch');
}

/** It runs only after a pre-patch that succeeded. */
export function postUnpatch(parts: CallbackParts, patch: Patch, object: PatchedObject): void {
  if (object.owesPostUnpatch) run(parts, patch, object, 'postUnpatch');
  object.owesPostUnpatch = false;
}

/** Whether a value is 0 or a negative errno. */
function isStatus(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) <= 0 && (value as number) >= -4095;
}
