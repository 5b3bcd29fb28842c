import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const patch = await compile('patch.ts');
const LIMIT = '/proc/sys/net/ipv4/tcp_challenge_ack_limit';

test("raises the limit, then restores the administrator's value", () => {
  const kernel = createKernel();
  kernel.write(LIMIT, 250);

  expect(kernel.insmod(patch)).toBe(0);
  expect(kernel.read(LIMIT)).toBe('1000');

  kernel.disable(patch.manifest.name);
  expect(kernel.read(LIMIT)).toBe('250');
  expect(kernel.faults).toEqual([]);
});

test('leaves the limit alone while a task runs the old function', () => {
  const kernel = createKernel();
  const sender = kernel.task('sender');
  sender.enter('tcp_send_challenge_ack');

  kernel.insmod(patch);
  expect(kernel.read(LIMIT)).toBe('100');

  sender.leave();
  kernel.wait();
  expect(kernel.read(LIMIT)).toBe('1000');
});
