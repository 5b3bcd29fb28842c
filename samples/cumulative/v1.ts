import { definePatch, seq_printf } from 'klpkit/sdk';
import { holdLoglevelAt, LOGLEVEL_STATE } from './loglevel.ts';

function hideCmdline(file: object): number {
  seq_printf(file, '(hidden)\n');
  return 0;
}

export default definePatch({
  name: 'fixes_v1',
  replace: true,
  states: [{ id: LOGLEVEL_STATE, version: 1 }],
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'cmdline_proc_show', newFunc: hideCmdline }],
      callbacks: holdLoglevelAt(7),
    },
  ],
});
