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
  type NetDevice,
  type NotifierBlock,
  type PernetOperations,
} from '@klpkit/sdk';
import type { Core } from '../kernel/core.ts';
import type { Module } from '../kernel/module.ts';
import { STATE } from '../kernel/state.ts';

type Chain = 'netdevice' | 'module' | 'inetaddr' | 'reboot';

interface Subscriber {
  chain: Chain;
  block: NotifierBlock;
  owner: KernelContext;
}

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

function namespaces(): object {
  return {};
}

function tell({ block, owner }: Subscriber, event: number, data: object): Blocking<unknown> {
  return owner.call(block.notifier_call, block, event, data);
}

function* announceDevice(kernel: KernelContext, event: number, device: NetDevice): Blocking {
  for (const subscriber of kernel.state(subscribers).filter(({ chain }) => chain === 'netdevice')) {
    yield* tell(subscriber, event, device);
  }
}

/** Tells the module notifiers of a module's new state. */
export function notifyModule(core: Core, { name, state }: Module): void {
  for (const subscriber of core.state(subscribers).filter(({ chain }) => chain === 'module')) {
    core.scheduler.drive(
      core.cpu.guard('a module notifier', () => tell(subscriber, MODULE_EVENTS[state], { name })),
    );
  }
}

function isRegistered(kernel: KernelContext, handle: object): boolean {
  const held = kernel.holder(handle);
  if (held) kernel.fault('double-register', `this ${held.kind} is registered twice`, handle);
  return held !== undefined;
}

function chainApi(chain: Chain): Record<string, ApiFunction> {
  // A new netdevice notifier hears of the devices that exist, and an old one of their going.
  function* replay(subscriber: Subscriber, event: number): Blocking {
    const devices = chain === 'netdevice' ? [...subscriber.owner.state(netDevices)] : [];
    for (const device of devices) yield* tell(subscriber, event, device);
  }
  return {
    *[`register_${chain}_notifier`](kernel: KernelContext, block: NotifierBlock): Blocking<number> {
      if (typeof block?.notifier_call !== 'function')
        kernel.oops('oops', 'a notifier block needs a notifier_call');
      if (isRegistered(kernel, block)) return -EEXIST;
      const owners = kernel.state(firstOwners).of;
      if (!owners.get(block)?.loaded) owners.set(block, kernel);
      const subscriber = { chain, block, owner: owners.get(block)! };
      kernel.state(subscribers).push(subscriber);
      yield* replay(subscriber, NETDEV_REGISTER);
      return 0;
    },
    *[`unregister_${chain}_notifier`](
      kernel: KernelContext,
      block: NotifierBlock,
    ): Blocking<number> {
      kernel.mightSleep(`unregister_${chain}_notifier`);
      const all = kernel.state(subscribers);
      const [subscriber] = all.splice(
        all.findIndex((each) => each.block === block),
        1,
      );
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
      if (isRegistered(kernel, operations)) return -EEXIST;
      return operations.init ? yield* kernel.call(operations.init, kernel.state(namespaces)) : 0;
    },
    *unregister_pernet_subsys(kernel, operations: PernetOperations): Blocking {
      kernel.mightSleep('unregister_pernet_subsys');
      if (operations.exit) yield* kernel.call(operations.exit, kernel.state(namespaces));
    },

    *register_netdev(kernel, device: NetDevice): Blocking<number> {
      const devices = kernel.state(netDevices);
      if (devices.some(({ name }) => name === device.name)) return -EEXIST;
      devices.push(device);
      yield* announceDevice(kernel, NETDEV_REGISTER, device);
      return 0;
    },
    *unregister_netdev(kernel, device: NetDevice): Blocking {
      kernel.mightSleep('unregister_netdev');
      yield* announceDevice(kernel, NETDEV_UNREGISTER, device);
      const devices = kernel.state(netDevices);
      devices.splice(devices.indexOf(device), 1);
    },
    for_each_netdev: (kernel) => [...kernel.state(netDevices)],
  },
};

export function listNetDevices(core: Core): readonly NetDevice[] {
  return core.state(netDevices);
}
