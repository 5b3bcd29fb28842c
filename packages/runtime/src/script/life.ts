import type { Bundle } from '../bundle/format.ts';
import type { KernelOptions } from '../kernel/boot.ts';
import { lackedArguments, replacedFunctions } from '../livepatch/calls.ts';
import { targetsOf } from '../machine/available-modules.ts';
import { CORE, createKernel } from '../kernel/kernel.ts';
import { commandLine, enabledLine, parseLine } from '@klpkit/script';
import { Session } from './session.ts';

/**
 * The script of one ordinary life: load the targets and the patch, use it, disable it, unload all.
 * It is tried on a spare kernel as it is written, so it ends at a refusal and makes only the calls
 * that fresh objects can serve. `parameters` are `name=value` words.
 */
export function lifeScript(
  bundle: Bundle,
  options: KernelOptions,
  parameters: readonly string[] = [],
  withStandIns: boolean = false,
): string {
  const kernel = createKernel(options);
  const core = kernel[CORE];
  const session = new Session(kernel);
  const { name, kind } = bundle.manifest;
  const lines: string[] = [];
  const attempt = (line: string): boolean => !session.run(parseLine(line)!, bundle).failed;
  const play = (line: string): boolean => {
    lines.push(line);
    if (!attempt(line)) return false;
    if (core.livepatch.transition) lines.push('wait');
    return kernel.wait() === 0;
  };

  const file = bundle.file ?? name;
  if (withStandIns) play(commandLine('stand-in', file));
  const loaded: string[] = [];
  for (const target of targetsOf(bundle.manifest).filter((each) => !core.modules.named(each))) {
    if (!core.available.find(target))
      play(
        commandLine(
          'echo',
          `${target} is not in this kernel, so it is never patched; give --module or --symbols`,
        ),
      );
    else if (play(commandLine('modprobe', target))) loaded.unshift(target);
  }

  const use = (): boolean => {
    for (const { reference } of replacedFunctions(core, core.scheduler.shell)) {
      const line = commandLine('call', reference);
      const known = kernel.faults.length;
      attempt(line);
      if (!lackedArguments(core.scheduler.shell, kernel.faults.slice(known))) lines.push(line);
    }
    return play(enabledLine(name, false));
  };
  const lived =
    play(commandLine('insmod', file, ...parameters)) &&
    play('sleep 1') &&
    (kind === 'module' || use());
  if (lived) for (const module of [name, ...loaded]) play(commandLine('rmmod', module));
  return `${lines.join('\n')}\n`;
}
