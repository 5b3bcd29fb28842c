import { definePatch, ENOMEM, kfree, kzalloc, pr_info, seq_printf } from 'klpkit/sdk';

let buffer: ReturnType<typeof kzalloc> = null;

function patchedCmdlineShow(file: object): number {
  seq_printf(file, 'this has been live patched\n');
  return 0;
}

export default definePatch({
  name: 'livepatch_callbacks_demo',
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'cmdline_proc_show', newFunc: patchedCmdlineShow }],
      callbacks: {
        prePatch(obj) {
          pr_info('pre_patch_callback: %s\n', obj.name);
          buffer = kzalloc(64);
          return buffer ? 0 : -ENOMEM;
        },
        postPatch(obj) {
          pr_info('post_patch_callback: %s\n', obj.name);
        },
        preUnpatch(obj) {
          pr_info('pre_unpatch_callback: %s\n', obj.name);
        },
        postUnpatch(obj) {
          pr_info('post_unpatch_callback: %s\n', obj.name);
          kfree(buffer);
        },
      },
    },
  ],
});
