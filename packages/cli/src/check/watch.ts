import type { ExitStatus } from '../exit.ts';
import { Check, pathsOf, type CheckFlags } from './check.ts';

/** Runs a check once or, with `--watch`, again after each change to what it read. */
export async function runCheck(
  flags: CheckFlags,
  extensions: string[],
  act: (check: Check) => Promise<ExitStatus>,
): Promise<ExitStatus> {
  const pass = async (read: Set<string>): Promise<ExitStatus> =>
    act(await Check.start(flags, extensions, read));
  if (!flags.watch) return pass(new Set());
  return (await import('../watch.ts')).watch(pathsOf(flags), extensions, pass);
}
