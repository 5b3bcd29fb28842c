// The registrations that the SDK has too, with their kin.
import {
  ATOMIC_NOTIFIER,
  BLOCKING,
  NOTIFIER,
  RTNL,
  SLEEPS,
  type Table,
  does,
  made,
  notifier,
  registered,
  registers,
} from './build.ts';

const underRtnl = (options: typeof NOTIFIER): typeof NOTIFIER => ({
  ...options,
  both: { takesLocks: [RTNL] },
});

const PER_NAMESPACE = {
  take: { sleeps: true, handlers: [{ function: { argument: 0, field: 'init' }, when: 'now' }] },
  give: {
    sleeps: true,
    handlers: ['pre_exit', 'exit', 'exit_batch'].map((field) => ({
      function: { argument: 0, field },
      when: 'now' as const,
    })),
  },
} as const;

const publishes = (table: number): Parameters<typeof made>[3] => ({
  take: does({ does: 'publish', table }),
});

export const registrations = (): Table => [
  [
    'include/linux/netdevice.h',
    registers('register_netdevice_notifier', underRtnl(NOTIFIER)),
    registers(
      'register_netdevice_notifier_net register_netdevice_notifier_dev_net',
      underRtnl(notifier(1, false, [0, 1])),
    ),
    registered('netdev', 'register_netdev', 'unregister_netdev', {
      both: { sleeps: true, takesLocks: [RTNL] },
    }),
    registered('netdev', 'register_netdevice', 'unregister_netdevice unregister_netdevice_queue', {
      both: { sleeps: true, needsLocks: [RTNL] },
    }),
    // Linux always has the loopback device, and the simulator has none.
    {
      for_each_netdev: does(
        { does: 'collection', least: 1 },
        { typescript: does({ does: 'collection', least: 0 }) },
      ),
    },
  ],
  [
    'include/linux/inetdevice.h',
    registers('register_inetaddr_notifier register_inetaddr_validator_notifier', NOTIFIER),
  ],
  ['include/linux/module.h', registers('register_module_notifier', NOTIFIER)],
  [
    'include/linux/reboot.h',
    registers('register_reboot_notifier', NOTIFIER),
    registers('register_restart_handler', ATOMIC_NOTIFIER),
    registers('register_platform_power_off', BLOCKING),
    made('power-off handler', 'register_sys_off_handler', 'unregister_sys_off_handler', {
      take: { failure: 'error-pointer' },
      release: { accepts: 'null-or-error' },
    }),
  ],
  [
    'include/net/net_namespace.h',
    registers('register_pernet_subsys register_pernet_device', PER_NAMESPACE),
    made(
      'sysctl table',
      'register_net_sysctl register_net_sysctl_sz',
      'unregister_net_sysctl_table',
      { ...publishes(2), give: SLEEPS, release: { accepts: 'null' } },
    ),
  ],
  [
    'include/linux/sysctl.h',
    made('sysctl table', 'register_sysctl register_sysctl_sz', 'unregister_sysctl_table', {
      ...publishes(1),
      give: SLEEPS,
      release: { accepts: 'null' },
    }),
  ],
  [
    'include/linux/sysctl.h, in older releases',
    made('sysctl table', 'register_sysctl_table register_sysctl_paths', ''),
  ],
];
