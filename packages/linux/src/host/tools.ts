import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { InputError } from '@klpkit/input';

/** Each program with the Debian package that has it. */
const PACKAGES = {
  'qemu-system-x86_64': 'qemu-system-x86',
  make: 'make',
  gcc: 'gcc',
  addr2line: 'binutils',
  busybox: 'busybox-static',
  xz: 'xz-utils',
  zstd: 'zstd',
  gzip: 'gzip',
};

export type Tool = keyof typeof PACKAGES;

export function canUse(path: string, mode: number = constants.R_OK): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

export function pathOf(tool: Tool): string | undefined {
  return (process.env['PATH'] ?? '')
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => join(folder, tool))
    .find((path) => canUse(path, constants.X_OK) && statSync(path).isFile());
}

export const installAdvice = (packages: readonly string[]): string =>
  `On Debian or Ubuntu: apt-get install ${packages.join(' ')}`;

/** Names all that are missing at once. */
export function requireTools(...tools: Tool[]): void {
  const missing = tools.filter((tool) => !pathOf(tool));
  if (missing.length === 0) return;
  const advice = installAdvice(missing.map((tool) => PACKAGES[tool]));
  throw new InputError(`--target linux cannot find ${missing.join(', ')} on the PATH. ${advice}`);
}
