// The default kernel: a few real names from Linux, with the bugs that the samples fix.

import {
  defineModule,
  HZ,
  type KernelVar,
  NETIF_F_FRAGLIST,
  NETIF_F_HW_CSUM,
  NETIF_F_SG,
  type KernelApi,
  type KernelPlugin,
  type ModuleDefinition,
  type NetDevice,
} from '@klpkit/sdk';

export const STOCK_DRIVER = 'virtio_net';

function vmlinux(api: KernelApi): ModuleDefinition {
  const global = (name: string): KernelVar<number> => api.kernel_var(name);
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
      /** Exactly the limit is sent each second, so an attacker can count what others were sent. */
      tcp_send_challenge_ack(): boolean {
        const second = Math.floor(api.get_jiffies_64() / HZ);
        const [since, sent] = [global('challenge_timestamp'), global('challenge_count')];
        if (since.value !== second) [since.value, sent.value] = [second, 0];
        return ++sent.value <= global('sysctl_tcp_challenge_ack_limit').value;
      },
      /** Scrambles the clock, so that runs repeat. */
      get_random_u32_below: (ceiling: number) =>
        (Math.imul(api.get_jiffies_64() + 1, 0x9e3779b1) >>> 8) % ceiling,
      start_kernel: { kind: 'init', body: () => 0 },
      entry_SYSCALL_64: {
        kind: 'asm',
        body: () =>
          global('x86_spec_ctrl_base').value && global('mds_user_clear').value
            ? 'mitigated'
            : 'vulnerable',
      },
    },
    variables: {
      console_loglevel: 4,
      panic_timeout: 0,
      panic_on_oops: 0,
      sysctl_tcp_challenge_ack_limit: 100,
      challenge_timestamp: -1,
      challenge_count: 0,
      x86_spec_ctrl_base: 0,
      mds_user_clear: 0,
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
  const name = STOCK_DRIVER;
  const devices = api.module_param('devices', 1, { description: 'How many devices init probes' });
  const ownDevices = (): NetDevice[] =>
    api.for_each_netdev().filter(({ driver }) => driver === name);
  const removeAll = (): void => ownDevices().forEach((device) => api.unregister_netdev(device));
  return defineModule({
    name,
    functions: {
      /** The driver cannot handle the chained buffers that it says it takes. */
      virtnet_probe: () =>
        api.kernel_func('virtnet_register', name)(NETIF_F_SG | NETIF_F_HW_CSUM | NETIF_F_FRAGLIST),
      virtnet_register: (features: number) =>
        api.register_netdev({
          name: `eth${api.for_each_netdev().length}`,
          driver: name,
          features,
          hw_features: features,
        }),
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
