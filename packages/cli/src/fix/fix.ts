// `lint --fix`.

import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { InputError, STANDARD_INPUT, decodeText, readBytes } from '@klpkit/input';
import { type Mend, mendAll } from '@klpkit/lint/fix';
import type { Check, CheckFlags } from '../check/check.ts';
import { displayPath } from '../io/terminal.ts';
import { type OutputFile, writeAtomically, writing } from '../io/write.ts';
import { editableIn } from './editable.ts';
import { withChanges } from './respell.ts';

export function refuseToFixWith(
  flags: CheckFlags & { upgrade?: boolean | undefined; stdinFilename?: string | undefined },
): void {
  if (flags.stdinFilename !== undefined || flags.paths?.includes(STANDARD_INPUT))
    throw new InputError('--fix cannot change standard input; name a file');
  if (flags.watch)
    throw new InputError(
      '--fix with --watch would change files as you edit them; use one of the two',
    );
  if (flags.upgrade)
    throw new InputError('--fix mends each patch on its own; run it without --upgrade');
}

/** A link stays a link, and the file keeps its owner and permissions. */
function outputOf(file: string, mends: readonly Mend[]): OutputFile {
  const name = displayPath(file);
  const bytes = readBytes(name);
  if (decodeText(bytes, name) !== mends[0]!.source)
    throw new InputError('changed while it was being fixed; nothing was written', { file: name });
  writing(file, () => accessSync(file, constants.W_OK));
  const changes = mends.map(({ edits }) => edits);
  return { file, bytes: withChanges(bytes, name, changes), like: statSync(file) };
}

/** Writes every certain mend, or none, and says what they were. */
export async function fixAll(check: Check): Promise<string[]> {
  const byFile = new Map<string, Mend[]>();
  for (const [project, files] of check.groups) {
    // A file that two projects share takes the mends of the first, which the second has not seen.
    const taken = new Set(byFile.keys());
    const isEditable = editableIn(project);
    const mayEdit = (file: string): boolean => isEditable(file) && !taken.has(realpathSync(file));
    for (const mend of await mendAll(files, { ...check.optionsOf(project), mayEdit })) {
      const file = realpathSync(mend.file);
      byFile.set(file, [...(byFile.get(file) ?? []), mend]);
    }
  }
  await writeAtomically([...byFile].map(([file, mends]) => outputOf(file, mends)));
  return [...byFile.values()]
    .flat()
    .map(({ file, title }) => `Fixed ${displayPath(file)}: ${title}.`);
}
