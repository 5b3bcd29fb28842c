import { InputError } from '@klpkit/input';
import { withHost, type Host } from '@klpkit/linux';
import { statusLine } from '../io/status-line.ts';
import { cacheFolder } from '../launch/cache-folder.ts';

/** `quiet` clears the line of progress, before anything else is printed. */
export async function onHost<T>(
  kernel: string | undefined,
  work: (host: Host, quiet: () => void) => Promise<T>,
): Promise<T> {
  const { show, clear } = statusLine();
  try {
    return await withHost({ kernel, cacheFolder: cacheFolder(), onProgress: show }, (host) =>
      work(host, clear),
    );
  } finally {
    clear();
  }
}

export function refuseSimulatorFlags(flags: Record<string, unknown>): void {
  const [given] = Object.keys(flags).filter((name) => flags[name] !== undefined);
  if (given) throw new InputError(`--${given} is for the simulator, and not for --target linux`);
}
