import { definePatch, kernel_var, stop_machine } from 'klpkit/sdk';

const SPEC_CTRL_IBRS = 1;

const specCtrl = kernel_var('x86_spec_ctrl_base');
const clearBuffers = kernel_var('mds_user_clear');

let savedSpecCtrl = 0;
let savedClearBuffers = 0;

function mitigate(): void {
  savedSpecCtrl = specCtrl.value;
  savedClearBuffers = clearBuffers.value;
  specCtrl.value = savedSpecCtrl | SPEC_CTRL_IBRS;
  clearBuffers.value = 1;
}

function restore(): void {
  specCtrl.value = savedSpecCtrl;
  clearBuffers.value = savedClearBuffers;
}

export default definePatch({
  name: 'entry_mitigation',
  objects: [
    {
      name: 'vmlinux',
      funcs: [],
      // The entry code takes no lock, so only a stopped machine never sees one word without the other.
      callbacks: {
        postPatch: () => stop_machine(mitigate),
        preUnpatch: () => stop_machine(restore),
      },
    },
  ],
});
