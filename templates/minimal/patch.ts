import { definePatch, seq_printf } from 'klpkit/sdk';

function patchedCmdlineShow(file: object): number {
  seq_printf(file, 'this has been live patched\n');
  return 0;
}

export default definePatch({
  name: 'my_livepatch',
  objects: [
    { name: 'vmlinux', funcs: [{ oldName: 'cmdline_proc_show', newFunc: patchedCmdlineShow }] },
  ],
});
