import {
  definePatch,
  ENOMEM,
  klp_shadow_free_all,
  klp_shadow_get_or_alloc,
  seq_printf,
} from 'klpkit/sdk';

/** Shadow ids are shared by every patch on the system. */
const READ_COUNT = 1;

function patchedCmdlineShow(file: object): number {
  // The file may be older than the patch, so its shadow is made on first use.
  const shadow = klp_shadow_get_or_alloc(file, READ_COUNT, { reads: 0 });
  if (!shadow) return -ENOMEM;
  shadow.reads++;
  seq_printf(file, 'read %d times\n', shadow.reads);
  return 0;
}

export default definePatch({
  name: 'my_livepatch',
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'cmdline_proc_show', newFunc: patchedCmdlineShow }],
      callbacks: {
        // Not pre-unpatch: the new function still runs after that, and would attach more.
        postUnpatch() {
          klp_shadow_free_all(READ_COUNT);
        },
      },
    },
  ],
});
