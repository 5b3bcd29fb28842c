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

let stats: Allocation<{ reads: number }> | null = null;
const announcement = DECLARE_DELAYED_WORK(() => pr_info('patched for a minute\n'));

function patchedCmdlineShow(file: object): number {
  if (stats) stats.reads++;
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
        // Take what the new functions need. If this fails, no other callback runs.
        prePatch(obj) {
          pr_info('pre-patch of %s\n', obj.name);
          stats = kzalloc(8);
          return stats ? 0 : -ENOMEM;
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
          pr_info('post-unpatch of %s, after %d reads\n', obj.name, stats?.reads);
          kfree(stats);
          stats = null;
        },
      },
    },
  ],
});
