import { InputError, blankShellComments, decodeCode, readBytes } from '@klpkit/input';
import type { Command } from '@klpkit/runtime';

/** Reads a script for either kernel. `file` is what messages call it. */
export function readScript(
  script: string,
  parse: (text: string, file: string) => Command[],
): { file: string; commands: Command[] } {
  const file = script === '-' ? '<stdin>' : script;
  const commands = parse(decodeCode(readBytes(script), file, blankShellComments), file);
  if (commands.length === 0) throw new InputError('the script has no command', { file });
  return { file, commands };
}
