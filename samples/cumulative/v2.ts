import { definePatch, seq_printf } from 'klpkit/sdk';
import { holdLoglevelAt, LOGLEVEL_STATE } from './loglevel.ts';

function hideVersion(file: object): number {
  seq_printf(file, '(hidden)\n');
  return 0;
}

export default definePatch({
  name: 'fixes_v2',
  replace: true,
  // The same version: the data has not changed shape, so a downgrade is allowed.
  states: [{ id: LOGLEVEL_STATE, version: 1 }],
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'version_proc_show', newFunc: hideVersion }],
      callbacks: holdLoglevelAt(6),
    },
  ],
});
