import {
  ENOMEM,
  kernel_var,
  kfree,
  klp_get_prev_state,
  klp_get_state,
  kzalloc,
  READ_ONCE,
  WRITE_ONCE,
  type Callbacks,
} from 'klpkit/sdk';

export const LOGLEVEL_STATE = 1;

interface Saved {
  original: number;
}

const loglevel = kernel_var('console_loglevel');
const ownState = () => klp_get_state<Saved>(LOGLEVEL_STATE)!;
const olderState = () => klp_get_prev_state<Saved>(LOGLEVEL_STATE);

/** Holds the console at `level`. The original lives in the system state, where a successor finds it. */
export function holdLoglevelAt(level: number): Callbacks {
  return {
    // Share and do not take: the upgrade may yet be reversed.
    prePatch() {
      ownState().data = olderState()?.data ?? kzalloc<Saved>(8);
      const saved = ownState().data;
      if (!saved) return -ENOMEM;
      if (!olderState()) saved.original = READ_ONCE(loglevel);
      return 0;
    },
    postPatch: () => WRITE_ONCE(loglevel, level),
    preUnpatch: () => WRITE_ONCE(loglevel, ownState().data!.original),
    // With an older patch still there, the upgrade was reversed and the memory is still that patch's.
    postUnpatch() {
      if (!olderState()) kfree(ownState().data);
    },
  };
}
