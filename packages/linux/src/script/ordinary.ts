import { commandLine, enabledLine } from '@klpkit/script';
import type { Lab } from '../lab.ts';
import type { ModuleFile } from '../module/module-file.ts';
import type { LinuxSession } from './session.ts';
import { isCallable } from './steering-commands.ts';

/**
 * One ordinary life: load the patch and then the modules that it turns out to patch, use it, disable
 * it and unload all. `play` says whether a line was granted, and the life ends at one that is not.
 */
export async function liveOnce(
  { catalogue }: Lab,
  { witness }: LinuxSession,
  patch: ModuleFile,
  parameters: readonly string[],
  play: (line: string) => Promise<boolean>,
): Promise<void> {
  const settled = async (line: string): Promise<boolean> =>
    (await play(line)) &&
    (!witness.transitions.current || (await play('wait'))) &&
    !witness.transitions.current;
  if (!(await settled(commandLine('insmod', patch.file, ...parameters)))) return;
  const { objects = [], replacements = [] } = witness.outlines.get(patch) ?? {};
  const targets = objects.filter((name) => catalogue.chosen.has(name));
  const lines = [
    ...targets.map((name) => commandLine('modprobe', name)),
    ...replacements.flatMap(({ name }) => (isCallable(name) ? commandLine('call', name) : [])),
    ...(objects.length > 0 ? [enabledLine(patch.name, false)] : []),
    ...[patch.name, ...targets.toReversed()].map((name) => commandLine('rmmod', name)),
  ];
  for (const line of lines) if (!(await settled(line))) return;
}
