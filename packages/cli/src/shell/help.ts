import { didYouMean, InputError } from '@klpkit/input';
import { COMMANDS } from '@klpkit/runtime';

/** The commands that the shell has and scripts do not. */
export const SHELL_COMMANDS = new Map([
  ['clock', { usage: '', summary: 'Show the virtual time; sleep moves it' }],
  ['help', { usage: '[COMMAND]', summary: 'List the commands, or show how to use one' }],
  ['exit', { usage: '', summary: 'Leave the shell, as do quit and Ctrl-D' }],
]);

export function help(name: string | undefined): string[] {
  const all = new Map<string, { usage: string; summary: string }>([...COMMANDS, ...SHELL_COMMANDS]);
  if (name === undefined)
    return [...all].map(([command, { summary }]) => `  ${command.padEnd(11)}${summary}`);
  const entry = all.get(name);
  if (!entry)
    throw new InputError(`help: there is no command ${name}${didYouMean(name, all.keys())}`);
  return [`${name} ${entry.usage}`.trim(), `  ${entry.summary}`];
}
