import {
  definePatch,
  for_each_netdev,
  kernel_func,
  NETIF_F_FRAGLIST,
  NETIF_F_HW_CSUM,
  NETIF_F_SG,
  rtnl_lock,
  rtnl_unlock,
} from 'klpkit/sdk';

const DRIVER = 'virtio_net';
const register = kernel_func<(features: number) => number>('virtnet_register', DRIVER);

/** For devices that are probed from now on. */
function probe(): number {
  return register(NETIF_F_SG | NETIF_F_HW_CSUM);
}

/** For devices that were probed already: their probe will not run again. */
function setFraglist(on: boolean): void {
  const change = (flags: number): number =>
    on ? flags | NETIF_F_FRAGLIST : flags & ~NETIF_F_FRAGLIST;
  rtnl_lock();
  for (const device of for_each_netdev()) {
    if (device.driver !== DRIVER) continue;
    device.features = change(device.features);
    device.hw_features = change(device.hw_features);
  }
  rtnl_unlock();
}

export default definePatch({
  name: 'virtio_net_fraglist',
  objects: [
    {
      name: DRIVER,
      funcs: [{ oldName: 'virtnet_probe', newFunc: probe }],
      callbacks: {
        // Not pre-patch: until the transition ends, a task may still run the old probe.
        postPatch: () => setFraglist(false),
        preUnpatch: () => setFraglist(true),
      },
    },
  ],
});
