// A scenario's modules and patches, written with the SDK as any user's would be. They print what
// the modules of the recorder (test/linux/recorder) print on real Linux.

import {
  defineModule,
  definePatch,
  type Callbacks,
  type KernelApi,
  type KernelFunction,
  type KlpObject,
  type ModuleFactory,
} from '@klpkit/sdk';
import { CALLBACKS, spellCallback } from '../machine/callback-names.ts';
import type { Scenario } from './format.ts';

/** Tells the scenario's own log lines from the kernel's. */
export const RIG = 'rig: ';

function reporter(api: KernelApi, runs: string): KernelFunction {
  return (task: string, symbol: string) =>
    api.pr_info(`${RIG}%s: %s runs %s\n`, task, symbol, runs);
}

export function rigModule(name: string, symbols: string[]): ModuleFactory {
  return (api) => {
    const twins = new Map<string, KernelFunction[]>();
    for (const symbol of symbols)
      twins.set(symbol, [...(twins.get(symbol) ?? []), reporter(api, 'original')]);
    const functions = Object.fromEntries(twins);
    if (name === 'vmlinux') return defineModule({ name, functions });
    const result = api.module_param('init', 0);
    return defineModule({
      name,
      functions,
      init() {
        api.pr_info(`${RIG}%s: init\n`, name);
        return result.value;
      },
      exit: () => api.pr_info(`${RIG}%s: exit\n`, name),
    });
  };
}

export function rigPatch(
  { name, replace, states = [], objects }: Scenario['patches'][number],
  prePatchResult: (object: string) => number,
): ModuleFactory {
  return (api) => {
    const reportStates = (): void => {
      for (const { id } of states) {
        const previous = api.klp_get_prev_state(id);
        api.pr_info(
          `${RIG}%s: state %d %s\n`,
          name,
          id,
          previous ? `follows version ${previous.version}` : 'is new',
        );
      }
    };
    const callback =
      (spelt: string) =>
      (obj: KlpObject): number => {
        const isVmlinux = obj.name === 'vmlinux';
        api.pr_info(
          `${RIG}%s: %s %s\n`,
          name,
          spelt,
          isVmlinux ? obj.name : `${obj.name} ${obj.state}`,
        );
        if (spelt !== 'pre_patch') return 0;
        if (isVmlinux) reportStates();
        return prePatchResult(obj.name);
      };
    const callbacksOf = (present: string[] = []): Callbacks => {
      const callbacks: Callbacks = {};
      for (const key of CALLBACKS) {
        const spelt = spellCallback(key, '_');
        if (present.includes(spelt)) callbacks[key] = callback(spelt);
      }
      return callbacks;
    };
    return definePatch({
      name,
      replace,
      states,
      objects: objects.map((object) => ({
        name: object.name,
        callbacks: callbacksOf(object.callbacks),
        funcs: object.funcs.map((func) => ({
          oldName: func.name,
          sympos: func.sympos,
          newFunc: reporter(api, name),
        })),
      })),
    });
  };
}
