/** The allocation may sleep. The default. */
export const GFP_KERNEL = 'GFP_KERNEL';
/** The allocation never sleeps. */
export const GFP_ATOMIC = 'GFP_ATOMIC';
/** The allocation never sleeps, and uses no reserves. */
export const GFP_NOWAIT = 'GFP_NOWAIT';
/** Jiffies in a second. */
export const HZ = 1000;
/** A notifier's answer: not interested. */
export const NOTIFY_DONE = 0;
/** A notifier's answer: handled. */
export const NOTIFY_OK = 1;
/** A network device was added. */
export const NETDEV_REGISTER = 5;
/** A network device is being removed. */
export const NETDEV_UNREGISTER = 6;
/** A module's init has succeeded. */
export const MODULE_STATE_LIVE = 0;
/** A module's init is about to run. */
export const MODULE_STATE_COMING = 1;
/** A module is being removed. */
export const MODULE_STATE_GOING = 2;
/** Device feature: scatter-gather. */
export const NETIF_F_SG = 1;
/** Device feature: checksums any packet. */
export const NETIF_F_HW_CSUM = 8;
/** Device feature: takes chained buffers. */
export const NETIF_F_FRAGLIST = 64;
