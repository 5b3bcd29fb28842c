// Mends and suppression comments, as edits of the editor's text.

import {
  type Edit,
  type Mend,
  type MendOptions,
  Mender,
  applyEdits,
  mendAll,
} from '@klpkit/lint/fix';
import type { Position, TextEdit } from 'vscode-languageserver/node';
import type { Action } from './messages.ts';
import { type Lines, isOn, problemOf, touches } from './problems.ts';
import type { Reading } from './snapshot.ts';

/** `source` is what the edits count from, and `shown` the same with the editor's mark and line ends. */
function forEditor(edits: readonly Edit[], source: string, shown: string = source): TextEdit[] {
  const lineEnd = /\r\n?|\n/.exec(shown)?.[0] ?? '\n';
  const positionAt = (offset: number): Position => {
    const lines = source.slice(0, offset).split('\n');
    const mark = lines.length === 1 && shown.startsWith('\uFEFF') ? 1 : 0;
    return { line: lines.length - 1, character: lines.at(-1)!.length + mark };
  };
  return edits
    .toSorted((a, b) => a.start - b.start || a.end - b.end)
    .map(({ start, end, text }) => ({
      range: { start: positionAt(start), end: positionAt(end) },
      newText: text.replaceAll('\n', lineEnd),
    }));
}

function actionOf(
  { title, file, source, edits, ends }: Mend,
  kind: Action['kind'],
  { rules }: MendOptions,
  { host, open }: Reading,
): Action {
  const real = host.realPath(file);
  return {
    title,
    kind,
    file: real,
    edits: forEditor(edits, source, open.get(real)?.text),
    ends: ends.map((diagnostic) => problemOf(diagnostic, rules)),
  };
}

/** `files` are linted together, and the first is the one that the editor asks about. */
export async function actionsAt(
  files: string[],
  lines: Lines,
  options: MendOptions,
  reading: Reading,
): Promise<Action[]> {
  const mender = await Mender.of(files, options);
  const real = reading.host.realPath(files[0]!);
  const wanted = mender.result.diagnostics.filter((each) =>
    touches(lines, real, problemOf(each, options.rules)),
  );
  const actions: Action[] = [];
  for await (const mend of mender.mendsFor(wanted))
    actions.push(actionOf(mend, 'mend', options, reading));
  // One comment covers all that a rule reports on a line.
  const here = wanted.filter((each) => isOn(lines, real, problemOf(each, options.rules)));
  for (const diagnostic of new Map(
    here.map((each) => [`${each.line} ${each.rule}`, each]),
  ).values()) {
    const mend = await mender.suppressionOf(diagnostic);
    if (mend) actions.push(actionOf(mend, 'suppression', options, reading));
  }
  return actions;
}

/** One edit of whole lines, from the first that differs to the last. */
function difference(before: string, after: string): Edit {
  const [old, fresh] = [before.split(/(?<=\n)/), after.split(/(?<=\n)/)];
  const shorter = Math.min(old.length, fresh.length);
  let [head, tail] = [0, 0];
  while (head < shorter && old[head] === fresh[head]) head++;
  while (head + tail < shorter && old.at(-1 - tail) === fresh.at(-1 - tail)) tail++;
  const start = old.slice(0, head).join('').length;
  const kept = old.slice(old.length - tail).join('').length;
  return { start, end: before.length - kept, text: after.slice(start, after.length - kept) };
}

/** What `lint --fix` would do, within the first of `files`: an editor runs this as it saves that. */
export async function fixAllIn(
  files: string[],
  options: MendOptions,
  reading: Reading,
): Promise<Action[]> {
  const { host } = reading;
  const mayEdit = (file: string): boolean =>
    host.realPath(file) === host.realPath(files[0]!) && options.mayEdit(file);
  const mends = await mendAll(files, { ...options, mayEdit });
  const [first, last] = [mends[0], mends.at(-1)];
  if (!first || !last) return [];
  const edits = [difference(first.source, applyEdits(last.source, last.edits))];
  const title = 'Apply every certain mend of klpkit';
  return [actionOf({ ...first, title, edits, ends: [] }, 'all', options, reading)];
}
