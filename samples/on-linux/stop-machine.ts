// Changes two globals as one: no CPU ever sees a panic on oops without the reboot that follows it.

import { definePatch, kernel_var, stop_machine } from 'klpkit/sdk';

const REBOOT_AFTER = 30;

const timeout = kernel_var('panic_timeout');
const panicOnOops = kernel_var('panic_on_oops');

const saved = { timeout: 0, panicOnOops: 0 };

function rebootOnOops(): void {
  saved.timeout = timeout.value;
  saved.panicOnOops = panicOnOops.value;
  timeout.value = REBOOT_AFTER;
  panicOnOops.value = 1;
}

function restore(): void {
  timeout.value = saved.timeout;
  panicOnOops.value = saved.panicOnOops;
}

export default definePatch({
  name: 'reboot_on_oops',
  objects: [
    {
      name: 'vmlinux',
      funcs: [],
      callbacks: {
        postPatch: () => stop_machine(rebootOnOops),
        preUnpatch: () => stop_machine(restore),
      },
    },
  ],
});
