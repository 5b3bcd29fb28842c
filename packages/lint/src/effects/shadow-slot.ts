import type { Guard } from '../analysis/logic.ts';
import type { Atom, Place } from '../analysis/values.ts';
import type { Holding } from './path-ledger.ts';

/** The slot of one object and id. Its storage is reused, which keeps a lookup to two outcomes. */
export interface Shadow {
  object: Atom;
  id: Atom;
  data: Place;
  attached: Guard;
  holdings: Holding[];
}
