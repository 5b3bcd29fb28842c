// The commands that a kernel developer already knows.

import { didYouMean, moduleName } from '@klpkit/input';
import { ENOENT, ENOTDIR } from '@klpkit/sdk';

import { listFolder, readFile, sysctlFiles } from '../kernel/files.ts';
import { CORE, type Kernel } from '../kernel/kernel.ts';
import {
  dmesgOf,
  FORMS,
  granted,
  numberIn,
  optionsIn,
  Refusal,
  splitSetting,
} from '@klpkit/script';
import type { CommandSpec } from './command.ts';

/** A bare name sets a boolean, as in Linux. */
function parametersIn(words: string[]): Record<string, string> {
  return Object.fromEntries(words.map(splitSetting).map(([name, value]) => [name, value ?? 'Y']));
}

function rmmod(kernel: Kernel, names: string[]): void {
  for (const given of names) {
    const name = given.replace(/^.*\/|\.(klp|ko)$/g, '');
    const status = kernel.rmmod(name);
    if (status === -ENOENT) throw new Refusal(`module ${name} is not loaded`);
    granted(`could not remove ${name}`, status);
  }
}

/** Expands `*` against the simulated files. A pattern with no match stays as it is. */
function expand(kernel: Kernel, pattern: string): string[] {
  let paths = [''];
  for (const part of pattern.split('/').filter(Boolean)) {
    const pieces = part.split(/\*+/).map((piece) => piece.replace(/\W/g, '\\$&'));
    const matcher = new RegExp(`^${pieces.join('.*')}$`);
    paths = paths.flatMap((path) => {
      const names = listFolder(kernel[CORE], path);
      return typeof names === 'number'
        ? []
        : names.filter((name) => matcher.test(name)).map((name) => `${path}/${name}`);
    });
  }
  return pattern.includes('*') && paths.length > 0 ? paths : [pattern];
}

function sysctl(kernel: Kernel, word: string, bare: boolean): string {
  const [given, value] = splitSetting(word);
  const name = given.replaceAll('/', '.');
  const files = sysctlFiles(kernel[CORE]);
  if (!files.has(name)) throw new Refusal(`unknown key ${name}${didYouMean(name, files.keys())}`);
  const path = `/proc/sys/${name.replaceAll('.', '/')}`;
  if (value !== undefined) granted(`setting key ${name}`, kernel.write(path, value));
  const text = granted(`reading key ${name}`, readFile(kernel[CORE], path));
  return bare ? text : `${name} = ${text}`;
}

export const linuxCommands: Record<string, CommandSpec> = {
  insmod: {
    ...FORMS.insmod,
    summary: 'Load a patch or module, from source or a bundle',
    takes: ['file'],
    run({ kernel, bundle }, [file, ...parameters]) {
      granted(`could not insert ${file}`, kernel.insmod(bundle!, parametersIn(parameters)));
    },
  },
  modprobe: {
    ...FORMS.modprobe,
    summary: "Load one of the kernel's own modules, or remove it",
    takes: ['module'],
    run({ kernel }, args) {
      const { flags, operands } = optionsIn(args, 'r');
      if (flags) return rmmod(kernel, operands);
      const [name = '', ...parameters] = operands;
      const { available, modules } = kernel[CORE];
      if (!modules.loaded.has(moduleName(name)) && !available.find(moduleName(name))) {
        throw new Refusal(`module ${name} not found${didYouMean(name, available.names())}`);
      }
      granted(`could not insert ${name}`, kernel.modprobe(name, parametersIn(parameters)));
    },
  },
  rmmod: {
    ...FORMS.rmmod,
    summary: 'Unload a module or a disabled patch',
    takes: ['loaded'],
    run: ({ kernel }, names) => rmmod(kernel, names),
  },
  lsmod: {
    ...FORMS.lsmod,
    summary: 'List the loaded modules',
    run: ({ kernel }) => [
      `${'Module'.padEnd(24)} Used by`,
      ...kernel
        .lsmod()
        .reverse()
        .map(({ name, references }) => `${name.padEnd(24)} ${references}`),
    ],
  },
  dmesg: {
    ...FORMS.dmesg,
    summary: 'Print the kernel log; -c clears it after, -C only clears it, -t drops the times',
    run: (shell, args) => dmesgOf(shell.kernel.events, shell, args),
  },
  sysctl: {
    ...FORMS.sysctl,
    summary: 'Read or set kernel settings',
    takes: ['sysctl'],
    run({ kernel }, args) {
      const { flags, operands } = optionsIn(args, 'anw');
      const words = flags.includes('a') ? [...sysctlFiles(kernel[CORE]).keys()].sort() : operands;
      return words.map((word) => sysctl(kernel, word, flags.includes('n')));
    },
  },
  ls: {
    ...FORMS.ls,
    summary: 'List a folder of /sys or /proc',
    takes: ['path'],
    run({ kernel }, args) {
      const { operands } = optionsIn(args, '1l');
      return (operands.length > 0 ? operands : ['/'])
        .flatMap((pattern) => expand(kernel, pattern))
        .flatMap((path) => {
          const names = listFolder(kernel[CORE], path);
          return names === -ENOTDIR ? [path] : granted(`cannot access ${path}`, names);
        });
    },
  },
  cat: {
    ...FORMS.cat,
    summary: 'Print files of /sys or /proc',
    takes: ['path'],
    run: ({ kernel }, patterns) =>
      patterns
        .flatMap((pattern) => expand(kernel, pattern))
        .flatMap((path) => {
          const text = granted(path, readFile(kernel[CORE], path));
          kernel[CORE].rest();
          return text === '' ? [] : text.split('\n');
        }),
  },
  echo: {
    ...FORMS.echo,
    summary: 'Print text, or write it to a file of /sys or /proc',
    run({ kernel, target }, words) {
      const text = (words[0] === '-n' ? words.slice(1) : words).join(' ');
      if (target === undefined) return [text];
      granted(`cannot write ${target}`, kernel.write(target, text));
      return [];
    },
  },
  sleep: {
    ...FORMS.sleep,
    summary: 'Let virtual time pass',
    run: ({ kernel }, [seconds = '']) =>
      kernel.sleep(Math.round(numberIn(seconds, 'a number of seconds') * 1000)),
  },
};
