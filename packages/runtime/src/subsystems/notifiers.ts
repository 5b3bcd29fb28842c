import {
  EEXIST,
  MODULE_STATE_COMING,
  MODULE_STATE_GOING,
  MODULE_STATE_LIVE,
  NETDEV_REGISTER,
  NETDEV_UNREGISTER,
  type ApiFunction,
  type Blocking,
  type KernelContext,
  type KernelPlugin,
  type KlpObject,
  type NetDevice,
  type NotifierBlock,
  type PernetOperations,
} from '@klpkit/sdk';
import { STATE } from './state.ts';

type Chain = 'netdevice' | 'module' | 'inetaddr' | 'reboot';

interface Subscriber {
  chain: Chain;
  block: NotifierBlock;
  owner: KernelContext;
  stopListening?: () => void;
  /** The devices, or the address, that it has heard come up. */
  up: Set<unknown>;
}

const NETDEV_UP = 1;
const NETDEV_DOWN = 2;
const SYS_RESTART = 1;

const MODULE_EVENTS = {
  LIVE: MODULE_STATE_LIVE,
  COMING: MODULE_STATE_COMING,
  GOING: MODULE_STATE_GOING,
};

/** A block that a patch puts back is still the code of the module that first registered it. */
function firstOwners(): { of: Map<NotifierBlock, KernelContext>; [STATE]: () => unknown[] } {
  return { of: new Map(), [STATE]: () => [] };
}

function subscribers(): Subscriber[] {
  return [];
}

function netDevices(): NetDevice[] {
  return [];
}

/** For each device, the function that removes its files. */
function deviceFiles(): { of: Map<NetDevice, () => void>; [STATE]: () => unknown[] } {
  return { of: new Map(), [STATE]: () => [] };
}

function namespaces(): object {
  return {};
}

function tell({ block, owner }: Subscriber, event: number, data: object): Blocking<unknown> {
  return owner.call(block.notifier_call, block, event, data);
}

/** A device that is up goes down before it is unregistered. */
function* tellOfDevice(subscriber: Subscriber, event: number, device: NetDevice): Blocking {
  if (event === NETDEV_UNREGISTER && subscriber.up.delete(device))
    yield* tell(subscriber, NETDEV_DOWN, device);
  yield* tell(subscriber, event, device);
}

function* announceDevice(kernel: KernelContext, event: number, device: NetDevice): Blocking {
  for (const subscriber of kernel.state(subscribers).filter(({ chain }) => chain === 'netdevice')) {
    yield* tellOfDevice(subscriber, event, device);
  }
}

/** Tells it of each subject going up, or the next time down, under rtnl as Linux does. */
function toggle(subscriber: Subscriber, subjects: () => object[]): Blocking {
  function* tellAll(): Blocking {
    for (const subject of subjects()) {
      const key = subscriber.chain === 'netdevice' ? subject : subscriber.chain;
      const wasUp = subscriber.up.delete(key);
      if (!wasUp) subscriber.up.add(key);
      yield* tell(subscriber, wasUp ? NETDEV_DOWN : NETDEV_UP, subject);
    }
  }
  return subscriber.owner.locked('rtnl lock', tellAll());
}

function loopbackAddress(): object {
  const ifa_dev = { dev: { name: 'lo', mtu: 65_536 } };
  return {
    ifa_label: 'lo',
    ifa_address: 0x7f000001,
    ifa_local: 0x7f000001,
    ifa_prefixlen: 8,
    ifa_dev,
  };
}

/** How each chain passes on the event of its name. */
const RELAYS: Record<Chain, (subscriber: Subscriber, subject: KlpObject) => Blocking<unknown>> = {
  module: (subscriber, { name, state }) => tell(subscriber, MODULE_EVENTS[state], { name }),
  reboot: (subscriber, command) => tell(subscriber, SYS_RESTART, command),
  inetaddr: (subscriber, address) =>
    toggle(subscriber, () => [Object.assign(address, loopbackAddress())]),
  netdevice: (subscriber) => toggle(subscriber, () => [...subscriber.owner.state(netDevices)]),
};

function chainApi(chain: Chain): Record<string, ApiFunction> {
  // A new netdevice notifier hears of the devices that exist, and an old one of their going.
  function* replay(subscriber: Subscriber, event: number): Blocking {
    const devices = chain === 'netdevice' ? [...subscriber.owner.state(netDevices)] : [];
    for (const device of devices) yield* tellOfDevice(subscriber, event, device);
  }
  return {
    *[`register_${chain}_notifier`](kernel: KernelContext, block: NotifierBlock): Blocking<number> {
      if (typeof block?.notifier_call !== 'function')
        kernel.oops('oops', 'a notifier block needs a notifier_call');
      const owners = kernel.state(firstOwners).of;
      if (!owners.get(block)?.loaded) owners.set(block, kernel);
      const subscriber: Subscriber = { chain, block, owner: owners.get(block)!, up: new Set() };
      subscriber.stopListening = subscriber.owner.listen(chain, (subject) =>
        RELAYS[chain](subscriber, subject),
      );
      kernel.state(subscribers).push(subscriber);
      yield* replay(subscriber, NETDEV_REGISTER);
      return 0;
    },
    *[`unregister_${chain}_notifier`](
      kernel: KernelContext,
      block: NotifierBlock,
    ): Blocking<number> {
      const all = kernel.state(subscribers);
      const [subscriber] = all.splice(
        all.findIndex((each) => each.block === block),
        1,
      );
      subscriber!.stopListening?.();
      yield* replay(subscriber!, NETDEV_UNREGISTER);
      return 0;
    },
  };
}

export const notifiers: KernelPlugin = {
  name: 'notifiers',
  api: {
    ...chainApi('netdevice'),
    ...chainApi('module'),
    ...chainApi('inetaddr'),
    ...chainApi('reboot'),

    *register_pernet_subsys(kernel, operations: PernetOperations): Blocking<unknown> {
      return operations.init ? yield* kernel.call(operations.init, kernel.state(namespaces)) : 0;
    },
    *unregister_pernet_subsys(kernel, operations: PernetOperations): Blocking {
      if (operations.exit) yield* kernel.call(operations.exit, kernel.state(namespaces));
    },

    *register_netdev(kernel, device: NetDevice): Blocking<number> {
      const devices = kernel.state(netDevices);
      if (devices.some(({ name }) => name === device.name)) return -EEXIST;
      devices.push(device);
      kernel.state(deviceFiles).of.set(device, kernel.expose(`net/${device.name}`, device));
      yield* announceDevice(kernel, NETDEV_REGISTER, device);
      return 0;
    },
    *unregister_netdev(kernel, device: NetDevice): Blocking {
      yield* announceDevice(kernel, NETDEV_UNREGISTER, device);
      const devices = kernel.state(netDevices);
      devices.splice(devices.indexOf(device), 1);
      kernel.state(deviceFiles).of.get(device)?.();
    },
    for_each_netdev: (kernel) => [...kernel.state(netDevices)],
  },
};
