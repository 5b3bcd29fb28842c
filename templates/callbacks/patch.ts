import {
  cancel_delayed_work_sync,
  DECLARE_DELAYED_WORK,
  definePatch,
  ENOMEM,
  HZ,
  kfree,
  kzalloc,
  pr_info,
  schedule_delayed_work,
  seq_printf,
  type Allocation,
} from 'klpkit/sdk';

let banner: Allocation<{ text: string }> | null = null;
const announcement = DECLARE_DELAYED_WORK(() => pr_info('patched for a minute\n'));

function patchedCmdlineShow(file: object): number {
  seq_printf(file, '%s\n', banner?.text);
  return 0;
}

export default definePatch({
  name: 'my_livepatch',
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'cmdline_proc_show', newFunc: patchedCmdlineShow }],
      callbacks: {
        // Take what the new functions need. If this fails, no other callback runs.
        prePatch(obj) {
          pr_info('pre-patch of %s\n', obj.name);
          banner = kzalloc(64);
          if (!banner) return -ENOMEM;
          banner.text = 'this has been live patched';
          return 0;
        },
        // Every task now runs the new functions. A reversed disable runs this again.
        postPatch(obj) {
          pr_info('post-patch of %s\n', obj.name);
          schedule_delayed_work(announcement, 60 * HZ);
        },
        // Undo post-patch. A reversed enable skips both.
        preUnpatch(obj) {
          pr_info('pre-unpatch of %s\n', obj.name);
          cancel_delayed_work_sync(announcement);
        },
        // Undo pre-patch. No task runs the new functions any more.
        postUnpatch(obj) {
          pr_info('post-unpatch of %s\n', obj.name);
          kfree(banner);
          banner = null;
        },
      },
    },
  ],
});
