// Updates global data: the limit on challenge ACKs is raised while the patch is on.

import { definePatch, kernel_var, module_param, pr_info, READ_ONCE, WRITE_ONCE } from 'klpkit/sdk';

const wanted = module_param('limit', 1000, { description: 'The least limit to allow' });
const limit = kernel_var('sysctl_tcp_challenge_ack_limit');

let original = 0;

export default definePatch({
  name: 'raise_ack_limit',
  objects: [
    {
      name: 'vmlinux',
      funcs: [],
      callbacks: {
        postPatch() {
          original = READ_ONCE(limit);
          WRITE_ONCE(limit, Math.max(original, wanted.value));
          pr_info('the limit was %d, and is %d\n', original, READ_ONCE(limit));
        },
        preUnpatch: () => WRITE_ONCE(limit, original),
      },
    },
  ],
});
