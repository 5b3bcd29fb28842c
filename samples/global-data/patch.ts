import {
  definePatch,
  get_jiffies_64,
  HZ,
  kernel_func,
  kernel_var,
  READ_ONCE,
  WRITE_ONCE,
} from 'klpkit/sdk';

const OLD_DEFAULT = 100;
const NEW_DEFAULT = 1000;

const limit = kernel_var('sysctl_tcp_challenge_ack_limit');
const since = kernel_var('challenge_timestamp');
const sent = kernel_var('challenge_count');
const randomBelow = kernel_func<(ceiling: number) => number>('get_random_u32_below');

let raised = false;

/** Sends from half to one and a half times the limit each second, so that nobody can count on it. */
function sendChallengeAck(): boolean {
  const second = Math.floor(get_jiffies_64() / HZ);
  const most = READ_ONCE(limit);
  if (READ_ONCE(since) !== second) {
    WRITE_ONCE(since, second);
    WRITE_ONCE(sent, (most >> 1) - randomBelow(most));
  }
  WRITE_ONCE(sent, READ_ONCE(sent) + 1);
  return READ_ONCE(sent) <= most;
}

export default definePatch({
  name: 'tcp_challenge_ack',
  objects: [
    {
      name: 'vmlinux',
      funcs: [{ oldName: 'tcp_send_challenge_ack', newFunc: sendChallengeAck }],
      callbacks: {
        // Not pre-patch: only now does every task read the limit with READ_ONCE.
        postPatch() {
          raised = READ_ONCE(limit) === OLD_DEFAULT;
          if (raised) WRITE_ONCE(limit, NEW_DEFAULT);
        },
        // A value that the administrator chose, before or since, stays.
        preUnpatch() {
          if (raised && READ_ONCE(limit) === NEW_DEFAULT) WRITE_ONCE(limit, OLD_DEFAULT);
        },
      },
    },
  ],
});
