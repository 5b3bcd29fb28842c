// The default kernel: a few real names from Linux, with the bugs that the samples fix.

import {
  defineModule,
  NETIF_F_FRAGLIST,
  NETIF_F_HW_CSUM,
  NETIF_F_SG,
  type KernelApi,
  type KernelPlugin,
  type ModuleDefinition,
  type NetDevice,
} from '@klpkit/sdk';

function vmlinux(api: KernelApi): ModuleDefinition {
  const returnsZero = (): number => 0;
  const showing =
    (text: string) =>
    (file: object): number => {
      api.seq_printf(file, '%s\n', text);
      return 0;
    };
  return defineModule({
    name: 'vmlinux',
    functions: {
      cmdline_proc_show: showing('BOOT_IMAGE=/vmlinuz root=/dev/vda1 ro'),
      meminfo_proc_show: showing('MemTotal:        2097152 kB'),
      version_proc_show: showing('Linux version 6.12.0 (klpkit)'),
      /** Sends while the count is within the limit, so anyone can measure how many others were sent. */
      tcp_send_challenge_ack(): boolean {
        const sent = api.kernel_var('challenge_count');
        return ++sent.value <= api.kernel_var('sysctl_tcp_challenge_ack_limit').value;
      },
      start_kernel: { kind: 'init', body: returnsZero },
      entry_SYSCALL_64: { kind: 'asm', body: returnsZero },
    },
    variables: {
      console_loglevel: 4,
      panic_timeout: 0,
      panic_on_oops: 0,
      sysctl_tcp_challenge_ack_limit: 100,
      challenge_count: 0,
    },
    sysctls: {
      'kernel.printk': 'console_loglevel',
      'kernel.panic': 'panic_timeout',
      'kernel.panic_on_oops': 'panic_on_oops',
      'net.ipv4.tcp_challenge_ack_limit': 'sysctl_tcp_challenge_ack_limit',
    },
  });
}

function virtioNet(api: KernelApi): ModuleDefinition {
  const name = 'virtio_net';
  const devices = api.module_param('devices', 1, { description: 'How many devices init probes' });
  const ownDevices = (): NetDevice[] =>
    api.for_each_netdev().filter(({ driver }) => driver === name);
  const removeAll = (): void => ownDevices().forEach((device) => api.unregister_netdev(device));
  return defineModule({
    name,
    functions: {
      virtnet_probe(): number {
        const features = NETIF_F_SG | NETIF_F_HW_CSUM | NETIF_F_FRAGLIST;
        const device = {
          name: `eth${api.for_each_netdev().length}`,
          driver: name,
          features,
          hw_features: features,
        };
        return api.register_netdev(device);
      },
      virtnet_open: () => 0,
      virtnet_close: () => 0,
      start_xmit: () => 0,
    },
    init() {
      // As in Linux, a device that fails to probe does not fail the module.
      const probe = api.kernel_func('virtnet_probe', name);
      for (let index = 0; index < devices.value; index++) probe({});
      return 0;
    },
    exit: removeAll,
  });
}

export const stockModules: KernelPlugin = { name: 'stock-modules', modules: [vmlinux, virtioNet] };
