// Linux takes a patch only if it keeps each system state at its version or above, or leaves it to a patch that stays.
import type { Journal } from '../analysis/journal.ts';
import { nameOf } from '../analysis/values.ts';
import type { LivePatch } from './live-patch.ts';

/** Says whether Linux surely refuses `newer` while `older` is loaded, and notes why. */
export function isRefusedOver(journal: Journal, newer: LivePatch, older: LivePatch): boolean {
  const { at, replace, states = [] } = newer.shape;
  for (const { id, version: needs } of older.shape.states ?? []) {
    const has = states.find((state) => state.id === id)?.version;
    if (has === needs || (has === undefined && !replace)) continue;
    const compared = has === undefined ? states.flatMap((state) => [id, state.id]) : [has, needs];
    const unknown = compared.find((atom) => typeof atom !== 'number');
    if (unknown !== undefined) {
      journal.notFollowed(
        at,
        `the value of \`${nameOf(unknown)}\` is not known, so Linux may refuse this patch over another`,
      );
      continue;
    }
    if (Number(has) > Number(needs)) continue;
    const versions = { newer: newer.module.version!, older: older.module.version! };
    const values = {
      id: nameOf(id),
      needs: nameOf(needs),
      has: has === undefined ? has : nameOf(has),
    };
    journal.notice({ type: 'upgrade-refused', at, ...versions, ...values });
    return true;
  }
  return false;
}
