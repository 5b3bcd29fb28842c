// The two sides of the `linux` group: a finished module to verify, and a boot that does nothing.

import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../packages/input/src/index.ts';
import { Initramfs } from '../../packages/linux/src/guest/initramfs.ts';
import { accelerators } from '../../packages/linux/src/guest/qemu.ts';
import { bootableImage } from '../../packages/linux/src/host/kernel.ts';
import { openModules, requireGuest, withHost } from '../../packages/linux/src/index.ts';
import type { Job } from './measure.ts';

export const KERNEL = process.env.KERNEL_RELEASE || '6.12';

const INIT = `#include <sys/reboot.h>
int main(void) { return reboot(RB_POWER_OFF); }`;

/** No debug options, but klpkit's shortcuts, since a slower baseline would flatter the ratio. */
const KERNEL_COMMAND_LINE = [
  'console=ttyS0 quiet panic=-1 nokaslr mitigations=off',
  'no_timer_check tsc=reliable cryptomgr.notests noreplace-smp raid=noautodetect',
].join(' ');

/** What this machine lacks for a guest, if anything. */
export async function missingForGuest(): Promise<string | undefined> {
  try {
    await withHost({ kernel: KERNEL }, async (host) => requireGuest(host, true));
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

function bareBoot(image: string, cwd: string): Job {
  execFileSync('gcc', ['-static', '-s', '-x', 'c', '-o', 'init', '-'], { cwd, input: INIT });
  const system = new Initramfs();
  system.addFile('/init', readFileSync(join(cwd, 'init')));
  writeFileSync(join(cwd, 'initrd'), system.finish());
  const args = [
    ['-nodefaults', '-no-user-config', '-display', 'none', '-nic', 'none', '-no-reboot'],
    ...accelerators().map((accelerator) => ['-accel', accelerator]),
    ['-cpu', 'Nehalem', '-smp', '1', '-m', '256', '-serial', 'stdio'],
    ['-kernel', image, '-initrd', 'initrd', '-append', KERNEL_COMMAND_LINE],
  ];
  return { program: 'qemu-system-x86_64', args: args.flat(), cwd, prints: 'Power down' };
}

/** Builds `source` as patch.ko in `cwd`, and returns the bare boot of the same kernel. */
export function prepareLinux(source: string, cwd: string): Promise<Job> {
  return withHost({ kernel: KERNEL }, async (host) => {
    const [module] = await openModules(host, source);
    writeFileSync(join(cwd, 'patch.ko'), module.bytes);
    return bareBoot(bootableImage(host.kernel), cwd);
  });
}
