// The temporary files and the programs of one command, which must not outlive it.

import { spawn, type ChildProcess, type StdioOptions } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError, systemReason } from '@klpkit/input';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Cleans up after a process that was killed outright. Its input is the process groups to end. */
const REAPER =
  'while read -r line; do groups=$line; done; [ -z "$groups" ] || kill -9 $groups; sleep 1; rm -rf -- "$1"';

export interface Finished {
  ok: boolean;
  stdout: Buffer;
  stderr: string;
}

/** kbuild cannot work in a folder whose path has a space, a colon or the like. */
export const suitsMake = (path: string): boolean => /^[\w/.+-]+$/.test(path);

function killGroup({ pid }: ChildProcess): void {
  try {
    if (pid) process.kill(-pid, 'SIGKILL');
  } catch {
    // It has just ended.
  }
}

export class Workspace {
  readonly folder: string;
  private readonly children = new Set<ChildProcess>();
  private readonly reaper: ChildProcess;
  private folders = 0;

  constructor() {
    const parent = suitsMake(tmpdir()) ? tmpdir() : '/tmp';
    try {
      this.folder = mkdtempSync(join(parent, 'klpkit-'));
    } catch (error) {
      throw new InputError(`cannot make a temporary folder: ${systemReason(error)}`, {
        file: parent,
      });
    }
    this.reaper = spawn('/bin/sh', ['-c', REAPER, 'sh', this.folder], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    });
    this.reaper.stdin!.on('error', () => {});
    process.on('exit', this.close);
    for (const signal of SIGNALS) process.on(signal, this.dieOf);
  }

  newFolder(): string {
    const folder = join(this.folder, String(++this.folders));
    mkdirSync(folder);
    return folder;
  }

  /** Starts a program, with no shell, in a process group of its own. */
  start(program: string, args: readonly string[], stdio: StdioOptions): ChildProcess {
    // A `make verify` passes its own settings down, and they would steer kbuild.
    const env = { ...process.env, TMPDIR: this.folder, LC_ALL: 'C', MAKEFLAGS: '', MAKELEVEL: '' };
    const child = spawn(program, args, { cwd: this.folder, env, stdio, detached: true });
    this.children.add(child);
    child.once('exit', () => {
      this.children.delete(child);
      this.tellReaper();
    });
    this.tellReaper();
    return child;
  }

  run(program: string, args: readonly string[]): Promise<Finished> {
    const child = this.start(program, args, ['ignore', 'pipe', 'pipe']);
    const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
    child.stdout!.on('data', (bytes: Buffer) => stdout.push(bytes));
    child.stderr!.on('data', (bytes: Buffer) => stderr.push(bytes));
    return new Promise((resolve, reject) => {
      child.once('error', (error) =>
        reject(new InputError(`cannot run ${program}: ${systemReason(error)}`)),
      );
      child.once('close', (status) =>
        resolve({
          ok: status === 0,
          stdout: Buffer.concat(stdout),
          stderr: Buffer.concat(stderr).toString(),
        }),
      );
    });
  }

  readonly close = (): void => {
    process.off('exit', this.close);
    for (const signal of SIGNALS) process.off(signal, this.dieOf);
    for (const child of this.children) killGroup(child);
    // A compiler that is being killed may still add a file.
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5, retryDelay: 20 });
    killGroup(this.reaper);
  };

  private readonly dieOf = (signal: NodeJS.Signals): void => {
    const ended = [...this.children].map(
      (child) => new Promise((resolve) => child.once('exit', resolve)),
    );
    // Whatever waits for these programs is not to report their end as a failure.
    for (const child of this.children)
      for (const stream of [child, ...child.stdio]) stream?.removeAllListeners('close');
    this.close();
    void Promise.all(ended).then(() => process.kill(process.pid, signal));
  };

  private tellReaper(): void {
    const groups = [...this.children].flatMap(({ pid }) => (pid ? `-${pid}` : []));
    this.reaper.stdin!.write(`${groups.join(' ')}\n`);
  }
}
