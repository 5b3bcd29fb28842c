import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { InputError } from '@klpkit/input';

export interface Kernel {
  release: string;
  image: string;
  headers: string;
}

const PACKAGE_OF_TOOL = {
  'qemu-system-x86_64': 'qemu-system-x86',
  cpio: 'cpio',
  make: 'make',
  cc: 'gcc',
  strip: 'binutils',
};

function isOnPath(tool: string): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((dir) => existsSync(join(dir, tool)));
}

function newestRelease(): string | undefined {
  return (existsSync('/boot') ? readdirSync('/boot') : [])
    .filter((name) => name.startsWith('vmlinuz-6.12'))
    .map((name) => name.slice('vmlinuz-'.length))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .at(-1);
}

/** The kernel to boot. Throws with the Debian packages to install if anything is missing. */
export function findKernel(): Kernel {
  const release = process.env.KERNEL_RELEASE ?? newestRelease() ?? '6.12.<N>-amd64';
  const image = `/boot/vmlinuz-${release}`;
  const headers = `/lib/modules/${release}/build`;

  const missing = Object.entries(PACKAGE_OF_TOOL)
    .filter(([tool]) => !isOnPath(tool))
    .map(([, name]) => name);
  if (isOnPath('cc') && !existsSync(run('cc', ['-print-file-name=libc.a']).trim()))
    missing.push('libc6-dev');
  if (!existsSync(image)) missing.push(`linux-image-${release}`);
  if (!existsSync(headers)) missing.push(`linux-headers-${release}`);
  if (missing.length > 0)
    throw new InputError(
      `packages are missing: apt-get install ${missing.join(' ')}\n` +
        '(`apt-cache search linux-image-6.12` lists the releases; KERNEL_RELEASE picks one)',
    );
  try {
    accessSync(image, constants.R_OK);
  } catch {
    throw new InputError('is not readable by this user', { file: image });
  }
  return { release, image, headers };
}

/** Runs a program, with no shell, and returns all that it printed. */
export function run(
  program: string,
  args: string[],
  options: { cwd?: string; input?: string } = {},
): string {
  const { status, error, stdout, stderr } = spawnSync(program, args, {
    ...options,
    encoding: 'utf8',
  });
  if (error) throw error;
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout + stderr;
}
