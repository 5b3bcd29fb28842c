// The real types of the names that the simulator's default kernel has, and of the SDK's structs.

import type { CDeclarations, CFunction } from '@klpkit/sdk';

const SHOW: CFunction = {
  signature: 'int (struct seq_file *m, void *v)',
  header: 'linux/seq_file.h',
};
const OF_DEVICE: CFunction = {
  signature: 'int (struct net_device *dev)',
  header: 'linux/netdevice.h',
};
/** The simulator has one network namespace. */
const inFirstNamespace = (
  type: string,
  field: string,
): { type: string; as: string; header: string } => ({
  type,
  as: `init_net.ipv4.${field}`,
  header: 'net/net_namespace.h',
});

export const defaultKernel: Required<CDeclarations> = {
  variables: {
    console_loglevel: { type: 'int', header: 'linux/printk.h', exported: true },
    panic_timeout: { type: 'int', header: 'linux/panic.h', exported: true },
    panic_on_oops: { type: 'int' },
    x86_spec_ctrl_base: { type: 'u64', header: 'asm/nospec-branch.h', exported: true },
    sysctl_tcp_challenge_ack_limit: inFirstNamespace('int', 'sysctl_tcp_challenge_ack_limit'),
    challenge_timestamp: inFirstNamespace('u32', 'tcp_challenge_timestamp'),
    challenge_count: inFirstNamespace('u32', 'tcp_challenge_count'),
  },
  functions: {
    tcp_send_challenge_ack: { signature: 'void (struct sock *sk)', header: 'net/sock.h' },
    get_random_u32_below: { signature: 'u32 (u32 ceil)', header: 'linux/random.h', exported: true },
    virtnet_probe: { signature: 'int (struct virtio_device *vdev)', header: 'linux/virtio.h' },
    virtnet_open: OF_DEVICE,
    virtnet_close: OF_DEVICE,
    start_xmit: {
      signature: 'netdev_tx_t (struct sk_buff *skb, struct net_device *dev)',
      header: 'linux/netdevice.h',
    },
  },
  structs: {
    net_device: {
      header: 'linux/netdevice.h',
      fields: {
        name: 'char[]',
        mtu: 'unsigned int',
        ifindex: 'int',
        features: 'netdev_features_t',
        hw_features: 'netdev_features_t',
      },
    },
    sk_buff: { header: 'linux/skbuff.h', fields: { len: 'unsigned int' } },
    seq_file: { header: 'linux/seq_file.h', fields: { size: 'size_t', count: 'size_t' } },
    in_ifaddr: {
      header: 'linux/inetdevice.h',
      fields: { ifa_label: 'char[]', ifa_prefixlen: 'u8' },
    },
    module: { header: 'linux/module.h', fields: { name: 'char[]' } },
    klp_state: {
      header: 'linux/livepatch.h',
      fields: { id: 'unsigned long', version: 'unsigned int' },
    },
  },
};

/** Every file of /proc that has one text is shown by a function of one shape. */
export function originalByConvention(name: string): CFunction | undefined {
  return name.endsWith('_proc_show') ? SHOW : undefined;
}

/** Texts that the SDK shows as fields, and C works out. Each is the body of a function of `pointer`. */
export const derivedFields: Readonly<
  Record<string, { pointer: string; fields: Readonly<Record<string, readonly string[]>> }>
> = {
  klp_object: {
    pointer: 'obj',
    fields: {
      name: ['return obj->name ?: "vmlinux";'],
      state: [
        'if (obj->mod && obj->mod->state == MODULE_STATE_COMING)',
        '\treturn "COMING";',
        'if (obj->mod && obj->mod->state == MODULE_STATE_GOING)',
        '\treturn "GOING";',
        'return "LIVE";',
      ],
    },
  },
  net_device: {
    pointer: 'dev',
    fields: { driver: ['return dev->dev.parent ? dev_driver_string(dev->dev.parent) : "";'] },
  },
};
