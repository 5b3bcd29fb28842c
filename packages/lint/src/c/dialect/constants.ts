import { constants } from 'node:os';
import { sdkKnowledge } from '../../sdk-knowledge.ts';

const ERRNO_NAME = /^E(PROBE_DEFER|[A-Z\d]{3,})$/;
/** Where the kernel's internal errnos start. For one that is not listed, only the sign matters. */
const UNLISTED_ERRNO = 512;

export const CONSTANTS = {
  MODULE_STATE_LIVE: 0,
  MODULE_STATE_COMING: 1,
  MODULE_STATE_GOING: 2,
  MODULE_STATE_UNFORMED: 3,
  // All that matters of an allocation flag is whether it lets the caller sleep.
  GFP_KERNEL_ACCOUNT: 'GFP_KERNEL',
  GFP_NOFS: 'GFP_KERNEL',
  GFP_NOIO: 'GFP_KERNEL',
  GFP_USER: 'GFP_KERNEL',
  GFP_HIGHUSER: 'GFP_KERNEL',
};

/** Values for the errnos among `names` that the SDK lacks. */
export function rareErrnos(names: Iterable<string>): [string, number][] {
  const listed = new Map(Object.entries(constants.errno));
  return [...names]
    .filter((name) => ERRNO_NAME.test(name) && !Object.hasOwn(sdkKnowledge.constants ?? {}, name))
    .map((name, index) => [name, listed.get(name) ?? UNLISTED_ERRNO + index]);
}
