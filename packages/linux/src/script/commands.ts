import { InputError, moduleName } from '@klpkit/input';
import { checkForm, parseLine, type Command } from '@klpkit/script';
import type { LinuxCommand } from './shell.ts';
import { steeringCommands } from './steering-commands.ts';
import { systemCommands } from './system-commands.ts';

export const COMMANDS: ReadonlyMap<string, LinuxCommand> = new Map(
  Object.entries({ ...systemCommands, ...steeringCommands }),
);

/** `simulatorCommands` are refused by name, where any other word is only not found. */
export function parseLinuxScript(
  text: string,
  file: string,
  simulatorCommands: Iterable<string>,
): Command[] {
  const refused = new Set([...simulatorCommands].filter((name) => !COMMANDS.has(name)));
  const commands = text
    .split('\n')
    .flatMap((line, index) => parseLine(line, { file, line: index + 1 }) ?? []);
  for (const command of commands) {
    const [name = '', ...args] = command.words;
    checkForm(command, COMMANDS, () => {
      if (refused.has(name))
        throw new InputError(
          'only the simulator has this command, so the script cannot run with --target linux',
        );
      if (args.length > 0) COMMANDS.get(name)?.check?.(args);
    });
  }
  return commands;
}

/** The words of a shell command, any of which may name a module that it loads. */
export const wordsOf = (shellCommand: string): string[] =>
  /\bmodprobe\b/.test(shellCommand) ? (shellCommand.match(/[\w-]+/g) ?? []).map(moduleName) : [];

/** What the guest must have in it for a script. */
export function needsOf(commands: readonly Command[]): { modules: string[]; shell: boolean } {
  const shellCommands = commands.flatMap(({ words }) =>
    words[0] === 'sh' || words[0] === 'after' ? words.at(-1)! : [],
  );
  const loaded = commands.flatMap(({ words }) =>
    words[0] === 'modprobe' ? words.slice(1).map(moduleName) : [],
  );
  return {
    modules: [...loaded, ...shellCommands.flatMap(wordsOf)],
    shell: shellCommands.length > 0,
  };
}
