import type { FileChange, Hunk } from './diff.ts';
import type { Excerpt, PatchedFile, SourceLine } from './lexer.ts';

interface KnownLine extends SourceLine {
  /** In the patched file. */
  number: number;
  heading: string;
}

/** Where a hunk applies. As for `patch`, lines that match outweigh the number in its header. */
function startOf(hunk: Hunk, known: KnownLine[]): number {
  const before = hunk.lines.filter((line) => !line.added);
  const matches = known.filter(
    (first, index) =>
      before.length > 2 &&
      before.every((line, offset) => {
        const candidate = known[index + offset];
        return candidate?.text === line.text && candidate.number === first.number + offset;
      }),
  );
  return matches.length === 1 ? matches[0]!.number : hunk.start;
}

/** Applies a hunk over lines that an earlier patch of the series showed. */
function applyHunk(known: KnownLine[], hunk: Hunk): KnownLine[] {
  const start = startOf(hunk, known);
  const byNumber = new Map(known.map((line) => [line.number, line]));
  const shown: KnownLine[] = [];
  let end = start;
  for (const line of hunk.lines) {
    const earlier = line.added ? undefined : byNumber.get(end++);
    const kept = earlier?.text === line.text ? earlier : { ...line, heading: hunk.heading };
    if (!line.removed) shown.push({ ...kept, number: start + shown.length });
  }
  const growth = start + shown.length - end;
  const after = known.filter(({ number }) => number >= end);
  return [
    ...known.filter(({ number }) => number < start),
    ...shown,
    ...after.map((line) => ({ ...line, number: line.number + growth })),
  ];
}

function linesOf({ lines, start, heading }: Hunk): KnownLine[] {
  return lines
    .filter((line) => !line.removed)
    .map((line, offset) => ({ ...line, number: start + offset, heading }));
}

function excerptsOf(known: KnownLine[]): Excerpt[] {
  const excerpts: Excerpt[] = [];
  let expected = 1;
  for (const line of known) {
    if (line.number !== expected) excerpts.push({ lines: [], heading: line.heading });
    else if (excerpts.length === 0) excerpts.push({ lines: [] });
    excerpts.at(-1)!.lines.push(line);
    expected = line.number + 1;
  }
  return excerpts;
}

/** The names that a line at the margin declares, as far as one line shows. */
function declaredIn(line: string): string[] {
  if (!/^[A-Za-z_]/.test(line)) return [];
  const defined = /\b(?:DEFINE_\w+|DECLARE_\w+|\w*LIST_HEAD)\((\w+)/.exec(line)?.[1];
  return defined
    ? [defined]
    : (line.replace(/(\((?!\*)|=).*/, ';').match(/\w+(?=\s*[;,[)])/g) ?? []);
}

/** Applies the changes in order, to files of which nothing else is known. */
export function patchedFiles(changes: FileChange[]): PatchedFile[] {
  const files = new Map<string, { whole: boolean; known: KnownLine[]; redeclared: Set<string> }>();
  for (const { path, created, deleted, hunks } of changes) {
    const earlier = files.get(path);
    const redeclared = earlier?.redeclared ?? new Set<string>();
    const addedEarlier = new Set(earlier?.known.flatMap(({ text, added }) => (added ? text : [])));
    for (const { text, removed } of hunks.flatMap(({ lines }) => lines))
      if (removed && !addedEarlier.has(text))
        for (const name of declaredIn(text)) redeclared.add(name);
    if (deleted) files.delete(path);
    else if (earlier) earlier.known = hunks.reduce(applyHunk, earlier.known);
    else files.set(path, { whole: created, known: hunks.flatMap(linesOf), redeclared });
  }
  return [...files].map(([path, { whole, known, redeclared }]) => ({
    redeclared,
    path,
    whole,
    excerpts: excerptsOf(known),
  }));
}
