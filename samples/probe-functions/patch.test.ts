import { NETIF_F_FRAGLIST } from 'klpkit/sdk';
import { compile, createKernel } from 'klpkit/runtime';
import { expect, test } from 'vitest';

const load = (file) => compile(new URL(file, import.meta.url));

const fraglist = (kernel) =>
  kernel
    .ls('/sys/class/net')
    .map((name) =>
      Boolean(Number(kernel.read(`/sys/class/net/${name}/hw_features`)) & NETIF_F_FRAGLIST),
    );

test('devices lose the feature under the patch, whenever they were probed', async () => {
  const kernel = createKernel();
  kernel.modprobe('virtio_net', { devices: 2 });
  expect(fraglist(kernel)).toEqual([true, true]);

  kernel.insmod(await load('patch.ts'));
  kernel.call('virtnet_probe');
  expect(fraglist(kernel)).toEqual([false, false, false]);

  kernel.disable('virtio_net_fraglist');
  kernel.rmmod('virtio_net_fraglist');
  expect(fraglist(kernel)).toEqual([true, true, true]);
  expect(kernel.faults).toEqual([]);
});

test('a module that is loaded later is patched before it probes', async () => {
  const kernel = createKernel();
  kernel.insmod(await load('patch.ts'));
  kernel.modprobe('virtio_net');
  expect(fraglist(kernel)).toEqual([false]);
});
