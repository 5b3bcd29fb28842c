import { definePatch, kernel_var, pr_info, READ_ONCE, seq_printf, WRITE_ONCE } from 'klpkit/sdk';

const logLevel = kernel_var('console_loglevel');
let originalLevel = 0;

function patchedCmdlineShow(file: object): number {
  pr_info('/proc/cmdline was read\n');
  seq_printf(file, 'this has been live patched\n');
  return 0;
}

export default definePatch({
  name: 'my_livepatch',
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'cmdline_proc_show', newFunc: patchedCmdlineShow }],
      callbacks: {
        postPatch() {
          originalLevel = READ_ONCE(logLevel);
          WRITE_ONCE(logLevel, 7);
        },
        // Not post-unpatch: a reversed disable runs post-patch again, and that would save our value.
        preUnpatch() {
          WRITE_ONCE(logLevel, originalLevel);
        },
      },
    },
  ],
});
