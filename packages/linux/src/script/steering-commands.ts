// The commands that the watcher makes possible: stalls, failures, held work, and globals.

import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, moduleName } from '@klpkit/input';
import { granted, numberIn, Refusal } from '@klpkit/script';
import { EOPNOTSUPP } from '@klpkit/sdk';
import type { Site } from '../watch/plan.ts';
import { CALLBACKS } from '../watch/scene.ts';
import { asInt } from '../watch/values.ts';
import type { LinuxCommand, Shell } from './shell.ts';

/** The functions that `call` can reach, each by reading its file in /proc. */
const SHOWN_FILES = 'cmdline meminfo version uptime loadavg execdomains filesystems'.split(' ');
/** Macros over a variable that has another name. */
const VARIABLES = new Map([['console_loglevel', 'console_printk']]);
const VARIABLE = /^((?:\w+:)?\w+)(?:\+(\d+))?$/;
const ORDERS_AT_ONCE = 64;
export const WORK_CANCEL = /^cancel_(delayed_)?work(_sync)?$/;

function onlyOnSimulator(what: string, instead: string): never {
  throw new InputError(`${what} only on the simulator. On Linux, ${instead}`);
}

function taskIn(name: string = ''): string {
  if (/^[\w.-]{1,15}$/.test(name)) return name;
  throw new InputError(`"${name}" cannot name a task on Linux: use up to 15 letters and digits`);
}

const fileOf = (name: string): string | undefined =>
  SHOWN_FILES.find((file) => `${file}_proc_show` === name.replace(/^vmlinux:/, ''));

export const isCallable = (name: string): boolean => fileOf(name) !== undefined;

function callIn(words: string[]): { task: string | undefined; name: string; path: string } {
  const [task, name = '', ...args] =
    words[0] === '-t' ? [taskIn(words[1]), ...words.slice(2)] : [undefined, ...words];
  const file = fileOf(name);
  if (file && args.every((word) => word.startsWith('@')))
    return { task, name, path: `/proc/${file}` };
  return onlyOnSimulator(`${name} can be called directly`, 'reach it with "sh COMMAND"');
}

function countIn(when: string): number {
  if (when === 'always' || when === 'never') return when === 'always' ? -1 : 0;
  return Math.floor(numberIn(when, 'a count, "always" or "never"'));
}

/** Whether `fail` and `during` mean this site by that name. */
export const isCalled = ({ callee }: Site, name: string): boolean =>
  callee?.spellings.includes(name) ?? false;

async function countDown(
  shell: Shell,
  verb: 'fail' | 'during',
  name: string,
  nth: number,
): Promise<void> {
  const { countdowns, witness, guest } = shell;
  const sites = witness.scene.plan.sites.filter(
    (site) => isCalled(site, name) && (verb === 'during' || site.failure !== undefined),
  );
  if (sites.length === 0)
    throw new Refusal(
      `no patch of this script makes a call of ${name}${verb === 'fail' ? ' that can fail' : ''}`,
    );
  if (!countdowns.includes(`${verb} ${name}`)) countdowns.push(`${verb} ${name}`);
  const slot = countdowns.indexOf(`${verb} ${name}`);
  const orders = [`count ${slot} ${nth}`, ...sites.map(({ id }) => `${verb} ${slot} ${id}`)];
  while (orders.length > 0) granted(name, await guest.order(...orders.splice(0, ORDERS_AT_ONCE)));
}

function checkVariable([reference = '', value]: string[]): void {
  if (!VARIABLE.test(reference))
    onlyOnSimulator('fields and devices can be named', 'write SYMBOL or SYMBOL+OFFSET, for an int');
  if (value !== undefined && !/^-?\d+$/.test(value))
    onlyOnSimulator(`the value ${value} can be used`, 'a variable is an int');
}

async function addressOf({ audit }: Shell, reference: string): Promise<bigint> {
  const [, name = '', offset = '0'] = VARIABLE.exec(reference)!;
  const [[address] = []] = await audit.ask(
    'value',
    `lookup ${VARIABLES.get(name) ?? name.replace(/^vmlinux:/, '')}`,
  );
  if (!address) throw new Refusal(`no loaded object has a variable ${name}`);
  return address + BigInt(offset);
}

async function valueAt({ audit }: Shell, address: bigint): Promise<number> {
  const [[value] = []] = await audit.ask('value', `peek ${address.toString(16)}`);
  if (value === undefined) throw new Refusal('it cannot be read');
  return asInt(value);
}

export const notRestored = (name: string, value: number, original: number): string =>
  `global ${name} is left at ${value} and not restored to ${original}`;

function describeHeld({ witness }: Shell, module?: string): string[] {
  return witness.holdings.held
    .filter(({ resource }) => module === undefined || resource.module === module)
    .map(
      ({ resource: { module: owner, label, during, location } }) =>
        `${owner}: ${label}, from ${during}${location ? ` at ${location.file}:${location.line}` : ''}`,
    );
}

const describeBlockers = ({ witness }: Shell): string[] =>
  [...witness.transitions.blockers.values()].map(
    ({ task, pid, function: name }) =>
      `${task}:${pid}${name ? ` in ${name}` : ', which is stalled'}`,
  );

async function wait(shell: Shell): Promise<void> {
  const { guest, witness, patience } = shell;
  const deadline = performance.now() + 1000 * patience.forTransition;
  while (witness.transitions.current && performance.now() < deadline) {
    await sleep(100);
    witness.transitions.blockers.clear();
    await guest.order('settle');
  }
  const { current, blockers } = witness.transitions;
  if (!current) return;
  patience.transitionStuck();
  const replacements = [...witness.outlines.values()].flatMap((outline) => outline.replacements);
  const blamed = replacements.find(({ name }) =>
    [...blockers.values()].some((blocker) => blocker.function === name),
  );
  const who = [...blockers.values()].map(({ task, function: name }) =>
    name ? `${task} in ${name}` : task,
  );
  witness.journal.report(
    'stuck-transition',
    `${current.patch} never ends ${current.direction}${who.length > 0 ? `, blocked by ${[...new Set(who)].slice(0, 5).join(', ')}` : ''}`,
    { at: blamed?.place },
  );
}

export const steeringCommands: Record<string, LinuxCommand> = {
  call: {
    usage: '[-t TASK] FUNCTION',
    arity: [1, Infinity],
    check: (args) => void callIn(args),
    async run({ guest, stalled }, args) {
      const { task, name, path } = callIn(args);
      const result =
        task !== undefined && stalled.has(task)
          ? await guest.order(`read ${task} ${path}`)
          : (await guest.request('read', path)).result;
      return [`${name} returned ${result}`];
    },
  },
  stall: {
    usage: 'TASK',
    arity: [1, 1],
    check: ([task]) => void taskIn(task),
    async run({ guest, stalled }, [task = '']) {
      const result = await guest.order(`stall ${task}`);
      if (result === -EOPNOTSUPP)
        throw new InputError(
          "this kernel's unwinder trusts the stack that should stall a transition, so none can be stalled",
        );
      granted(`task ${task}`, result);
      stalled.add(task);
    },
  },
  resume: {
    usage: 'TASK',
    arity: [1, 1],
    check: ([task]) => void taskIn(task),
    async run({ guest, stalled }, [task = '']) {
      if (stalled.delete(task)) granted(`task ${task}`, await guest.order(`resume ${task}`));
    },
  },
  transition: {
    usage: '',
    arity: [0, 0],
    run(shell) {
      const { current } = shell.witness.transitions;
      if (!current) return ['no transition'];
      return [
        `${current.patch}: ${current.direction}`,
        ...describeBlockers(shell).map((blocker) => `blocked by ${blocker}`),
        ...describeHeld(shell, current.patch).map((held) => `held by ${held}`),
      ];
    },
  },
  wait: { usage: '', arity: [0, 0], run: wait },
  held: { usage: '[MODULE]', arity: [0, 1], run: (shell, [module]) => describeHeld(shell, module) },
  fail: {
    usage: 'FUNCTION|init:MODULE [N|always|never]',
    arity: [1, 2],
    check([name = '', when = '1']) {
      if (/^(resolve|patch):/.test(name))
        onlyOnSimulator(`${name} can fail`, '"fail klp_enable_patch" refuses a load');
      if (countIn(when) !== 1 && name.startsWith('init:'))
        onlyOnSimulator(
          'an init can fail later than next time',
          'write "fail init:MODULE" before each load',
        );
    },
    async run(shell, [name = '', when = '1']) {
      if (name.startsWith('init:'))
        granted(name, await shell.guest.order(`doom ${moduleName(name.slice('init:'.length))}`));
      else await countDown(shell, 'fail', name, countIn(when));
    },
  },
  defer: {
    usage: 'on|off',
    arity: [1, 1],
    check([mode]) {
      if (mode !== 'on' && mode !== 'off') throw new InputError('expected "on" or "off"');
    },
    async run({ guest }, [mode]) {
      await guest.order(`defer ${Number(mode === 'on')}`);
    },
  },
  fire: {
    usage: '[N]',
    arity: [0, 1],
    check: ([nth = '1']) => void numberIn(nth, 'a count'),
    async run({ guest }, [nth = '1']) {
      if ((await guest.order(`fire ${nth}`)) < 0) throw new Refusal('nothing is queued there');
    },
  },
  during: {
    usage: 'CALL fire',
    arity: [2, 3],
    check([call = '', action, nth = '1']) {
      if (!WORK_CANCEL.test(call.replace(/:\d+$/, '')) || action !== 'fire' || nth !== '1')
        onlyOnSimulator(
          `code can be under way at ${call}`,
          'only work can, at a call that cancels it',
        );
    },
    run(shell, [call = '']) {
      const [name = '', nth = '1'] = call.split(':');
      return countDown(shell, 'during', name, Number(nth));
    },
  },
  after: {
    usage: 'CALLBACK sh COMMAND',
    arity: [3, 3],
    check([callback = '', name]) {
      if (!CALLBACKS.some((each) => each === callback) || name !== 'sh')
        onlyOnSimulator(
          'code can run after a kernel call',
          'write "after pre-unpatch sh COMMAND", or name another callback',
        );
    },
    async run(shell, [callback, ...command]) {
      shell.afterCallback = command;
      await shell.guest.order(`pause ${CALLBACKS.findIndex((each) => each === callback)}`);
    },
  },
  get: {
    usage: 'VARIABLE[+OFFSET]',
    arity: [1, 1],
    check: checkVariable,
    run: async (shell, [reference = '']) => [
      `${reference} = ${await valueAt(shell, await addressOf(shell, reference))}`,
    ],
  },
  set: {
    usage: 'VARIABLE[+OFFSET] VALUE',
    arity: [2, 2],
    check: checkVariable,
    async run(shell, [reference = '', value]) {
      const address = await addressOf(shell, reference);
      granted(reference, await shell.guest.order(`poke ${address.toString(16)} ${value}`));
    },
  },
  restored: {
    usage: 'VARIABLE[+OFFSET] VALUE',
    arity: [2, 2],
    check: checkVariable,
    async run(shell, [reference = '', original]) {
      const { journal, globals } = shell.witness;
      const address = await addressOf(shell, reference);
      const value = await valueAt(shell, address);
      if (value !== Number(original))
        journal.report('global-not-restored', notRestored(reference, value, Number(original)), {
          at: globals.words.get(address)?.place,
        });
    },
  },
  profile: {
    usage: 'linux-6.12',
    arity: [1, 1],
    check([name]) {
      if (name !== 'linux-6.12')
        onlyOnSimulator(`the profile ${name} exists`, 'the kernel does what it does');
    },
    run: () => [],
  },
};
