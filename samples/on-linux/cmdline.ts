// The replacement is C, and what it leaves behind is cleared up from TypeScript.

import { defineInC, definePatch, klp_shadow_free_all, seq_printf } from 'klpkit/sdk';

const READS_ID = 0x636d;

function standIn(file: object): number {
  seq_printf(file, 'read 1: a command line\n');
  return 0;
}

export default definePatch({
  name: 'counted_cmdline',
  // Linux does not export it, so it is looked up for the C file.
  c: { variables: { saved_command_line: { type: 'char *' } } },
  objects: [
    {
      name: 'vmlinux',
      funcs: [
        {
          oldName: 'cmdline_proc_show',
          newFunc: defineInC('./cmdline-show.c', 'counted_show', standIn),
        },
      ],
      callbacks: { postUnpatch: () => klp_shadow_free_all(READS_ID) },
    },
  ],
});
