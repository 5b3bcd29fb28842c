import { definePatch, EINVAL, pr_info } from 'klpkit/sdk';

const MAX_FRAME = 1500;

function patchedReceive(frame: { length: number }): number {
  return frame.length > MAX_FRAME ? -EINVAL : 0;
}

export default definePatch({
  name: 'my_livepatch',
  // The types that the module's source has. Only `--target linux` needs them.
  c: {
    functions: { demo_receive: { signature: 'int (struct demo_frame *frame)' } },
    structs: { demo_frame: { fields: { length: 'unsigned int' } } },
  },
  objects: [
    {
      name: 'demo_driver',
      funcs: [{ oldName: 'demo_receive', newFunc: patchedReceive }],
      callbacks: {
        // COMING: the module is loading under the patch, and its init has not run yet.
        prePatch(obj) {
          pr_info('patching %s (%s)\n', obj.name, obj.state);
          return 0;
        },
        // GOING: the module is unloading under the patch, and its exit has run already.
        postUnpatch(obj) {
          pr_info('unpatched %s (%s)\n', obj.name, obj.state);
        },
      },
    },
  ],
});
