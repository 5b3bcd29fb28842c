import { definePatch, seq_printf } from 'klpkit/sdk';
import { PANIC_TIMEOUT_STATE, panicTimeoutCallbacks } from './panic-timeout.ts';

function patchedCmdlineShow(file: object): number {
  seq_printf(file, 'live patched, version 1\n');
  return 0;
}

export default definePatch({
  name: 'my_livepatch',
  replace: true,
  states: [{ id: PANIC_TIMEOUT_STATE, version: 1 }],
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'cmdline_proc_show', newFunc: patchedCmdlineShow }],
      callbacks: panicTimeoutCallbacks,
    },
  ],
});
