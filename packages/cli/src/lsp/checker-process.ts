// The server's side of the checker. The analysis never yields, so only a process of its own can be
// stopped. There, too, a plugin that prints or exits cannot harm the connection.

import { type ChildProcess, fork } from 'node:child_process';
import { packagePath } from '../package.ts';
import type { Answers, Question, Reply, Request } from './messages.ts';
import { type OpenFiles, type Snapshot, isCurrent } from './snapshot.ts';

/** About what it costs to start a checker and warm it up. Shorter work is cheaper to wait for. */
const PATIENCE_MILLISECONDS = 500;
const STANDARD_ERROR = 2;

export type Outcome<Answer> = { answer: Answer } | { death: string; settings: Snapshot };

interface Running {
  child: ChildProcess;
  /** The revision of each text that it has. */
  sent: Map<string, number>;
  /** The configs and plugins that it has come to. If it dies, a change to one may be the cure. */
  settings: Snapshot;
}

export class CheckerProcess {
  private running: Running | undefined;
  private work: { child: ChildProcess; since: number; timer?: NodeJS.Timeout } | undefined;

  constructor(
    private readonly folder: string,
    private readonly config: string | undefined,
  ) {
    // One that is idle ends by itself, and stores its compiled code first.
    process.once('exit', () => this.work?.child.kill('SIGKILL'));
  }

  /** One question at a time. */
  ask<Type extends Question['type']>(
    question: Question & { type: Type },
    files: OpenFiles,
  ): Promise<Outcome<Answers[Type]>> {
    const running = (this.running ??= this.start());
    const { child, sent, settings } = running;
    // The checker will load them all again, and name those that it still needs.
    if (!isCurrent(settings)) settings.clear();
    const open: Request['open'] = new Map(
      [...files].map(([path, file]) => [
        path,
        sent.get(path) === file.revision ? { revision: file.revision } : file,
      ]),
    );
    running.sent = new Map([...files].map(([path, { revision }]) => [path, revision]));
    this.work = { child, since: performance.now() };
    return new Promise((resolve) => {
      const finish = (outcome: Outcome<Answers[Type]>): void => {
        child.off('message', answered).off('exit', ended).off('error', failed);
        clearTimeout(this.work?.timer);
        this.work = undefined;
        resolve(outcome);
      };
      const answered = (reply: Reply): void => {
        if ('answer' in reply) finish({ answer: reply.answer as Answers[Type] });
        else settings.set(reply.setting, reply.version);
      };
      const ended = (status: number | null, signal: string | null): void =>
        finish({ death: `ended with ${signal ?? `status ${status}`}`, settings });
      const failed = ({ message }: Error): void =>
        finish({ death: `failed: ${message}`, settings });
      child.on('message', answered).on('exit', ended).on('error', failed);
      child.send({ question, open } satisfies Request);
    });
  }

  /** Whether a config or plugin has changed under the question in hand, which it may keep from ending. */
  get isOutdated(): boolean {
    return Boolean(this.work && this.running && !isCurrent(this.running.settings));
  }

  /** Has the question in hand end soon, with an answer or without. */
  interrupt(): void {
    const { work } = this;
    if (!work) return;
    work.timer ??= setTimeout(
      () => {
        this.running = undefined;
        work.child.kill('SIGKILL');
      },
      Math.max(0, work.since + PATIENCE_MILLISECONDS - performance.now()),
    );
  }

  private start(): Running {
    const child = fork(packagePath('dist', 'checker.js'), this.config ? [this.config] : [], {
      cwd: this.folder,
      stdio: ['ignore', STANDARD_ERROR, STANDARD_ERROR, 'ipc'],
      serialization: 'advanced',
    });
    const forget = (): void => {
      if (this.running?.child === child) this.running = undefined;
    };
    child.on('exit', forget).on('error', forget);
    return { child, sent: new Map(), settings: new Map() };
  }
}
