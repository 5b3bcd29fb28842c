import type { Diagnostic } from '@klpkit/sdk';
import { locationKey } from './location.ts';
import type { Comment } from './ir.ts';

interface Suppression {
  comment: Comment;
  /** The line that it covers; undefined for the whole file. */
  line: number | undefined;
  /** Its rules that have not yet hidden anything. */
  unused: Set<string>;
  rules: ReadonlySet<string>;
}

export type Complaint = Pick<Diagnostic, 'message' | 'help' | 'file' | 'line' | 'column'>;

const DIRECTIVE = /^[\s*/]*klpkit-(disable\S*)(.*)$/s;
const FORM = 'Write `klpkit-disable-next-line RULE -- why it is safe`.';

/** The suppression comments of every file in a run. A helper's comment may serve any one patch. */
export class Suppressions {
  private readonly byFile = new Map<string, Suppression[]>();
  private readonly seen = new Set<string>();
  private readonly malformed: Complaint[] = [];
  private readonly known: ReadonlySet<string>;

  constructor(knownRules: ReadonlySet<string>) {
    this.known = knownRules;
  }

  add(comment: Comment): void {
    const [, directive, rest = ''] = DIRECTIVE.exec(comment.text) ?? [];
    const { at } = comment;
    if (!directive || this.seen.has(locationKey(at))) return;
    this.seen.add(locationKey(at));
    const [names = '', ...reason] = rest.split(/\s--(?=\s|$)/);
    const rules = names.split(/[\s,]+/).filter(Boolean);
    const lines = new Map([
      ['disable-next-line', comment.endLine + 1],
      ['disable-line', at.line],
      ['disable-file', undefined],
    ]);
    const unknown = rules.find((rule) => !this.known.has(rule));
    const fault = !lines.has(directive)
      ? `\`klpkit-${directive}\` is not a directive`
      : rules.length === 0
        ? 'it names no rule'
        : !/[^\s*]/.test(reason.join(''))
          ? 'it gives no reason'
          : unknown && `there is no rule \`${unknown}\``;
    if (fault) {
      this.malformed.push({
        ...at,
        message: `This suppression has no effect: ${fault}.`,
        help: FORM,
      });
      return;
    }
    if (!this.byFile.has(at.file)) this.byFile.set(at.file, []);
    this.byFile
      .get(at.file)!
      .push({ comment, line: lines.get(directive), rules: new Set(rules), unused: new Set(rules) });
  }

  /** Whether a comment hides a diagnostic. Asking counts as using the comment. */
  hides({ file, line, rule }: Diagnostic): boolean {
    const match = this.byFile
      .get(file)
      ?.find((entry) => (entry.line ?? line) === line && entry.rules.has(rule));
    match?.unused.delete(rule);
    return Boolean(match);
  }

  complaints(isOn: (rule: string) => boolean): Complaint[] {
    const unused = [...this.byFile.values()].flat().flatMap(({ comment, unused: rules }) =>
      [...rules].filter(isOn).map((rule) => ({
        ...comment.at,
        message: `Unused suppression: \`${rule}\` reports nothing here.`,
        help: 'Remove it.',
      })),
    );
    return [...this.malformed, ...unused];
  }
}
