// Finds mends, and lints the outcome of each before it gives any.

import { InputError } from '@klpkit/input';
import type { Diagnostic, LintObject } from '@klpkit/sdk';
import { type Finding, callbackOf, objectOf } from '../findings/finding.ts';
import { CALLBACK_LABELS } from '../findings/wording/vocabulary.ts';
import type { Knowledge } from '../knowledge.ts';
import type { LintOptions } from '../linter.ts';
import { locationKey } from '../location.ts';
import { type SourceHost, diskHost, withUnsavedText } from '../source-host.ts';
import { correctionOf, mayBeCorrected } from './corrections.ts';
import { usedByReplacements } from './in-use.ts';
import { moveReleases } from './move.ts';
import { passageAt } from './passage.ts';
import { type Unpatch, otherUnpatch } from './roles.ts';
import { siteAt } from './site.ts';
import type { Step } from './steps.ts';
import { suppress } from './suppress.ts';
import { Survey } from './survey.ts';
import { type Edit, applyEdits } from './text.ts';

export interface Mend {
  /** What it does, as a command. */
  title: string;
  file: string;
  /** The file's text, as `SourceHost` gives it, from which the edits count. */
  source: string;
  edits: Edit[];
  /** The diagnostics that it puts an end to. */
  ends: Diagnostic[];
}

export interface MendOptions extends LintOptions {
  mayEdit: (file: string) => boolean;
}

interface Fault {
  diagnostic: Diagnostic;
  finding: Finding;
}

/** How a release in the wrong callback can show. */
const UNBALANCED = new Set<Finding['type']>([
  'leak',
  'not-held',
  'taken-twice',
  'use-after-free',
  'not-restored',
  'dangling',
  'duplicate-shadow',
  'shadow-missing',
]);

/** An assignment is a release only where it puts the right value back, at the wrong time. */
const isRestoredAmiss = (finding: Finding): boolean =>
  finding.type === 'dangling' ||
  (finding.type === 'not-restored' && /^(skipped|saved-over)$/.test(finding.cause.type));

function mayBeMisplacedIn(object: LintObject, finding: Finding): boolean {
  if (!UNBALANCED.has(finding.type) || !('actor' in finding)) return false;
  const { actor } = finding;
  return !callbackOf(actor) || locationKey(objectOf(actor)!.at) === locationKey(object.location);
}

const isAmong = (diagnostics: readonly Diagnostic[], one: Diagnostic): boolean =>
  diagnostics.some((each) => each.rule === one.rule && locationKey(each) === locationKey(one));

export class Mender {
  private readonly host: SourceHost;
  private readonly baselines = new Map<string, Promise<Survey>>();

  private constructor(
    private readonly files: string[],
    private readonly options: MendOptions,
    private readonly survey: Survey,
  ) {
    this.host = options.host ?? diskHost;
  }

  /** Lints `files`, which are absolute. */
  static async of(files: string[], options: MendOptions): Promise<Mender> {
    return new Mender(files, options, await Survey.of(files, options));
  }

  get result(): Survey['result'] {
    return this.survey.result;
  }

  /** The given files that an edit of `file` can bear on. */
  affectedBy(file: string): string[] {
    const units = this.survey.units.filter(({ files }) => files.includes(file));
    const used = new Set(units.flatMap(({ files }) => files));
    return this.files.filter((given) => used.has(given));
  }

  /** Each holds on its own. Two may not hold together. */
  async *mendsFor(wanted: readonly Diagnostic[]): AsyncGenerator<Mend> {
    const faults = wanted.flatMap((diagnostic): Fault | [] => {
      const finding = this.survey.findingOf(diagnostic)?.data;
      return finding ? { diagnostic, finding } : [];
    });
    // A function may serve several objects, and a patch have several configurations.
    const tried = new Set<string>();
    for (const { patches, program, knowledge } of this.survey.units)
      for (const { objects, findings } of patches) {
        const own = faults.filter(({ finding }) => findings.some(({ data }) => data === finding));
        yield* this.corrections(own, knowledge);
        for (const object of objects)
          for (const role of ['preUnpatch', 'postUnpatch'] as const) {
            const at = object.callbacks[role]?.location;
            const isSuspect = own.some(({ finding }) => mayBeMisplacedIn(object, finding));
            if (!at || !isSuspect || tried.has(locationKey(at))) continue;
            tried.add(locationKey(at));
            const mend = await this.move(
              object,
              role,
              knowledge,
              usedByReplacements(program!, objects),
            );
            if (mend?.ends.some((ended) => isAmong(wanted, ended))) yield mend;
          }
      }
  }

  async suppressionOf(diagnostic: Diagnostic): Promise<Mend | undefined> {
    const { rule, file } = diagnostic;
    const passage = passageAt(diagnostic, this.host.readText(file));
    const offset = passage?.offsetOf(diagnostic);
    if (!passage || offset === undefined || rule === 'suppression') return undefined;
    const edits = passage.inFile([suppress(rule, file, passage.text, offset)]);
    return this.proven(`Suppress ${rule} on this line`, file, edits, [diagnostic]);
  }

  private async *corrections(faults: readonly Fault[], knowledge: Knowledge): AsyncGenerator<Mend> {
    const respellings: Pick<Mend, 'file' | 'edits' | 'ends'>[] = [];
    for (const { diagnostic, finding } of faults.filter((each) => mayBeCorrected(each.finding))) {
      const { file } = diagnostic;
      const site = await siteAt(diagnostic, this.host, knowledge);
      const correction = site && correctionOf(finding, site);
      const edits = correction && site.passage.inFile(correction.edits);
      if (!edits) continue;
      const mend = await this.proven(correction.title, file, edits, [diagnostic]);
      if (mend) yield mend;
      else if (finding.type === 'unknown-callback' && file === (respellings[0]?.file ?? file))
        respellings.push({ file, edits, ends: [diagnostic] });
    }
    // One callback of a pair does not balance until the other runs too.
    if (respellings.length < 2) return;
    const mend = await this.proven(
      `Correct the names of ${respellings.length} callbacks`,
      respellings[0]!.file,
      respellings.flatMap(({ edits }) => edits),
      respellings.flatMap(({ ends }) => ends),
    );
    if (mend) yield mend;
  }

  private async move(
    object: LintObject,
    role: Unpatch,
    knowledge: Knowledge,
    isInUse: (step: Step) => boolean,
  ): Promise<Mend | undefined> {
    const at = object.callbacks[role]!.location;
    const { file } = at;
    const site = await siteAt(at, this.host, knowledge);
    if (!site) return undefined;
    const before = await this.baseline(file);
    let best = before;
    const moved = await moveReleases(site, object, role, async (edits, step) => {
      // Replacements still run beside pre-unpatch, and the linter sees no races.
      if (role === 'postUnpatch' && step.kind !== 'store' && isInUse(step)) return false;
      const trial = await this.trial(file, site.passage.inFile(edits));
      const ended = trial ? best.endedIn(trial) : [];
      const isBetter = ended.some((diagnostic) => {
        const finding = best.findingOf(diagnostic)?.data;
        return (
          finding &&
          (step.kind === 'store' ? isRestoredAmiss(finding) : UNBALANCED.has(finding.type))
        );
      });
      if (isBetter) best = trial!;
      return isBetter;
    });
    if (!moved) return undefined;
    const what = moved.count === 1 ? 'the release' : `${moved.count} releases`;
    return {
      title: `Move ${what} from ${CALLBACK_LABELS[role]} to ${CALLBACK_LABELS[otherUnpatch(role)]}`,
      file,
      source: this.host.readText(file),
      edits: site.passage.inFile(moved.edits)!,
      ends: before.endedIn(best),
    };
  }

  private async proven(
    title: string,
    file: string,
    edits: Edit[] | undefined,
    ends: Diagnostic[],
  ): Promise<Mend | undefined> {
    const trial = await this.trial(file, edits);
    const ended = trial ? (await this.baseline(file)).endedIn(trial) : [];
    return edits && ends.every((each) => isAmong(ended, each))
      ? { title, file, source: this.host.readText(file), edits, ends }
      : undefined;
  }

  private baseline(file: string): Promise<Survey> {
    const affected = this.affectedBy(file);
    if (affected.length === this.files.length) return Promise.resolve(this.survey);
    if (!this.baselines.has(file)) this.baselines.set(file, Survey.of(affected, this.options));
    return this.baselines.get(file)!;
  }

  private async trial(file: string, edits: Edit[] | undefined): Promise<Survey | undefined> {
    if (!edits || !this.options.mayEdit(file)) return undefined;
    const host = withUnsavedText([[file, applyEdits(this.host.readText(file), edits)]], this.host);
    try {
      return await Survey.of(this.affectedBy(file), { ...this.options, host });
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }
}
