// A run of the linter, kept so that it can be compared with a run on changed source.

import type { Diagnostic } from '@klpkit/sdk';
import type { WordedFinding } from '../findings/wording/index.ts';
import type { Program } from '../ir.ts';
import { Knowledge } from '../knowledge.ts';
import type { AnalysedPatch } from '../life/analyse.ts';
import { type LintOptions, type LintResult, Linter } from '../linter.ts';
import { locationKey } from '../location.ts';
import { readUnits } from '../readers.ts';

export interface SurveyedUnit {
  files: readonly string[];
  /** Only those with findings, and their program. */
  patches: AnalysedPatch[];
  program?: Program;
  knowledge: Knowledge;
}

const keyOf = ({ kind, location, message }: WordedFinding): string =>
  `${kind} ${locationKey(location)} ${message}`;

/** Free of lines and columns, which an edit moves. */
const gistOf = ({ kind, location, subject }: WordedFinding): string =>
  `${kind} ${location.file} ${subject}`;

export class Survey {
  private readonly findings = new Map<string, WordedFinding>();
  /** How often each fault is shown, and how often found: a rule may be off, or a comment hide it. */
  private readonly counts = new Map<string, number>();

  private constructor(
    readonly result: LintResult,
    readonly units: readonly SurveyedUnit[],
  ) {
    for (const { findings } of units.flatMap(({ patches }) => patches))
      for (const finding of findings) this.findings.set(keyOf(finding), finding);
    const found = [...this.findings.values()].map(gistOf);
    for (const key of [...found, ...result.diagnostics.map((each) => this.shownAs(each))])
      this.counts.set(key, this.countOf(key) + 1);
  }

  /** `files` are absolute. */
  static async of(files: string[], options: LintOptions): Promise<Survey> {
    const linter = new Linter(options, files);
    const units: SurveyedUnit[] = [];
    for await (const read of readUnits(files, options)) {
      const patches = [...linter.lint(read).values()].filter(({ findings }) => findings.length > 0);
      const program = patches.length > 0 ? read.unit.program : undefined;
      units.push({
        files: read.unit.files,
        patches,
        program,
        knowledge: new Knowledge(read.model),
      });
    }
    return new Survey(linter.result(), units);
  }

  findingOf(diagnostic: Diagnostic): WordedFinding | undefined {
    const { rule, message } = diagnostic;
    return this.findings.get(`${rule} ${locationKey(diagnostic)} ${message}`);
  }

  /** The diagnostics of which `later` has fewer. None if it has anything new, or follows less. */
  endedIn(later: Survey): Diagnostic[] {
    const [before, after] = [this.result, later.result];
    const isWorse =
      after.patches.length !== before.patches.length ||
      (before.complete && !after.complete) ||
      [...later.counts].some(([key, count]) => count > this.countOf(key));
    if (isWorse) return [];
    return before.diagnostics.filter((diagnostic) => {
      const key = this.shownAs(diagnostic);
      return later.countOf(key) < this.countOf(key);
    });
  }

  private countOf(key: string): number {
    return this.counts.get(key) ?? 0;
  }

  private shownAs(diagnostic: Diagnostic): string {
    const finding = this.findingOf(diagnostic);
    const { rule, file, message } = diagnostic;
    return `shown ${finding ? gistOf(finding) : `${rule} ${file} ${message}`}`;
  }
}
