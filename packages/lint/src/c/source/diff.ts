import { stripVTControlCharacters } from 'node:util';
import { InputError } from '@klpkit/input';
import type { SourceProblem } from '../../ir.ts';
import type { SourceLine } from './lexer.ts';
import { withoutProse } from './mailbox.ts';

export interface HunkLine extends SourceLine {
  removed: boolean;
}

export interface Hunk {
  /** The number of its first line once this and the earlier hunks are applied. */
  start: number;
  heading: string;
  lines: HunkLine[];
}

/** One `---`/`+++` header and its hunks. A series of patches may have several for one path. */
export interface FileChange {
  path: string;
  created: boolean;
  deleted: boolean;
  hunks: Hunk[];
}

const HUNK_HEADER = /^@@ -\d+(?:,(\d+))? \+(\d+)(?:,(\d+))? @@ ?(.*)/;
const NO_FILE = '/dev/null';
const USUAL_CONTEXT = 3;

/** The path in a `---` or `+++` line, without its timestamp or git's quoting. */
function headerPath(line: string): string {
  const rest = line.slice('+++ '.length);
  const path = /^"(.*)"/.exec(rest)?.[1] ?? rest.replace(/\t.*| +\d{4}-\d\d-\d\d .*/, '');
  return path.trim();
}

/** Drops the first component (`a/`, `linux.orig/`), unless both sides are named alike. */
function treePath(before: string, after: string): string {
  const path = after === NO_FILE ? before : after;
  const hasPrefix = /^[ab]\//.test(path) || before.split('/')[0] !== after.split('/')[0];
  const isBare =
    (before === NO_FILE || after === NO_FILE) && !/^([ab]|src|linux[^/]*)\//.test(path);
  return hasPrefix && !isBare ? path.slice(path.indexOf('/') + 1) : path;
}

class DiffReader {
  readonly changes: FileChange[] = [];
  readonly problems: SourceProblem[] = [];
  private index = 0;

  constructor(
    private readonly lines: string[],
    private readonly file: string,
  ) {}

  read(): void {
    while (this.index < this.lines.length) {
      const line = this.lines[this.index]!;
      const place = { file: this.file, line: this.index + 1 };
      if (this.atFileHeader()) this.readFileChange();
      else if (line.startsWith('rename from ')) this.readRename();
      else if (/^@@@ -\d/.test(line))
        throw new InputError('is a combined diff of a merge; use a plain unified diff', place);
      else if (/^\*{15}/.test(line) && /^\*\*\* \d/.test(this.lines[this.index + 1] ?? ''))
        throw new InputError('is a context diff; make it with `diff -u`', place);
      else if (HUNK_HEADER.test(line))
        throw new InputError('this hunk follows no `---` and `+++` lines or whole hunk', place);
      else this.index++;
    }
  }

  private atFileHeader(): boolean {
    const [first, second] = this.lines.slice(this.index, this.index + 2);
    return first?.startsWith('--- ') === true && second?.startsWith('+++ ') === true;
  }

  /** What earlier patches of a series did to a file goes with it to its new name. */
  private readRename(): void {
    const from = /^rename from "?(.*?)"?$/.exec(this.lines[this.index++]!)?.[1];
    const to = /^rename to "?(.*?)"?$/.exec(this.lines[this.index] ?? '')?.[1];
    if (to === undefined) return;
    for (const change of this.changes) if (change.path === from) change.path = to;
  }

  private readFileChange(): void {
    const before = headerPath(this.lines[this.index++]!);
    const after = headerPath(this.lines[this.index++]!);
    const created = this.lines[this.index]?.startsWith('@@ -0,0 ') === true;
    const hunks: Hunk[] = [];
    for (;;) {
      while (this.lines[this.index] === '') this.index++;
      const line = this.lines[this.index] ?? '';
      const header = HUNK_HEADER.exec(line);
      if (header) hunks.push(this.readHunk(header));
      else if (/^@@(?!@)/.test(line))
        throw new InputError('this hunk header is not of the form `@@ -1,2 +1,3 @@`', {
          file: this.file,
          line: this.index + 1,
        });
      else break;
    }
    // Without context, `-0,0` may also add lines at the top of a file that exists.
    const isNew = before === NO_FILE || (created && hunks.length === 1);
    const path = treePath(before, after);
    this.changes.push({ path, created: isNew, deleted: after === NO_FILE, hunks });
  }

  /** A mail's `-- ` reads like a removed line, which it is if it completes the hunk. */
  private atSignature(oldLeft: number, newLeft: number): boolean {
    const nextIsProse = /^[^-+ \t]/.test(this.lines[this.index + 1] ?? '');
    return this.lines[this.index] === '-- ' && nextIsProse && !(oldLeft === 1 && newLeft === 0);
  }

  /** Whether lines of a hunk go on here, past what its header counts. People edit diffs by hand. */
  private hunkOverruns(): boolean {
    for (let index = this.index; index < this.lines.length; index++) {
      const line = this.lines[index]!;
      if (line.startsWith('+')) return !line.startsWith('+++ ');
      if (HUNK_HEADER.test(line)) return index > this.index && this.lines[this.index] !== '';
      if (!/^( |-(?!-))/.test(line)) break;
    }
    return false;
  }

  private readHunk(header: RegExpExecArray): Hunk {
    const [, oldCount = '1', newStart, newCount = '1', heading = ''] = header;
    const at = { file: this.file, line: ++this.index, column: 1 };
    const lines: HunkLine[] = [];
    let oldLeft = Number(oldCount);
    let newLeft = Number(newCount);
    for (; this.index < this.lines.length; this.index++) {
      const line = this.lines[this.index]!;
      if (line.startsWith('\\')) continue;
      if (oldLeft <= 0 && newLeft <= 0 && !this.hunkOverruns()) break;
      // Mailers and editors drop the space of a blank or tab-indented context line.
      if (!/^([-+ \t]|$)/.test(line) || this.atSignature(oldLeft, newLeft)) break;
      const startsFile = this.atFileHeader() && this.lines[this.index + 2]?.startsWith('@@');
      if (startsFile && !(oldLeft === 1 && newLeft === 1)) break;
      const added = line.startsWith('+');
      const removed = line.startsWith('-');
      if (!added) oldLeft--;
      if (!removed) newLeft--;
      const text = line.startsWith('\t') ? ` ${line.slice(1)}` : line.slice(1);
      lines.push({ text, line: this.index + 1, added, removed });
    }
    // Context at the very end is often trimmed, and hides nothing that the diff adds.
    const onlyTrimmed = oldLeft === newLeft && oldLeft >= 0 && oldLeft <= USUAL_CONTEXT;
    if (!onlyTrimmed && newLeft > 0 && this.index === this.lines.length)
      throw new InputError('the diff ends in the middle of this hunk', at);
    if (!onlyTrimmed) {
      const message = 'this hunk does not have the lines that its header counts';
      this.problems.push({ kind: 'unfollowed', message, at });
    }
    return { start: Number(newStart) + (newCount === '0' ? 1 : 0), heading, lines };
  }
}

/** Reads a unified diff or a mailbox of them. Mail headers, prose and git's colours are passed over. */
export function readDiff(
  text: string,
  file: string,
): { changes: FileChange[]; problems: SourceProblem[] } {
  const reader = new DiffReader(
    withoutProse(stripVTControlCharacters(text)).replace(/\n$/, '').split('\n'),
    file,
  );
  reader.read();
  return { changes: reader.changes, problems: reader.problems };
}
