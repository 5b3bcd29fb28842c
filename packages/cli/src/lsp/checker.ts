// The process that lints for the server. It runs configs and plugins, and may be killed at any time.

import { dirname, resolve } from 'node:path';
import { InputError } from '@klpkit/input';
import type { MendOptions } from '@klpkit/lint/fix';
import { ignores } from '../check/files.ts';
import { lintOptionsOf } from '../check/rules.ts';
import { lintBothLanguages } from '../check/with-c.ts';
import { Projects } from '../config/project.ts';
import { explainFailure } from '../failure.ts';
import { editableIn } from '../fix/editable.ts';
import { actionsAt, fixAllIn } from './actions.ts';
import type { Action, Checked, Question, Reply, Request } from './messages.ts';
import { problemOf, problemsOfFailure } from './problems.ts';
import { type OpenFiles, Reading, SavedFiles, isCurrent } from './snapshot.ts';
import { Users, isMain } from './users.ts';

/** What holds until a config or a plugin changes. */
interface Settings {
  files: SavedFiles;
  projects: Projects;
  users: Users;
}

interface Job {
  /** The file that was asked about, then the patches that it is part of. */
  files: string[];
  options: MendOptions;
  isMain: boolean;
}

/** With a callback, a server that has gone is no error. */
const reply = (message: Reply): void => void process.send!(message, () => {});

class Checker {
  private open: OpenFiles = new Map();
  private settings: Settings | undefined;

  /** `config` is the file that `--config` names. */
  constructor(private readonly config: string | undefined) {}

  answer({ question, open }: Request): Promise<Checked | Action[]> {
    this.open = new Map(
      [...open].map(([path, { text, revision }]) => [
        path,
        { text: text ?? this.open.get(path)!.text, revision },
      ]),
    );
    const reading = new Reading(this.open);
    if (question.type === 'check') return this.check(question.file, reading);
    return this.actions(question, reading).catch((error: unknown) => {
      // The check of the same text shows bad input. Anything else goes to the editor's log.
      if (!(error instanceof InputError)) explainFailure(error);
      return [];
    });
  }

  private async check(file: string, reading: Reading): Promise<Checked> {
    const settings = this.currentSettings();
    const read = { sources: reading.snapshot, settings: settings.files.snapshot };
    try {
      const job = await this.jobFor(file, settings, reading);
      if (!job) return { problems: [], isMain: true, ...read };
      const { diagnostics } = await lintBothLanguages(job.files, job.options);
      const problems = diagnostics.map((each) => problemOf(each, job.options.rules));
      return { problems, isMain: job.isMain, ...read };
    } catch (error) {
      return { problems: problemsOfFailure(error, file), isMain: true, ...read };
    }
  }

  private async actions(
    question: Exclude<Question, { type: 'check' }>,
    reading: Reading,
  ): Promise<Action[]> {
    const job = await this.jobFor(question.file, this.currentSettings(), reading);
    if (!job) return [];
    return question.type === 'actions'
      ? actionsAt(job.files, question.lines, job.options, reading)
      : fixAllIn(job.files, job.options, reading);
  }

  private currentSettings(): Settings {
    if (this.settings && isCurrent(this.settings.files.snapshot)) return this.settings;
    const files = new SavedFiles((setting, version) => reply({ setting, version }));
    this.settings = { files, projects: new Projects(this.config, files), users: new Users() };
    return this.settings;
  }

  /** Undefined for a file that the config ignores. */
  private async jobFor(
    file: string,
    { files, projects, users }: Settings,
    reading: Reading,
  ): Promise<Job | undefined> {
    const project = await projects.of(file).catch((error: unknown) => {
      // A package that is missing has no file to watch, but will likely appear beside the config.
      if (error instanceof InputError && error.place.file)
        files.add(dirname(resolve(error.place.file)));
      this.settings = undefined;
      throw error;
    });
    if (ignores(project, file)) return undefined;
    const options = { ...lintOptionsOf(project), host: reading.host, mayEdit: editableIn(project) };
    if (isMain(file, reading.host.readText(file))) return { files: [file], options, isMain: true };
    const others = await users.of(file, reading, options);
    const given = [file, ...others.filter((other) => !ignores(project, other))];
    return { files: given, options, isMain: false };
  }
}

/** Answers each request in turn, until the server goes. */
export function serveParent(config: string | undefined): void {
  const checker = new Checker(config);
  process.on('message', (request: Request) => {
    void checker.answer(request).then((answer) => reply({ answer }));
  });
  process.once('disconnect', () => process.exit());
}
