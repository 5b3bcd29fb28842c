// Takes features away from devices that virtio_net has probed already, and gives them back.

import {
  definePatch,
  for_each_netdev,
  klp_shadow_alloc,
  klp_shadow_free_all,
  klp_shadow_get,
  module_param,
  NETIF_F_FRAGLIST,
  pr_info,
  rtnl_lock,
  rtnl_unlock,
} from 'klpkit/sdk';

/** What one device had. */
interface Features {
  active: number;
  offered: number;
}

const DRIVER = 'virtio_net';
const ORIGINAL_ID = 0x7669;

const unwanted = module_param('drop', NETIF_F_FRAGLIST, {
  description: 'The NETIF_F_ bits to drop',
});

function drop(): void {
  rtnl_lock();
  for (const device of for_each_netdev()) {
    if (device.driver !== DRIVER) continue;
    const original = klp_shadow_alloc<object, Features>(device, ORIGINAL_ID, {
      active: device.features,
      offered: device.hw_features,
    });
    // What cannot be put back is left alone.
    if (!original) continue;
    device.features &= ~unwanted.value;
    device.hw_features &= ~unwanted.value;
    pr_info('%s: features %#x, were %#x\n', device.name, device.features, original.active);
  }
  rtnl_unlock();
}

function giveBack(): void {
  rtnl_lock();
  for (const device of for_each_netdev()) {
    const original = klp_shadow_get<Features>(device, ORIGINAL_ID);
    if (!original) continue;
    device.features = original.active;
    device.hw_features = original.offered;
    pr_info('%s: features %#x again\n', device.name, device.features);
  }
  rtnl_unlock();
  klp_shadow_free_all(ORIGINAL_ID);
}

export default definePatch({
  name: 'virtio_net_features',
  objects: [{ name: DRIVER, funcs: [], callbacks: { postPatch: drop, preUnpatch: giveBack } }],
});
