// Decides what the checker does next, and which results still hold.

import { dirname } from 'node:path';
import { isSource } from '@klpkit/input';
import type { CheckerProcess } from './checker-process.ts';
import type { Documents, OpenDocument } from './documents.ts';
import type { Action, Checked, Question } from './messages.ts';
import { notChecked } from './problems.ts';
import { isCurrent } from './snapshot.ts';

type ActionQuestion = Exclude<Question, { type: 'check' }>;

interface Errand {
  question: ActionQuestion;
  settle: (actions: Action[]) => void;
}

export class Scheduler {
  /** The last result for each document, by URI. */
  readonly results = new Map<string, Checked>();
  /** The documents to check, the most urgent last. */
  readonly stale = new Set<string>();
  private errands: Errand[] = [];
  /** What the checker is working on, for as long as its answer is wanted. */
  private current: Errand | string | undefined;
  private isWorking = false;

  constructor(
    private readonly documents: Documents,
    private readonly checker: CheckerProcess,
    private readonly onChecked: (uri: string) => void,
  ) {}

  edited(document: OpenDocument): void {
    const isNew = !this.results.has(document.uri) && !this.stale.has(document.uri);
    this.outdateReadersOf(document, isNew);
    if (isSource(document.path)) {
      this.stale.delete(document.uri);
      this.stale.add(document.uri);
    }
    this.startOver();
  }

  closed(document: OpenDocument): void {
    this.results.delete(document.uri);
    this.stale.delete(document.uri);
    // What was found in its unsaved text says nothing of the file.
    for (const result of this.results.values())
      result.problems = result.problems.filter(({ file }) => file !== document.real);
    this.outdateReadersOf(document, true);
    this.startOver();
  }

  /** Checks again whatever has read a file that is no longer the same on disk. */
  lookAtDisk(): void {
    const open = this.documents.files();
    for (const [uri, { sources, settings }] of this.results)
      if (!isCurrent(sources, open) || !isCurrent(settings)) this.stale.add(uri);
    if (this.checker.isOutdated) this.abandon();
    void this.work();
  }

  /** `cancel` gives up on the answer, as an edit does. Then there are no actions. */
  request(question: ActionQuestion): { actions: Promise<Action[]>; cancel: () => void } {
    let errand: Errand;
    const actions = new Promise<Action[]>((settle) => {
      this.errands.push((errand = { question, settle }));
    });
    void this.work();
    const cancel = (): void => {
      errand.settle([]);
      this.errands = this.errands.filter((other) => other !== errand);
      if (this.current === errand) this.abandon();
    };
    return { actions, cancel };
  }

  /** A document that comes or goes also changes its folder, and may be the patch that uses a helper. */
  private outdateReadersOf({ real }: OpenDocument, comesOrGoes: boolean): void {
    for (const [uri, { sources, isMain }] of this.results)
      if (sources.has(real) || (comesOrGoes && (!isMain || sources.has(dirname(real)))))
        this.stale.add(uri);
  }

  private startOver(): void {
    for (const { settle } of this.errands.splice(0)) settle([]);
    this.abandon();
    void this.work();
  }

  private abandon(): void {
    if (typeof this.current === 'object') this.current.settle([]);
    this.current = undefined;
    this.checker.interrupt();
  }

  private async work(): Promise<void> {
    if (this.isWorking) return;
    this.isWorking = true;
    while ((this.current = this.errands.shift() ?? [...this.stale].at(-1)))
      await (typeof this.current === 'string' ? this.check(this.current) : this.run(this.current));
    this.isWorking = false;
  }

  private async run({ question, settle }: Errand): Promise<void> {
    const outcome = await this.checker.ask(question, this.documents.files());
    settle('answer' in outcome ? outcome.answer : []);
  }

  private async check(uri: string): Promise<void> {
    const { path } = this.documents.get(uri)!;
    const outcome = await this.checker.ask({ type: 'check', file: path }, this.documents.files());
    if (this.current !== uri) return;
    this.stale.delete(uri);
    this.results.set(
      uri,
      'answer' in outcome
        ? outcome.answer
        : {
            problems: [notChecked(path, `the process that runs the rules ${outcome.death}`)],
            isMain: true,
            sources: new Map(),
            settings: outcome.settings,
          },
    );
    this.onChecked(uri);
  }
}
