// Finds the kernel that `--kernel` names, and checks that it can load a livepatch.

import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { release as runningRelease } from 'node:os';
import { join } from 'node:path';
import { InputError } from '@klpkit/input';
import { canUse, installAdvice } from './tools.ts';

const MODULES = '/lib/modules';

export interface LinuxKernel {
  release: string;
  /** Where kbuild runs. */
  build: string;
  /** The options that are set, without `CONFIG_`. */
  config: ReadonlySet<string>;
  /** Undefined if only the headers are there, which is enough to build. */
  image: string | undefined;
  /** Whether `build` has the kernel's own modules, and not only headers. */
  isBuildTree: boolean;
  /** Changes whenever the kernel is built again. */
  identity: string;
}

const listing = (folder: string): string[] => (canUse(folder) ? readdirSync(folder) : []);

/** Those with an image or headers, newest first. */
function installedReleases(): string[] {
  const images = listing('/boot').flatMap((name) => /^vmlinuz-(.+)/.exec(name)?.[1] ?? []);
  return [...new Set([...images, ...listing(MODULES).filter(hasHeaders)])].sort((a, b) =>
    b.localeCompare(a, 'en', { numeric: true }),
  );
}

const hasHeaders = (release: string): boolean => existsSync(join(MODULES, release, 'build'));

function imageOf(release: string): string | undefined {
  return [`/boot/vmlinuz-${release}`, join(MODULES, release, 'vmlinuz')].find(existsSync);
}

/** `6.1` is a prefix of `6.1.0-9` and not of `6.12`. One with all its parts is preferred. */
function chooseRelease(wanted: string | undefined): string {
  const installed = installedReleases();
  const matching = installed.filter(
    (release) =>
      wanted === undefined ||
      (release.startsWith(wanted) && !/^\w/.test(release.slice(wanted.length))),
  );
  const whole = matching.filter((release) => hasHeaders(release) && imageOf(release));
  const preferred = wanted ?? runningRelease();
  const chosen = (wanted ? matching : whole).includes(preferred)
    ? preferred
    : (whole[0] ?? matching[0]);
  if (chosen) return chosen;
  const suffix = wanted && /^[\w.+]+-[\w.+-]+$/.test(wanted) ? wanted : 'amd64';
  const advice = installAdvice([`linux-image-${suffix}`, `linux-headers-${suffix}`]);
  const problem =
    wanted === undefined
      ? 'no kernel is installed'
      : `--kernel ${wanted} is neither a folder nor an installed release`;
  const choices = installed.length > 0 ? ` Installed: ${installed.join(', ')}.` : '';
  throw new InputError(`${problem}.${choices} ${advice}`);
}

function readPart(build: string, part: string): string {
  if (canUse(join(build, part))) return readFileSync(join(build, part), 'utf8');
  throw new InputError(
    `this is not the folder of a built kernel: it has no ${part}. Run "make bzImage modules" there`,
    { file: build },
  );
}

function requireOptions(
  { config, build }: Pick<LinuxKernel, 'config' | 'build'>,
  ...options: string[]
): void {
  const missing = options.filter((option) => !config.has(option));
  if (missing.length === 0) return;
  const names = missing.map((option) => `CONFIG_${option}`).join(', ');
  throw new InputError(
    `this kernel was built without ${names}. Turn that on and build it again, or choose another with --kernel`,
    { file: join(build, '.config') },
  );
}

function describe(build: string): LinuxKernel {
  const options = readPart(build, '.config').matchAll(/^CONFIG_(\w+)=y/gm);
  const config = new Set([...options].map(([, option]) => option!));
  requireOptions({ config, build }, 'LIVEPATCH');
  const release = /"(.*)"/.exec(readPart(build, 'include/generated/utsrelease.h'))?.[1] ?? '';
  readPart(build, 'Module.symvers');
  const own = join(build, 'arch/x86/boot/bzImage');
  const isBuildTree = existsSync(own);
  const built = statSync(join(build, 'Module.symvers')).mtimeMs;
  const identity = `${realpathSync(build)} ${release} ${built} ${[...config].join()}`;
  return {
    release,
    build,
    config,
    image: isBuildTree ? own : imageOf(release),
    isBuildTree,
    identity,
  };
}

/** `wanted` is a build folder, a release or its start. By default, the running or the newest kernel. */
export function findKernel(wanted: string | undefined): LinuxKernel {
  if (process.platform !== 'linux' || process.arch !== 'x64')
    throw new InputError('--kernel and a real guest need Linux on x86-64');
  const isFolder =
    wanted !== undefined && (wanted.includes('/') || existsSync(join(wanted, '.config')));
  if (isFolder) {
    if (!existsSync(wanted)) throw new InputError('no such folder', { file: wanted });
    return describe(realpathSync(wanted));
  }
  const release = chooseRelease(wanted);
  if (hasHeaders(release)) return describe(realpathSync(join(MODULES, release, 'build')));
  const advice = installAdvice([`linux-headers-${release}`]);
  throw new InputError(`the headers of Linux ${release} are not installed. ${advice}`);
}

/** The image to boot. */
export function bootableImage(kernel: LinuxKernel): string {
  const { image, release } = kernel;
  requireOptions(kernel, 'X86_64', 'KPROBES', 'MODULE_UNLOAD', 'BLK_DEV_INITRD', 'DEVTMPFS');
  requireOptions(kernel, 'SERIAL_8250_CONSOLE', 'PROC_FS', 'BINFMT_ELF');
  if (image === undefined) {
    const advice = installAdvice([`linux-image-${release}`]);
    throw new InputError(`Linux ${release} has headers here, but no image to boot. ${advice}`);
  }
  if (canUse(image)) return image;
  throw new InputError(`this user cannot read the kernel. As root: chmod a+r ${image}`, {
    file: image,
  });
}

/** The symbols that modules can call. */
export function exportsOf({ build }: LinuxKernel): Set<string> {
  const lines = readFileSync(join(build, 'Module.symvers'), 'utf8').split('\n');
  return new Set(lines.map((line) => line.split('\t')[1] ?? ''));
}

export const modulesFolder = ({ isBuildTree, build, release }: LinuxKernel): string =>
  isBuildTree ? build : join(MODULES, release);
