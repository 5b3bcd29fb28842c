// What the kernel proper needs to know of a patch's calls for shadow variables.

import type { Blocking, FunctionEffect } from '@klpkit/sdk';
import type { Carrier } from '../machine/layouts.ts';
import { SHADOW_VARIABLE, type Shadow } from '../subsystems/shadow.ts';
import { isObject } from './arguments.ts';
import type { Implementation } from './context.ts';

function finding(body: Implementation): Implementation {
  return function* (context, args): Blocking<unknown> {
    const { layouts, scheduler } = context.parts;
    const data = yield* body(context, args);
    // An undefined object is a field that a fresh argument lacks.
    if (data === null && args[0] !== undefined) scheduler.current.missedShadow = true;
    if (!isObject(data)) return data;
    layouts.noteMade(data, context.caller, true);
    layouts.guard(data, { kind: SHADOW_VARIABLE, id: args[1] as number });
    return data;
  };
}

/** A destructor is given data too. */
function freeing(body: Implementation, idAt: number): Implementation {
  return (context, args) => {
    const { layouts, ledger } = context.parts;
    const carrier: Carrier = { kind: SHADOW_VARIABLE, id: args[idAt] as number };
    for (const { kind, handle } of args[idAt + 1] && layouts.mayDiffer ? ledger.holdings : []) {
      const shadow = handle as Shadow;
      if (kind === SHADOW_VARIABLE && shadow.id === carrier.id) layouts.guard(shadow.data, carrier);
    }
    return body(context, args);
  };
}

export function watchingShadows(
  body: Implementation,
  effect: FunctionEffect | undefined,
): Implementation {
  if (effect?.does === 'shadow-free') return freeing(body, 1);
  if (effect?.does === 'shadow-free-all') return freeing(body, 0);
  return effect?.does.startsWith('shadow-') ? finding(body) : body;
}
