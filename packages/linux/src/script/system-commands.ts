// The commands that a kernel developer already knows.

import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { didYouMean, InputError, moduleName } from '@klpkit/input';
import {
  dmesgOf,
  FORMS,
  granted,
  numberIn,
  optionsIn,
  Refusal,
  splitSetting,
} from '@klpkit/script';
import { EEXIST, ENOENT } from '@klpkit/sdk';
import { WATCHER } from '../guest/system.ts';
import type { ModuleFile } from '../module/module-file.ts';
import { reportKmemleak } from '../watch/kmemleak.ts';
import { linesIn, type LinuxCommand, type Shell } from './shell.ts';

const WRONG_KERNEL =
  /: (disagrees about version of symbol .*|version magic .*|no symbol version for module_layout)/;

/** Linux splits parameters at spaces outside double quotes, and has no way to escape a quote. */
function parameterOf(word: string): string {
  const [name, value] = splitSetting(word);
  if (/["\0]/.test(word) || /\s/.test(name))
    throw new InputError(
      `Linux cannot be given the parameter ${word}: it has no way to quote that`,
    );
  return value !== undefined && /\s/.test(value) ? `${name}="${value}"` : word;
}

async function insert(shell: Shell, module: ModuleFile, parameters: string[]): Promise<number> {
  const { guest, catalogue, pathOf, witness } = shell;
  for (const needed of catalogue.neededBy(module))
    await guest.request('insmod', pathOf(needed), '');
  const before = witness.journal.events.length;
  const { result } = await guest.request(
    'insmod',
    pathOf(module),
    parameters.map(parameterOf).join(' '),
  );
  const [mismatch] = witness.journal.events
    .slice(before)
    .flatMap((event) => (event.type === 'log' && WRONG_KERNEL.exec(event.text)?.[1]) || []);
  if (result < 0 && mismatch)
    throw new InputError(
      `this module was built for another build of the kernel (Linux says "${mismatch}"). Build it against the headers of --kernel`,
      { file: module.file },
    );
  return result;
}

async function rmmod({ guest }: Shell, names: string[]): Promise<void> {
  for (const given of names) {
    const name = moduleName(given.replace(/^.*\/|\.(klp|ko)$/g, ''));
    const { result } = await guest.request('rmmod', name);
    if (result === -ENOENT) throw new Refusal(`module ${name} is not loaded`);
    granted(`could not remove ${name}`, result);
  }
}

/** A pattern with no match stays as it is. */
async function expand({ guest }: Shell, patterns: string[]): Promise<string[]> {
  const paths: string[] = [];
  for (const pattern of patterns) {
    const found = pattern.includes('*') ? [...(await guest.glob(pattern)).keys()] : [];
    paths.push(...(found.length > 0 ? found : [pattern]));
  }
  return paths;
}

async function read({ guest }: Shell, what: string, path: string): Promise<string[]> {
  const { result, output } = await guest.request('read', path);
  granted(what, result);
  return linesIn(output);
}

async function write({ guest }: Shell, what: string, path: string, text: string): Promise<void> {
  granted(what, (await guest.request('write', path, text)).result);
}

async function sysctl(shell: Shell, word: string, bare: boolean): Promise<string> {
  const [given, value] = splitSetting(word);
  const name = given.replaceAll('/', '.');
  const path = `/proc/sys/${name.replaceAll('.', '/')}`;
  if (value !== undefined) await write(shell, `setting key ${name}`, path, value);
  const text = (await read(shell, `reading key ${name}`, path)).join(' ');
  return bare ? text : `${name} = ${text}`;
}

async function list(shell: Shell, path: string): Promise<string[]> {
  const literal = path.replace(/[*?[{\\]/g, '\\$&');
  const [itself] = (await shell.guest.glob(literal)).keys();
  if (itself === undefined) granted(`cannot access ${path}`, -ENOENT);
  if (!itself!.endsWith('/')) return [path];
  return [...(await shell.guest.glob(`${literal}/*`)).keys()].map((each) => basename(each));
}

async function inTurn<T>(items: string[], act: (item: string) => Promise<T | T[]>): Promise<T[]> {
  const results: (T | T[])[] = [];
  for (const item of items) results.push(await act(item));
  return results.flat() as T[];
}

export const systemCommands: Record<string, LinuxCommand> = {
  insmod: {
    ...FORMS.insmod,
    check: (args) => args.slice(1).forEach(parameterOf),
    async run(shell, [file, ...parameters]) {
      granted(`could not insert ${file}`, await insert(shell, shell.module!, parameters));
    },
  },
  modprobe: {
    ...FORMS.modprobe,
    check: (args) => optionsIn(args, 'r').operands.slice(1).forEach(parameterOf),
    async run(shell, args) {
      const { flags, operands } = optionsIn(args, 'r');
      if (flags) return rmmod(shell, operands);
      const [name = '', ...parameters] = operands;
      const { catalogue } = shell;
      const module = catalogue.chosen.get(moduleName(name));
      if (!module && catalogue.isBuiltIn(moduleName(name))) return;
      if (!module)
        throw new Refusal(`module ${name} not found${didYouMean(name, catalogue.names)}`);
      const result = await insert(shell, module, parameters);
      if (result !== -EEXIST) granted(`could not insert ${name}`, result);
    },
  },
  rmmod: { ...FORMS.rmmod, run: rmmod },
  lsmod: {
    ...FORMS.lsmod,
    async run(shell) {
      const rows = (await read(shell, '/proc/modules', '/proc/modules')).map((line) =>
        line.split(' '),
      );
      const shown = rows.filter(([name]) => name !== WATCHER);
      return [['Module', '', 'Used by'], ...shown].map(
        ([name, , references]) => `${name!.padEnd(24)} ${references}`,
      );
    },
  },
  dmesg: {
    ...FORMS.dmesg,
    run: (shell, args) => dmesgOf(shell.witness.journal.events, shell, args),
  },
  sysctl: {
    ...FORMS.sysctl,
    async run(shell, args) {
      const { flags, operands } = optionsIn(args, 'anw');
      if (!flags.includes('a'))
        return inTurn(operands, (word) => sysctl(shell, word, flags.includes('n')));
      const folders = ['*/*', '*/*/*', '*/*/*/*', '*/*/*/*/*'];
      const lines = await inTurn(folders, async (pattern) =>
        [...(await shell.guest.glob(`/proc/sys/${pattern}`, true))].flatMap(([path, text]) =>
          text
            ? `${path.slice('/proc/sys/'.length).replaceAll('/', '.')} = ${linesIn(text).join(' ')}`
            : [],
        ),
      );
      return lines.sort();
    },
  },
  ls: {
    ...FORMS.ls,
    async run(shell, args) {
      const { operands } = optionsIn(args, '1l');
      return inTurn(await expand(shell, operands.length > 0 ? operands : ['/']), (path) =>
        list(shell, path),
      );
    },
  },
  cat: {
    ...FORMS.cat,
    run: async (shell, patterns) =>
      inTurn(await expand(shell, patterns), (path) => read(shell, path, path)),
  },
  echo: {
    ...FORMS.echo,
    async run(shell, words) {
      const { target } = shell;
      const text = (words[0] === '-n' ? words.slice(1) : words).join(' ');
      if (target === undefined) return [text];
      await write(shell, `cannot write ${target}`, target, words[0] === '-n' ? text : `${text}\n`);
      if (target === '/sys/kernel/debug/kmemleak')
        reportKmemleak(shell.witness, await read(shell, target, target));
      return [];
    },
  },
  sleep: {
    ...FORMS.sleep,
    check: ([seconds = '']) => void numberIn(seconds, 'a number of seconds'),
    run: (_, [seconds]) => sleep(1000 * Number(seconds)),
  },
  sh: {
    usage: 'COMMAND',
    arity: [1, 1],
    async run({ guest }, [command = '']) {
      const { result, output } = await guest.request('sh', command);
      if (result === 0) return linesIn(output);
      throw new Refusal([`exit status ${result}`, ...linesIn(output).slice(-1)].join(': '));
    },
  },
};
