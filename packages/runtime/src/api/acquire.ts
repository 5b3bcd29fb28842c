// Enters in the ledger what a record says that a call takes.

import type { Acquisition, FunctionBehaviour } from '@klpkit/sdk';
import type { Holding, Succession } from '../machine/ledger.ts';
import type { Module } from '../machine/module.ts';
import { argumentAt, isObject } from './arguments.ts';
import type { Context } from './context.ts';
import { labelOf } from './labels.ts';
import { isSignal } from './signals.ts';

/** A call that has succeeded. */
interface Call {
  name: string;
  behaviour: FunctionBehaviour;
  args: unknown[];
  result: unknown;
  /** The module whose registration it puts back. */
  lender: Module | undefined;
}

/** The handle as far as the arguments tell. A kind of which there is only one is its own handle. */
export function handleAmong({ kind, handle }: Acquisition, args: unknown[]): unknown {
  if (handle === 'none') return kind;
  return argumentAt(args, Array.isArray(handle) ? handle[0] : 0) ?? kind;
}

function keyAmong({ handle }: Acquisition, args: unknown[]): unknown[] | undefined {
  if (!Array.isArray(handle) || handle.length < 2) return undefined;
  return handle.slice(1).map((path) => argumentAt(args, path));
}

/** Whether the values that both lists have are the same. Null and a missing argument are alike. */
export function agree(some: readonly unknown[] = [], others: readonly unknown[] = []): boolean {
  return some.every(
    (value, index) => index >= others.length || (value ?? null) === (others[index] ?? null),
  );
}

/** Reports a registration that is there already. */
export function isRegistered(
  context: Context,
  name: string,
  acquisition: Acquisition,
  args: unknown[],
): boolean {
  const handle = handleAmong(acquisition, args);
  const key = keyAmong(acquisition, args);
  const held = context.parts.ledger
    .under(handle)
    .find((each) => each.kind === acquisition.kind && agree(each.key, key));
  if (held)
    context.fault('double-register', `this ${held.label} is registered twice, by ${name}`, handle);
  return held !== undefined;
}

function successionOf(handle: unknown, isMade: boolean): Succession {
  const fields = isObject(handle) ? Object.values(Object.getOwnPropertyDescriptors(handle)) : [];
  if (fields.some(({ value }) => typeof value === 'function')) return 'none';
  return isMade ? 'reachable' : 'inherited';
}

/** A thread that has returned by itself leaves nothing to stop. */
function optionalityOf(
  { parts }: Context,
  { effect }: FunctionBehaviour,
  { optional }: Acquisition,
): Holding['isOptional'] {
  if (optional) return () => true;
  if (effect?.does !== 'queue' || effect.deferred !== 'thread') return undefined;
  const thread = [...parts.scheduler.tasks].at(-1)!;
  return () => thread.exited;
}

export function acquire(
  context: Context,
  { name, behaviour, args, result, lender }: Call,
  acquisition: Acquisition,
): Holding | undefined {
  const { kind, nature, handle: source, within, atomic, shared } = acquisition;
  const lock = nature === 'lock';
  const given = handleAmong(acquisition, args);
  if (isSignal(given)) return undefined;
  const output = isObject(source) && 'output' in source ? args[source.output as number] : undefined;
  const isMade = source === 'result' || output !== undefined;
  const made = isObject(output) ? output['value'] : result;
  const handle = isMade || (source === undefined && !lock && isObject(result)) ? made : given;
  const main = behaviour.acquires![0]!;
  const comesWith =
    lock && acquisition !== main ? { handle: handleAmong(main, args), takenBy: name } : undefined;
  return context.parts.ledger.acquire({
    kind,
    label: isMade
      ? `${kind} by ${name}`
      : comesWith
        ? `the ${kind} of ${name}`
        : labelOf(kind, given),
    handle,
    key: keyAmong(acquisition, args),
    alias:
      acquisition.alias?.map((path) => argumentAt(args, path)) ??
      (source === undefined ? [given] : undefined),
    within: within === undefined ? undefined : args[within],
    owner: lender ?? context.caller,
    succession: behaviour.handlers?.some(({ when }) => when === 'while-held')
      ? 'none'
      : successionOf(handle, isMade),
    isOptional: optionalityOf(context, behaviour, acquisition),
    comesWith,
    lock,
    shared,
    atomic,
  });
}
