// Calls of the SDK's functions. Most are the same call in C, and the rest each have a translation.

import { sdkInC } from '@klpkit/kernel-api/c';
import type { CFunction } from '@klpkit/sdk';
import { LINKS, isDeclaration } from '../build-time/sdk.ts';
import { Handle, isHandle } from '../build-time/values.ts';
import { argumentOf } from '../lower/builtins.ts';
import type { Context } from '../lower/context.ts';
import { inlineThisHelper } from '../lower/helpers.ts';
import { repeatable, stableLocal } from '../lower/order.ts';
import { forKernelPlace } from '../lower/places.ts';
import { fromDeclared } from '../lower/conversions.ts';
import {
  CALLS_KERNEL,
  LOCAL,
  MEMORY,
  type Place,
  UNDEFINED,
  type Value,
  constantOf,
  known,
  mostVolatile,
} from '../lower/values.ts';
import { atom, call } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { quote, type ts } from '../source/syntax.ts';
import { integer } from '../types/inference.ts';
import { NATURAL, UNSIGNED, between } from '../types/range.ts';
import {
  type Call,
  allArguments,
  argument,
  constantArgument,
  notNegative,
  resultOf,
} from './arguments.ts';
import { allocateWorkqueue, callRcu, runThread, stopMachine } from './deferred.ts';
import { callPlugin, placeOfHandle } from './links.ts';
import { allocate, expectWhole } from './memory.ts';
import { chainsOf } from './operations.ts';
import { log, printToFile } from './printing.ts';
import { allocateShadow, freeShadow, getShadow } from './shadows.ts';
import { getState } from './states.ts';
import { registerSysctl } from './sysctl.ts';

function variableOf({ cx, name, args, node }: Call): Place {
  const handle = args[0] && constantOf(args[0])?.value;
  if (isHandle(handle, 'kernel_var', 'module_param')) return placeOfHandle(cx, handle);
  return refuse(
    node,
    `${name} needs a kernel_var or a module_param, and ${quote(argumentOf(node, 0))} is neither`,
    'Use a plain variable without it.',
  );
}

function readOnce(made: Call): Value {
  const { code, declared } = variableOf(made);
  const isScalar = declared!.kind !== 'struct' && !declared!.text.endsWith(']');
  return fromDeclared(
    made.cx,
    isScalar ? call('READ_ONCE', code) : code,
    declared!,
    MEMORY,
    made.node,
  );
}

function writeOnce(made: Call): Value {
  const { cx, args, node } = made;
  const { code, declared, word } = variableOf(made);
  const value = forKernelPlace(cx, declared!, args[1] ?? UNDEFINED, argumentOf(node, 1));
  cx.emit({ kind: 'simple', text: call('WRITE_ONCE', code, value.code).text });
  cx.wrote(word);
  return UNDEFINED;
}

/** C's macro sets the flags, where TypeScript's function returns them or lets them be forgotten. */
function lockSavingFlags(made: Call): Value {
  const { cx, name } = made;
  const lock = repeatable(cx, argument(made, 0, 'spinlock_t *')).code;
  const { savedFlags, fn } = cx.frame;
  if (!savedFlags.has(lock.text)) savedFlags.set(lock.text, fn.local('unsigned long', 'flags'));
  const flags = savedFlags.get(lock.text)!;
  resultOf(made, call(name, lock, atom(flags)), 'void', CALLS_KERNEL);
  return {
    ...stableLocal(flags, integer(NATURAL, true)),
    arithmetic: 'unsigned long',
    volatility: LOCAL,
  };
}

function unlockRestoringFlags(made: Call): Value {
  const {
    cx,
    name,
    args: [, given],
    node,
  } = made;
  const lock = argument(made, 0, 'spinlock_t *').code;
  const own = cx.frame.savedFlags.get(lock.text);
  if (own) return resultOf(made, call(name, lock, atom(own)), 'void', CALLS_KERNEL);
  if (given?.kind !== 'computed' || !given.type.isWord)
    refuse(
      node,
      `${name} needs the flags that the lock was taken with`,
      'Pass what spin_lock_irqsave returned.',
    );
  const flags = cx.frame.fn.local('unsigned long', 'flags');
  cx.emit({ kind: 'simple', text: `${flags} = ${given.code.text}` });
  return resultOf(made, call(name, lock, atom(flags)), 'void', CALLS_KERNEL);
}

/** A link that a function makes is the same as one of the top level. */
function link(made: Call): Value {
  const { cx, name, args, node } = made;
  if (!args.every(constantOf)) inlineThisHelper(cx);
  const values = args.map((_, index) => constantArgument(made, index));
  return known(cx.global(node, ...values).keep('link', () => new Handle(name, values, node)));
}

const notOnLinux =
  (why: string, help: string) =>
  ({ name, node }: Call): never =>
    refuse(node, `${name} ${why}`, help);
const noDevices = notOnLinux(
  "makes a device out of an object, which only the simulator's can",
  'Call the driver with kernel_func, or write this in C and take it with defineInC.',
);

const TRANSLATIONS: Readonly<Record<string, (made: Call) => Value>> = {
  ...Object.fromEntries(LINKS.map((name) => [name, link])),
  READ_ONCE: readOnce,
  WRITE_ONCE: writeOnce,
  printk: log,
  seq_printf: printToFile,
  spin_lock_irqsave: lockSavingFlags,
  spin_unlock_irqrestore: unlockRestoringFlags,
  stop_machine: stopMachine,
  kthread_run: runThread,
  alloc_workqueue: allocateWorkqueue,
  call_rcu: callRcu,
  register_sysctl: registerSysctl,
  klp_shadow_get: getShadow,
  klp_shadow_alloc: allocateShadow,
  klp_shadow_get_or_alloc: allocateShadow,
  klp_shadow_free: freeShadow,
  klp_shadow_free_all: freeShadow,
  klp_get_state: getState,
  klp_get_prev_state: getState,
  for_each_netdev: () => ({ kind: 'devices' }),
  kernel_thread: notOnLinux('is not exported to modules', 'Use kthread_run, or a work item.'),
  register_netdev: noDevices,
  unregister_netdev: noDevices,
};

/** What these return is a time or a truth value, whatever C's type for it could hold. */
const RESULTS = [
  [/^get_jiffies_64$/, NATURAL],
  [/^msecs_to_jiffies$|^msleep_interruptible$/, between(0, UNSIGNED.max * 2)],
  [/trylock$|timer/, between(0, 1)],
] as const;

function callPlainly(made: Call, declared: CFunction): Value {
  const { cx, name, node } = made;
  const signature = cx.program.catalogue.prepareSignature(cx.file, declared, node);
  if (/^register_\w+_notifier$/.test(name))
    cx.inference.learn(chainsOf(cx, made.args[0] && constantOf(made.args[0])?.value), name);
  if (name.endsWith('free')) expectWhole(made);
  const args = allArguments(made, signature).map((each) => notNegative(cx, each));
  const volatility =
    name === 'msecs_to_jiffies' ? Math.max(mostVolatile(...args), LOCAL) : CALLS_KERNEL;
  const result = resultOf(
    made,
    call(declared.as ?? name, ...args.map(({ code }) => code)),
    signature.result,
    volatility,
  );
  const [, range] =
    (result.type.kind === 'integer' && RESULTS.find(([names]) => names.test(name))) || [];
  return range ? { ...result, type: integer(range) } : result;
}

export function callKernel(cx: Context, name: string, args: Value[], node: ts.Node): Value {
  const made = { cx, name, args, node };
  if (Object.hasOwn(TRANSLATIONS, name)) return TRANSLATIONS[name]!(made);
  if (/^pr_(emerg|alert|crit|err|warn|notice|info|debug)$/.test(name)) return log(made);
  if (isDeclaration(name))
    refuse(
      node,
      `${name} makes something static in C, so it cannot run inside a function`,
      'Move it to the top level.',
    );
  if (!Object.hasOwn(sdkInC, name)) return callPlugin(made);
  return name.endsWith('alloc') ? allocate(made, sdkInC[name]!) : callPlainly(made, sdkInC[name]!);
}
