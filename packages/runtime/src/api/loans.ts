// A patch may take down another module's registration while it swaps code, and put it back after.

import { closureOf } from '../loader/hooks.ts';
import type { Context } from './context.ts';
import type { Module } from '../machine/module.ts';

export const LOAN = 'loan';

/** Notes that a patch has undone a registration of `lender`, and owes it back. */
export function borrow(
  { parts, caller }: Context,
  kind: string,
  handle: unknown,
  lender: Module,
): void {
  if (!caller.livepatch || lender.livepatch) return;
  const label = `the loan of ${lender.name}'s ${kind}`;
  parts.ledger.acquire({
    kind: LOAN,
    label,
    handle,
    owner: caller,
    succession: 'inherited',
    lender,
  });
}

/** Before a transition, a block that holds none of the patch's code is taken to be one that Linux has registered. */
export function borrowUnknown(context: Context, kind: string, handle: unknown): boolean {
  const { ledger, scheduler, modules } = context.parts;
  const isSeen = ledger.under(handle).length > 0 || ledger.releasedUnder(handle) !== undefined;
  const hasOwnCode = Object.values(Object(handle)).some(
    (field) => typeof field === 'function' && closureOf(field as () => void),
  );
  if (isSeen || hasOwnCode || scheduler.current.callback !== 'prePatch') return false;
  borrow(context, kind, handle, modules.vmlinux);
  return true;
}

/** If a handle is on loan, ends the loan and gives the module that it goes back to. */
export function endLoan({ parts: { ledger } }: Context, handle: unknown): Module | undefined {
  const loan = ledger.under(handle).find(({ kind }) => kind === LOAN);
  if (loan) ledger.release(loan);
  return loan?.lender;
}
