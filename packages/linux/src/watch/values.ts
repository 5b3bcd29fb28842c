// What the registers of a call mean, by its record.

import type { Acquisition, ArgumentPath, FunctionRecord } from '@klpkit/sdk';
import type { Call, Return } from './scene.ts';

export const MAX_ERRNO = 4095;

export const isErrorPointer = (value: bigint): boolean => value >= 2n ** 64n - BigInt(MAX_ERRNO);
export const isPointer = (value: bigint): boolean =>
  value >= 0xffn << 56n && !isErrorPointer(value);

/** The top half of a register that holds an `int` may be anything. */
export const canonical = (value: bigint): bigint =>
  isPointer(value) ? value : BigInt.asUintN(32, value);

export const asInt = (value: bigint): number => Number(BigInt.asIntN(32, value));

export function argumentsAt({ args }: Call, paths: readonly ArgumentPath[]): bigint[] {
  return paths.map((path) =>
    canonical(args[typeof path === 'number' ? path : path.argument] ?? 0n),
  );
}

/** With the variant that its arguments choose laid over it. */
export function recordOf({ site, args }: Call): FunctionRecord {
  const record = site.callee?.record ?? {};
  const variant = record.variants?.find(({ argument, is }) =>
    is.includes(Number(canonical(args[argument] ?? 0n))),
  );
  return variant ? { ...record, ...variant } : record;
}

export function hasSucceeded({ failure }: FunctionRecord, { result, isInjected }: Return): boolean {
  if (isInjected) return false;
  if (failure === 'errno') return asInt(result) >= 0;
  if (failure === 'true') return asInt(result) === 0;
  // A `bool` sets only the low byte.
  if (failure === 'false') return isPointer(result) || (result & 0xffn) !== 0n;
  return failure === undefined || (result !== 0n && !isErrorPointer(result));
}

/** What tells it from others of its kind. Undefined if the call gave nothing to hold. */
export function keyOf(
  { handle = 'result' }: Acquisition,
  call: Call,
  returned: Return,
  record: FunctionRecord,
): bigint[] | undefined {
  if (handle === 'none') return [];
  if (handle !== 'result')
    return 'output' in handle ? [returned.detail] : argumentsAt(call, handle);
  const isNumber = record.returns?.min === 0;
  const { result } = returned;
  const isNothing =
    isErrorPointer(result) || (canonical(result) === 0n && !isNumber) || isZeroSize(result, record);
  return isNothing ? undefined : [canonical(result)];
}

/** What `kmalloc(0)` returns. */
const isZeroSize = (result: bigint, { acquires }: FunctionRecord): boolean =>
  result === 16n && acquires?.[0]?.nature === 'memory';

export const sameKey = (a: readonly bigint[], b: readonly bigint[]): boolean =>
  a.length === b.length && a.every((value, index) => value === b[index]);
