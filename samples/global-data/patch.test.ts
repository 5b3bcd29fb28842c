import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const load = (file) => compile(new URL(file, import.meta.url));

const LIMIT = '/proc/sys/net/ipv4/tcp_challenge_ack_limit';

/** What an attacker sees: how many ACKs can be drawn in each of three seconds. */
function measure(kernel) {
  return [1, 2, 3].map(() => {
    kernel.sleep(1000);
    let acks = 0;
    while (kernel.call('tcp_send_challenge_ack')) acks++;
    return acks;
  });
}

test('the count is predictable before the patch and after it, and not under it', async () => {
  const kernel = createKernel();
  expect(measure(kernel)).toEqual([100, 100, 100]);

  kernel.insmod(await load('patch.ts'));
  const counts = measure(kernel);
  expect(new Set(counts).size).toBe(3);
  expect(Math.min(...counts)).toBeGreaterThanOrEqual(500);

  kernel.disable('tcp_challenge_ack');
  kernel.rmmod('tcp_challenge_ack');
  expect(measure(kernel)).toEqual([100, 100, 100]);
  expect(kernel.faults).toEqual([]);
});

test("the administrator's own limit is kept", async () => {
  const kernel = createKernel();
  kernel.insmod(await load('patch.ts'));
  kernel.write(LIMIT, 250);
  kernel.disable('tcp_challenge_ack');
  expect(kernel.read(LIMIT)).toBe('250');
});
