import { Session, type Command, type Kernel, type Outcome } from '@klpkit/runtime';
import type { Bundles } from './bundles.ts';

export interface Listener {
  before?(command: Command): void;
  after(command: Command, outcome: Outcome): void;
}

/** Opens every file first, so that a bad one stops the script before its first command. */
export async function play(
  kernel: Kernel,
  commands: readonly Command[],
  files: { bundles: Bundles; folder: string },
  listener: Listener,
): Promise<void> {
  const opened = [];
  for (const command of commands) opened.push(await files.bundles.openFor(command, files.folder));
  const session = new Session(kernel);
  for (const [index, command] of commands.entries()) {
    listener.before?.(command);
    listener.after(command, session.run(command, opened[index]));
  }
}

/** Why a command failed, with its place. */
export function failureOf({ place, text }: Command, { refusal }: Outcome): string {
  const where = place.file === undefined ? '' : `${place.file}:${place.line}: `;
  return where + (refusal ?? `"${text}" was meant to be refused, and was not`);
}
