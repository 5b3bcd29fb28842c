// One change to the system, which every version of the patch carries.

import {
  kernel_var,
  klp_get_prev_state,
  klp_get_state,
  READ_ONCE,
  WRITE_ONCE,
  type Callbacks,
} from 'klpkit/sdk';

export const PANIC_TIMEOUT_STATE = 1;

const timeout = kernel_var('panic_timeout');

export const panicTimeoutCallbacks: Callbacks = {
  postPatch() {
    const state = klp_get_state<number>(PANIC_TIMEOUT_STATE);
    const previous = klp_get_prev_state<number>(PANIC_TIMEOUT_STATE);
    if (!state) return;
    // Under an older version the global holds that version's value, and its state the original.
    state.data = previous ? previous.data : READ_ONCE(timeout);
    WRITE_ONCE(timeout, 30);
  },
  preUnpatch() {
    const state = klp_get_state<number>(PANIC_TIMEOUT_STATE);
    if (state && state.data !== null) WRITE_ONCE(timeout, state.data);
  },
};
