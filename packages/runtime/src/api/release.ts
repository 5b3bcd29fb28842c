// Takes out of the ledger what a record says that a call gives back.

import type { Blocking, KernelFunction, Release } from '@klpkit/sdk';
import { isFresh } from '../machine/fresh.ts';
import type { Holding } from '../machine/ledger.ts';
import { poison } from '../subsystems/memory.ts';
import { agree } from './acquire.ts';
import { argumentAt, isErrorPointer } from './arguments.ts';
import type { Context } from './context.ts';
import { labelOf } from './labels.ts';
import { borrow, borrowUnknown, LOAN } from './loans.ts';
import { isSignal } from './signals.ts';

/** What a call will release. */
export interface Released {
  holdings: Holding[];
  /** There is nothing for the function's code to work on. */
  isSkipped: boolean;
}

const NOTHING: Released = { holdings: [], isSkipped: false };
const SKIPPED: Released = { holdings: [], isSkipped: true };

function holdingsFor(
  { parts, task }: Context,
  { kinds, handle: source, all }: Release,
  [given, ...key]: unknown[],
  hasArguments: boolean,
): Holding[] {
  const { ledger } = parts;
  const fits = (held: Holding): boolean =>
    kinds.includes(held.kind) && (!held.lock || held.task === task);
  const handles = source === 'none' || (given ?? null) === null ? kinds : [given];
  const direct = handles.flatMap((handle) =>
    ledger.under(handle).filter((held) => fits(held) && agree(held.key, key)),
  );
  if (direct.length > 0 && !all) return direct.slice(-1);
  if (source === 'none') return direct;
  const ofKind = [...ledger.holdings].filter(fits);
  if (all)
    return ofKind.filter(
      (held) => direct.includes(held) || (given !== undefined && held.within === given),
    );
  const isNamed = ({ alias }: Holding): boolean =>
    alias !== undefined && agree(alias, [given, ...key]);
  return ofKind.filter((held) => (!source && !hasArguments) || isNamed(held)).slice(-1);
}

function reportNotHeld(
  context: Context,
  name: string,
  kinds: readonly string[],
  handle: unknown,
): void {
  const { ledger, registry } = context.parts;
  if (ledger.brokenLocks.delete(handle)) return;
  const other = ledger.under(handle)[0];
  const earlier = ledger.releasedUnder(handle);
  const kind = earlier && kinds.includes(earlier.kind) ? earlier.kind : kinds[0]!;
  const source = registry.kinds.get(kind)?.handle;
  const isMade = source === 'result' || (typeof source === 'object' && 'output' in source);
  const label = labelOf(kind, isMade ? undefined : handle);
  if (other?.lock && other.task !== context.task) {
    context.fault('bad-release', `${name} of ${label}, which task ${other.task.name} owns`, handle);
  } else if (other?.kind === LOAN) {
    context.fault(
      'bad-release',
      `${name} takes down ${other.lender!.name}'s ${label} again, before it has been put back`,
      handle,
    );
  } else if (other) {
    context.fault('bad-release', `${name} cannot release this ${other.label}`, handle);
  } else if (earlier && isMade) {
    context.fault('double-free', `double free: ${name} frees this ${label} twice`, handle);
  } else if (earlier) {
    context.fault('bad-release', `${name} releases ${label} twice: it is not held`, handle);
  } else {
    context.fault('bad-release', `${name} releases ${label}, which is not held`);
  }
}

function isRegistration({ parts }: Context, kind: string): boolean {
  return parts.registry.kinds.get(kind)?.nature === 'registration';
}

/** Finds what a call releases, and reports it if that is not held. */
export function findReleased(
  context: Context,
  name: string,
  record: Release,
  args: unknown[],
): Released {
  const { kinds, handle: source, accepts } = record;
  const values =
    source === 'none' ? [kinds[0]] : (source ?? [0]).map((path) => argumentAt(args, path));
  const [handle] = values;
  const isNull = (handle ?? null) === null && (args.length > 0 || source !== undefined);
  if (accepts && (isNull || (accepts === 'null-or-error' && isErrorPointer(handle))))
    return NOTHING;
  if (isSignal(handle)) return NOTHING;
  const holdings = holdingsFor(context, record, values, args.length > 0);
  if (holdings.length > 0) return { holdings, isSkipped: false };
  if (isFresh(handle)) {
    // No pointer dangles in an object that is gone.
    if (context.parts.registry.kinds.get(kinds[0]!)?.nature === 'memory')
      context.parts.kernelObjects.delete(handle as object);
    return SKIPPED;
  }
  if (args.length > 0 && (isNull || isErrorPointer(handle))) {
    const what = isNull ? String(handle) : `the error ${handle as number}`;
    context.oops(
      'bad-release',
      `${name} is given ${what} and not a ${kinds[0]}, which crashes the kernel`,
    );
  }
  if (record.optional || record.all) return NOTHING;
  if (!isRegistration(context, kinds[0]!) || !borrowUnknown(context, kinds[0]!, handle))
    reportNotHeld(context, name, kinds, handle ?? kinds[0]);
  return SKIPPED;
}

function giveBack(context: Context, holding: Holding, afterGracePeriod: boolean): void {
  const { ledger, registry } = context.parts;
  const { kind, handle, owner } = holding;
  const nature = registry.kinds.get(kind)?.nature;
  ledger.release(holding);
  if (nature === 'registration') borrow(context, kind, handle, owner);
  if (nature === 'memory') {
    if (afterGracePeriod) context.afterGracePeriod(() => poison(handle));
    else poison(handle);
  }
  if (holding.lock || !ledger.hasNested || ledger.under(handle).length > 0) return;
  for (const inner of ledger.holdings)
    if (inner.within === handle) giveBack(context, inner, afterGracePeriod);
}

export function* release(
  context: Context,
  { afterGracePeriod = false, onLast }: Release,
  { holdings }: Released,
  args: unknown[],
): Blocking {
  for (const holding of holdings) {
    giveBack(context, holding, afterGracePeriod);
    const { kind, handle } = holding;
    if (
      onLast !== undefined &&
      !context.parts.ledger.under(handle).some((held) => held.kind === kind)
    )
      yield* context.call(args[onLast] as KernelFunction, handle);
  }
}
