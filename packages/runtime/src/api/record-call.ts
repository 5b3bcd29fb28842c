// What a record adds to a function's code: the sleep check, locks, failure and the ledger.

import { SOFTIRQS_OFF } from '@klpkit/kernel-api';
import {
  EEXIST,
  ENOMEM,
  type Blocking,
  type FunctionBehaviour,
  type FunctionRecord,
} from '@klpkit/sdk';
import { acquire, handleAmong, isRegistered } from './acquire.ts';
import { isErrorPointer } from './arguments.ts';
import type { Context, Implementation } from './context.ts';
import { endLoan } from './loans.ts';
import { bodyFromRecord, callHandler } from './record-body.ts';
import { findReleased, release } from './release.ts';
import { watchingShadows } from './shadow-calls.ts';
import { noteSignal } from './signals.ts';

const FAILED = { null: null, 'error-pointer': -ENOMEM, errno: -ENOMEM, false: false, true: true };

function maySleep({ parts }: Context, { sleeps }: FunctionBehaviour, args: unknown[]): boolean {
  if (sleeps === 'gfp') return !args.includes('GFP_ATOMIC') && !args.includes('GFP_NOWAIT');
  if (sleeps !== 'outside-interrupts') return sleeps ?? false;
  // Linux counts a section with softirqs off as an interrupt.
  const task = parts.scheduler.current;
  return !task.inInterrupt && !parts.ledger.under(SOFTIRQS_OFF).some((held) => held.task === task);
}

function succeeded({ failure, returns }: FunctionBehaviour, result: unknown): boolean {
  if (failure === 'error-pointer' || (failure === 'errno' && returns))
    return !isErrorPointer(result);
  if (failure === 'errno' || failure === 'true') return !result;
  return failure === undefined || Boolean(result);
}

function* afterPause(context: Context, name: string, job: Blocking<unknown>): Blocking<unknown> {
  context.parts.scheduler.current.isSlow = false;
  yield* context.waitUntil(undefined, { what: name, timeout: 1 });
  return yield* job;
}

function requireLocks(context: Context, name: string, kinds: readonly string[]): void {
  for (const kind of kinds) {
    if (context.parts.ledger.under(kind).some(({ task }) => task === context.task)) continue;
    context.fault(
      'lock-not-held',
      `${name} is called without the ${kind}, which its caller must hold`,
    );
  }
}

function following(
  name: string,
  behaviour: FunctionBehaviour,
  bodies: ReadonlyMap<string, Implementation>,
  givesNumbers: boolean,
): Implementation {
  const body = watchingShadows(
    bodies.get(name) ?? bodyFromRecord(name, behaviour, bodies),
    behaviour.effect,
  );
  // A function with code of its own calls its handlers itself, with the right arguments.
  const handlers = bodies.has(name)
    ? []
    : (behaviour.handlers ?? []).filter(({ when }) => when === 'while-held');
  const {
    failure,
    sleeps,
    acquires = [],
    releases = [],
    needsLocks,
    takesLocks,
    keeps,
    effect,
  } = behaviour;
  const isPlain =
    !failure && !sleeps && !needsLocks && !takesLocks && !keeps && effect?.does !== 'define';
  if (isPlain && acquires.length === 0 && releases.length === 0) return body;
  const failed =
    failure &&
    (givesNumbers && typeof FAILED[failure] === 'boolean'
      ? Number(FAILED[failure])
      : FAILED[failure]);
  const [first] = acquires;
  const locks = acquires.filter(({ nature }) => nature === 'lock');
  const onlyTries = failure !== undefined && !sleeps;

  function* run(context: Context, args: unknown[]): Blocking<unknown> {
    const lender = first && endLoan(context, handleAmong(first, args));
    for (const lock of onlyTries ? locks : [])
      if (context.rivalFor(lock, handleAmong(lock, args))) return failed;
    if (failure && !lender && context.fails(name)) return failed;
    if (first?.nature === 'registration' && isRegistered(context, name, first, args))
      return failure === 'errno' ? -EEXIST : failed;
    for (const lock of locks) yield* context.waitForLock(lock, handleAmong(lock, args));

    const found = releases.map((each) => findReleased(context, name, each, args));
    const goesOn = found.every(({ isSkipped }) => !isSkipped);
    const result = goesOn ? yield* body(context, args) : behaviour.returns?.min;
    if (goesOn && !succeeded(behaviour, result)) return result;
    for (const [index, each] of releases.entries())
      yield* release(context, each, found[index]!, args);
    if (effect?.does === 'define' && effect.count !== undefined)
      noteSignal(result, args[effect.count]);
    // The lock that a call is named for is its first acquisition, and the innermost.
    const holding = acquires
      .toReversed()
      .map((each) => acquire(context, { name, behaviour, args, result, lender }, each))
      .at(-1);
    if (holding && handlers.length > 0) {
      holding.onRelease = context.listen(holding.kind, function* () {
        for (const handler of handlers) yield* callHandler(context, handler, args);
      });
    }
    const { ledger, modules } = context.parts;
    for (const kept of keeps ?? [])
      for (const held of ledger.under(args[kept]))
        if (held.succession === 'reachable') ledger.handOver(held, modules.vmlinux);
    return result;
  }

  return (context, args) => {
    const canSleep = maySleep(context, behaviour, args) && context.mightSleep(name);
    if (needsLocks) requireLocks(context, name, needsLocks);
    const job = run(context, args);
    const locked =
      takesLocks?.reduceRight((inner, kind) => context.locked(kind, inner, name), job) ?? job;
    return canSleep && context.parts.scheduler.current.isSlow
      ? afterPause(context, name, locked)
      : locked;
  };
}

/** The SDK's functions answer with C's 0 and 1, and so `givesNumbers`. Those of plugins answer with booleans. */
export function withRecord(
  name: string,
  record: FunctionRecord,
  bodies: ReadonlyMap<string, Implementation>,
  givesNumbers: boolean,
): Implementation {
  const make = (behaviour: FunctionBehaviour): Implementation =>
    following(name, behaviour, bodies, givesNumbers);
  const ordinary = make(record);
  const variants = record.variants?.map((variant) => ({
    ...variant,
    call: make({ ...record, ...variant }),
  }));
  if (!variants) return ordinary;
  return (context, args) => {
    const { constants } = context.parts.registry;
    const variant = variants.find(({ argument, is }) =>
      is.some((each) => (constants.get(String(each)) ?? each) === (args[argument] ?? 0)),
    );
    return (variant?.call ?? ordinary)(context, args);
  };
}
