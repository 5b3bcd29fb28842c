// The recorder's modules (modules/) in klpkit's own guest: plays a step, and reads what Linux shows.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../../packages/cli/src/launch/cache-folder.ts';
import {
  Guest,
  guestSystem,
  kbuild,
  requireGuest,
  withHost,
  type Host,
} from '../../../packages/linux/src/index.ts';

/** What the guest shows after a command, once the kernel has settled. */
export interface Report {
  result: number;
  dmesg: string[];
  modules: Record<string, number>;
  sysfs: Record<string, number | null>;
  tasks: Record<string, number>;
}

export const KERNEL = process.env['KERNEL_RELEASE'] || '6.12';

const SOURCES = 'test/linux/recorder/modules';
const LIVEPATCH = '/sys/kernel/livepatch/';
const CONTROL = '/proc/rig';
const SCAFFOLDING = ['rig', 'klpkit_watch'];
const STEP_LIMIT_MS = 120_000;

/** The two groups of each match, as a name and a number. */
const numbersIn = (text: string, pattern: RegExp): [string, number][] =>
  [...text.matchAll(pattern)].map(([, name, value]) => [name!, Number(value)]);

async function bootWithModules(host: Host): Promise<Guest> {
  requireGuest(host, false);
  const files = new Map(
    readdirSync(SOURCES).map((name) => [name, readFileSync(join(SOURCES, name))]),
  );
  const { modules } = await kbuild(host, { label: SOURCES, files });
  const system = await guestSystem(host, false);
  for (const [name, bytes] of modules) system.addFile(`/${name}`, bytes);
  const guest = await Guest.boot(host, system);
  const { result } = await guest.request('insmod', '/rig.ko');
  if (result !== 0) throw new Error(`the guest could not load rig.ko: error ${result}`);
  await guest.takeSnapshot();
  return guest;
}

export class Rig {
  private dmesg: string[] = [];

  constructor(
    readonly release: string,
    private readonly guest: Guest,
  ) {
    guest.onLog = ({ text }) => {
      this.dmesg.push(text);
      if (text.startsWith('Kernel panic')) guest.abandon();
    };
  }

  /** Returns the kernel to its state at boot. */
  reset(): Promise<void> {
    return this.guest.restore();
  }

  async send(command: string): Promise<Report> {
    this.dmesg = [];
    const watchdog = setTimeout(() => this.guest.abandon(), STEP_LIMIT_MS);
    try {
      const result = await this.play(command);
      await this.guest.order('settle');
      return { result, ...(await this.observe()), dmesg: this.dmesg };
    } catch (cause) {
      throw new Error([`the guest stopped at '${command}'`, ...this.dmesg].join('\n'), { cause });
    } finally {
      clearTimeout(watchdog);
    }
  }

  private async play(command: string): Promise<number> {
    const [verb, subject = '', value = ''] = command.split(' ');
    switch (verb) {
      case 'insmod':
        return (await this.guest.request('insmod', `/${subject}.ko`, value)).result;
      case 'rmmod':
        return (await this.guest.request('rmmod', subject)).result;
      case 'enabled':
        return this.write(`${LIVEPATCH}${subject}/enabled`, value);
      case 'force':
        return this.write(`${LIVEPATCH}${subject}/force`, '1');
      case 'ftrace':
        return this.write('/proc/sys/kernel/ftrace_enabled', subject);
      case 'call':
        return (await this.play(`enter ${subject} ${value}`)) || this.play(`leave ${subject}`);
      default:
        return this.write(CONTROL, command);
    }
  }

  private async write(path: string, text: string): Promise<number> {
    return (await this.guest.request('write', path, text)).result;
  }

  private async observe(): Promise<Pick<Report, 'modules' | 'sysfs' | 'tasks'>> {
    // First, as this read waits for the patches that are being freed.
    const tasks = await this.guest.request('read', CONTROL);
    const [modules, ofPatches, ofObjects] = await Promise.all([
      this.guest.request('read', '/proc/modules'),
      this.guest.glob(`${LIVEPATCH}*/[ert]*`, true),
      this.guest.glob(`${LIVEPATCH}*/*/*`, true),
    ]);
    const sysfs: Report['sysfs'] = {};
    for (const [path, text] of [...ofPatches, ...ofObjects]) {
      const name = path.slice(LIVEPATCH.length);
      if (/\/(enabled|replace|transition|patched)$/.test(name)) sysfs[name] = Number(text);
      else if (/,\d+\/$/.test(name)) sysfs[name.slice(0, -1)] = null;
    }
    const references = numbersIn(modules.output, /^(\w+) \d+ (\d+)/gm);
    return {
      modules: Object.fromEntries(references.filter(([name]) => !SCAFFOLDING.includes(name))),
      sysfs,
      tasks: Object.fromEntries(numbersIn(tasks.output, /^(\w+) (-?\d+)$/gm)),
    };
  }
}

/** Boots the kernel that `KERNEL_RELEASE` names, for as long as `work` takes. */
export function withRig<T>(work: (rig: Rig) => Promise<T>): Promise<T> {
  return withHost({ kernel: KERNEL, cacheFolder: cacheFolder() }, async (host) =>
    work(new Rig(host.kernel.release, await bootWithModules(host))),
  );
}
