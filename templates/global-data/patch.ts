import { definePatch, kernel_var, READ_ONCE, WRITE_ONCE } from 'klpkit/sdk';

const limit = kernel_var('sysctl_tcp_challenge_ack_limit');
const sent = kernel_var('challenge_count');
let originalLimit = 0;

function patchedSendChallengeAck(): boolean {
  const count = READ_ONCE(sent);
  if (count >= READ_ONCE(limit)) return false;
  WRITE_ONCE(sent, count + 1);
  return true;
}

export default definePatch({
  name: 'my_livepatch',
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'tcp_send_challenge_ack', newFunc: patchedSendChallengeAck }],
      callbacks: {
        postPatch() {
          originalLimit = READ_ONCE(limit);
          WRITE_ONCE(limit, 1000);
        },
        // Not post-unpatch: a reversed disable runs post-patch again, and that would save our value.
        preUnpatch() {
          WRITE_ONCE(limit, originalLimit);
        },
      },
    },
  ],
});
