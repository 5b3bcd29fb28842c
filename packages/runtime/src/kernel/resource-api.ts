// Turns a `ResourceKind` into behaviour: the sleep check, failure, mutual exclusion and the ledger.

import { ENOMEM, type ApiFunction, type Blocking, type ResourceKind } from '@klpkit/sdk';
import type { Context } from './context.ts';
import { isFresh } from './fresh.ts';
import type { Holding, Succession } from './ledger.ts';
import { borrow, borrowUnknown, endLoan } from './loans.ts';
import type { Task } from './task.ts';

export type Kind = ResourceKind & { name: string };
export type Implementation = (context: Context, args: unknown[]) => Blocking<unknown>;

const FAILURES = { null: null, errno: -ENOMEM, false: false } as const;

export function implementationOf(fn: ApiFunction): Implementation {
  if (fn.constructor.name === 'GeneratorFunction') {
    return (context, args) => fn(context, ...args) as Blocking<unknown>;
  }
  // oxlint-disable-next-line require-yield -- it has the shape of the functions that do sleep
  return function* (context, args) {
    return fn(context, ...args);
  };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** `mutex "lock"` for a handle that has a name. */
export function labelOf(kind: string, handle: unknown): string {
  const name = isObject(handle) ? Object.getOwnPropertyDescriptor(handle, 'name')?.value : handle;
  return typeof name === 'string' && name !== '' && name !== kind ? `${kind} "${name}"` : kind;
}

function handleIn(kind: Kind, args: unknown[]): unknown {
  return kind.handle === 'none' ? kind.name : (args[0] ?? kind.name);
}

function isRegistration({ handle, failure, lock }: Kind): boolean {
  return handle === 'argument' && failure === 'errno' && !lock;
}

function maySleep({ sleeps }: Kind, args: unknown[]): boolean {
  if (sleeps !== 'gfp') return sleeps ?? false;
  return !args.includes('GFP_ATOMIC') && !args.includes('GFP_NOWAIT');
}

function succeeded({ failure }: Kind, result: unknown): boolean {
  if (failure === 'errno') return !result;
  return failure === 'null' || failure === 'false' ? Boolean(result) : true;
}

/** What an acquire function that nobody implemented returns. */
function defaultResult({ failure, handle, name }: Kind): unknown {
  if (failure === 'errno') return 0;
  if (failure === 'false') return true;
  return handle === 'argument' || handle === 'none'
    ? failure === 'null'
      ? {}
      : 0
    : { kind: name };
}

function successionOf(handle: unknown, byResult: boolean): Succession {
  const fields = isObject(handle) ? Object.values(Object.getOwnPropertyDescriptors(handle)) : [];
  if (fields.some(({ value }) => typeof value === 'function')) return 'none';
  return byResult ? 'reachable' : 'inherited';
}

function* takeTurn(context: Context, kind: Kind, handle: unknown): Blocking {
  const { ledger, scheduler } = context.core;
  const owner = (): Task | undefined => ledger.under(handle)[0]?.task;
  const what = labelOf(kind.name, handle);
  if (owner() === scheduler.current) {
    context.oops(
      'deadlock',
      `deadlock: ${scheduler.current.activity} takes ${what}, which it holds already`,
      handle,
    );
  }
  yield* context.waitUntil(() => owner() === undefined, { what, owner });
}

export function acquiring(
  name: string,
  kind: Kind,
  body: Implementation | undefined,
): Implementation {
  const { failure = 'never', lock, atomic } = kind;
  // Like rcu_read_lock, a lock on nothing that only forbids sleep can nest and be shared.
  const exclusive = lock && !(atomic && kind.handle === 'none');
  return function* (context, args) {
    if (maySleep(kind, args)) context.mightSleep(name);
    const argument = handleIn(kind, args);
    const lender = endLoan(context, argument);
    if (failure !== 'never' && !lender && context.fails(name)) return FAILURES[failure];
    if (exclusive) yield* takeTurn(context, kind, argument);
    const result = body ? yield* body(context, args) : defaultResult(kind);
    if (!succeeded(kind, result)) return result;

    const byResult =
      kind.handle === 'result' || (kind.handle === undefined && !lock && isObject(result));
    const handle = byResult ? result : argument;
    context.core.ledger.acquire({
      kind: kind.name,
      label: kind.handle === 'result' ? `${kind.name} by ${name}` : labelOf(kind.name, argument),
      handle,
      alias: kind.handle === undefined ? argument : undefined,
      owner: lender ?? context.caller,
      succession: successionOf(handle, kind.handle === 'result'),
      lock,
      atomic,
    });
    return result;
  };
}

function findHolding(context: Context, kind: Kind, args: unknown[]): Holding | undefined {
  const { ledger, scheduler } = context.core;
  const handle = handleIn(kind, args);
  const candidates = ledger.under(handle).filter((held) => held.kind === kind.name);
  const own = candidates.findLast(({ task }) => task === scheduler.current);
  if (candidates.length > 0 || kind.handle !== undefined)
    return kind.lock ? own : candidates.at(-1);
  const ofKind = [...ledger.holdings].filter((held) => held.kind === kind.name);
  return ofKind.findLast(({ alias }) => args.length === 0 || alias === handle);
}

function reportNotHeld(context: Context, name: string, kind: Kind, handle: unknown): void {
  const { ledger } = context.core;
  if (ledger.brokenLocks.delete(handle)) return;
  const other = ledger.under(handle)[0];
  const label = labelOf(kind.name, kind.handle === 'result' ? undefined : handle);
  if (other?.lock) {
    context.fault('bad-release', `${name} of ${label}, which task ${other.task.name} owns`, handle);
  } else if (other) {
    context.fault('bad-release', `${name} cannot release this ${other.label}`, handle);
  } else if (ledger.releasedUnder(handle) && kind.handle === 'result') {
    context.fault('double-free', `double free: ${name} frees this ${label} twice`, handle);
  } else if (ledger.releasedUnder(handle)) {
    context.fault('bad-release', `${name} releases ${label} twice: it is not held`, handle);
  } else {
    context.fault('bad-release', `${name} releases ${label}, which is not held`);
  }
}

export function releasing(
  name: string,
  kinds: readonly Kind[],
  body: Implementation | undefined,
): Implementation {
  const kind = kinds[0]!;
  const nullable =
    kind.handle === 'result' || (kind.handle === undefined && kind.failure === 'null');
  return function* (context, args) {
    const isNull =
      nullable && (args[0] ?? null) === null && (args.length > 0 || kind.handle === 'result');
    const holding = isNull
      ? undefined
      : kinds.map((each) => findHolding(context, each, args)).find(Boolean);
    if (!holding && isFresh(args[0])) return undefined;
    if (!holding && isRegistration(kind) && borrowUnknown(context, kind.name, args[0])) return 0;
    if (!holding && !isNull) return reportNotHeld(context, name, kind, handleIn(kind, args));
    const result = body && (yield* body(context, args));
    if (holding) context.core.ledger.release(holding);
    if (holding && isRegistration(kind)) borrow(context, kind.name, holding.handle, holding.owner);
    return result;
  };
}
