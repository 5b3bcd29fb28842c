import type { NetDevice, NotifierBlock, PernetOperations } from '../handles.ts';
import { unlinked } from '../unlinked.ts';

/** Subscribes to `NETDEV_*` events, starting with the devices that exist. Returns 0 or a negative errno. */
export const register_netdevice_notifier: (block: NotifierBlock) => number = unlinked;
/** Undoes `register_netdevice_notifier`. */
export const unregister_netdevice_notifier: (block: NotifierBlock) => number = unlinked;
/** Subscribes to `MODULE_STATE_*` events. Returns 0 or a negative errno. */
export const register_module_notifier: (block: NotifierBlock) => number = unlinked;
/** Undoes `register_module_notifier`. */
export const unregister_module_notifier: (block: NotifierBlock) => number = unlinked;
/** Subscribes to address changes, which a script makes with `trigger inetaddr`. Returns 0 or a negative errno. */
export const register_inetaddr_notifier: (block: NotifierBlock) => number = unlinked;
/** Undoes `register_inetaddr_notifier`. */
export const unregister_inetaddr_notifier: (block: NotifierBlock) => number = unlinked;
/** Subscribes to reboots, which a script makes with `trigger reboot`. Returns 0 or a negative errno. */
export const register_reboot_notifier: (block: NotifierBlock) => number = unlinked;
/** Undoes `register_reboot_notifier`. */
export const unregister_reboot_notifier: (block: NotifierBlock) => number = unlinked;
/** Runs `init` for each network namespace. Returns 0 or a negative errno. */
export const register_pernet_subsys: (operations: PernetOperations) => number = unlinked;
/** Runs `exit` for each network namespace and unregisters. */
export const unregister_pernet_subsys: (operations: PernetOperations) => void = unlinked;
/** Adds a network device. Returns 0 or a negative errno. */
export const register_netdev: (device: NetDevice) => number = unlinked;
/** Removes a network device. */
export const unregister_netdev: (device: NetDevice) => void = unlinked;
/** Lists the network devices. Hold `rtnl_lock` while you change them. */
export const for_each_netdev: () => NetDevice[] = unlinked;
