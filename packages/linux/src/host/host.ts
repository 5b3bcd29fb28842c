import { BuildCache } from './cache.ts';
import { findKernel, type LinuxKernel } from './kernel.ts';
import { Workspace } from './workspace.ts';

/** This machine, as one command uses it. */
export interface Host {
  kernel: LinuxKernel;
  workspace: Workspace;
  cache: BuildCache;
  /** Says what is being done, in a few words. */
  progress: (activity: string) => void;
}

export interface HostOptions {
  /** What `--kernel` names. */
  kernel?: string | undefined;
  /** A folder of the user's own, to keep builds in. */
  cacheFolder?: string | undefined;
  onProgress?: ((activity: string) => void) | undefined;
}

/** However `work` ends, its programs and temporary files go. */
export async function withHost<T>(
  options: HostOptions,
  work: (host: Host) => Promise<T>,
): Promise<T> {
  const kernel = findKernel(options.kernel);
  const cache = new BuildCache(options.cacheFolder);
  const workspace = new Workspace();
  try {
    return await work({ kernel, workspace, cache, progress: options.onProgress ?? (() => {}) });
  } finally {
    workspace.close();
  }
}
