// What `run` and `verify` are given, for either kernel.

import { InputError } from '@klpkit/input';
import type { VerifyOptions } from '@klpkit/runtime';
import type { KernelFlags } from '../simulate/setup.ts';

export interface TargetFlags {
  target?: 'simulator' | 'linux' | undefined;
  kernel?: string | undefined;
  workload?: string | undefined;
}

export interface RunFlags extends KernelFlags, TargetFlags {
  patch?: string | undefined;
  parameters?: string[] | undefined;
  script?: string | undefined;
  html?: string | undefined;
}

export interface VerifyFlags
  extends
    KernelFlags,
    TargetFlags,
    Pick<VerifyOptions, 'force' | 'maxDepth' | 'maxStates' | 'timeLimit'> {
  paths?: string[] | undefined;
  upgrade?: boolean | undefined;
  format: string;
  html?: string | undefined;
  maxWarnings?: number | undefined;
  quiet?: boolean | undefined;
  watch?: boolean | undefined;
}

export function isForLinux(flags: TargetFlags): boolean {
  if (flags.target === 'linux') return true;
  const stray = (['kernel', 'workload'] as const).find((name) => flags[name] !== undefined);
  if (stray) throw new InputError(`--${stray} needs --target linux`);
  return false;
}
