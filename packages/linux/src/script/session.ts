// One life of the guest: plays commands, lets the kernel settle after each, and notices a hang.

import { setTimeout as sleep } from 'node:timers/promises';
import { outcomeOf, outcomeOfError, type Command, type Outcome } from '@klpkit/script';
import { GuestStopped } from '../guest/guest.ts';

import type { ModuleFile } from '../module/module-file.ts';
import { Audit } from '../watch/audit.ts';
import type { LinuxEvent } from '../watch/journal.ts';
import type { Witness } from '../watch/witness.ts';
import { COMMANDS } from './commands.ts';

import type { Shell } from './shell.ts';

const EINPROGRESS = 115;
const LIVEPATCH = '/sys/kernel/livepatch/';
/** Linux signals the tasks that hold a transition up at its fifteenth retry. */
const RETRIES = 20;
const LOOK_EVERY_MS = 200;
/** A command that runs while a callback's caller waits may itself need the livepatch mutex. */
const PAUSE_LIMIT_MS = 10_000;

/** What the timeline draws. */
export interface Recording {
  events: readonly LinuxEvent[];
  commands: { before: number; text: string }[];
}

export type Surroundings = Pick<Shell, 'guest' | 'witness' | 'catalogue' | 'patience' | 'pathOf'>;

export class LinuxSession {
  readonly witness: Witness;
  readonly audit: Audit;
  readonly recording: Recording;
  /** The patches that are in /sys/kernel/livepatch. */
  enabled: string[] = [];
  /** The kernel has crashed or hung, so no more commands can be played. */
  isOver = false;
  private readonly shell: Shell;
  /** Each as `patch/object`. */
  private patched: string[] = [];
  private hasPaused = false;

  constructor(surroundings: Surroundings) {
    const { guest, witness } = surroundings;
    this.witness = witness;
    this.audit = new Audit(guest, witness);
    this.recording = { events: witness.journal.events, commands: [] };
    this.shell = {
      ...surroundings,
      audit: this.audit,
      target: undefined,
      module: undefined,
      afterCallback: undefined,
      cleared: 0,
      stalled: new Set(),
      countdowns: [],
    };
    guest.onLog = (line) => witness.log(line);
    guest.onReport = (words) => witness.report(words);
    witness.crashes.onPanic = () => guest.abandon();
    witness.onAnswer = (kind) => void (kind === 'paused' && this.runWhilePaused());
  }

  /** `module` is what the command's file holds. */
  async run(command: Command, module?: ModuleFile): Promise<Outcome> {
    const { shell, witness, recording } = this;
    const [name = '', ...args] = command.words;
    const before = recording.events.length;
    recording.commands.push({ before, text: command.text });
    Object.assign(shell, { target: command.target, module });
    const watchdog = this.watch(name, args);
    let outcome: Outcome = { output: [], refusal: undefined, failed: false };
    try {
      try {
        outcome = outcomeOf(command, (await COMMANDS.get(name)!.run(shell, args)) ?? []);
      } catch (error) {
        outcome = outcomeOfError(command, error);
      }
      await this.settle(before);
    } catch (error) {
      if (!(error instanceof GuestStopped)) throw error;
      this.isOver = true;
    } finally {
      clearInterval(watchdog);
    }
    witness.crashes.endCommand();
    return outcome;
  }

  private async settle(firstEvent: number): Promise<void> {
    const { guest, stalled } = this.shell;
    if (this.hasPaused) await guest.order('pause -1');
    this.hasPaused = false;
    for (let retry = 0; retry < RETRIES; retry++)
      if ((await guest.order('settle')) !== -EINPROGRESS || stalled.size > 0) break;
    await this.audit.afterCommand();
    const events = this.recording.events.slice(firstEvent);
    if (events.some(({ type }) => type === 'transition' || type === 'module'))
      await this.readObjects();
  }

  private async readObjects(): Promise<void> {
    const { guest } = this.shell;
    const { journal } = this.witness;
    const files = await guest.glob(`${LIVEPATCH}{*/enabled,*/*/patched}`, true);
    const entries = [...files].map(([path, text]) => ({
      parts: path.slice(LIVEPATCH.length).split('/').slice(0, -1),
      text,
    }));
    const now = entries.flatMap(({ parts, text }) =>
      parts.length === 2 && text.startsWith('1') ? parts.join('/') : [],
    );
    for (const key of new Set([...this.patched, ...now])) {
      const [patch = '', object = ''] = key.split('/');
      const patched = now.includes(key);
      if (patched !== this.patched.includes(key))
        journal.add({ type: 'object', patch, object, patched });
    }
    this.patched = now;
    this.enabled = entries.flatMap(({ parts }) => (parts.length === 1 ? parts : []));
  }

  private async runWhilePaused(): Promise<void> {
    const { shell } = this;
    const [name = '', ...args] = shell.afterCallback ?? [];
    this.hasPaused = true;
    // A refusal is of no account here, and a crash is seen by the command that is waiting.
    const ran = Promise.resolve(COMMANDS.get(name)!.run(shell, args)).catch(() => {});
    await Promise.race([ran, sleep(PAUSE_LIMIT_MS, undefined, { ref: false })]);
    await shell.guest.order('continue').catch(() => {});
  }

  private watch(name: string, args: string[]): NodeJS.Timeout {
    const { guest, patience, witness } = this.shell;
    const started = performance.now() + (name === 'sleep' ? 1000 * Number(args[0]) : 0);
    let hasRelented = false;
    const watchdog = setInterval(() => {
      const waited = performance.now() - started;
      if (!hasRelented && patience.shouldRelent(name, waited)) {
        hasRelented = true;
        guest.order('relent').catch(() => {});
      }
      if (!patience.hasRunOut(name, waited, witness)) return;
      clearInterval(watchdog);
      guest
        .instructionPointer()
        .then((cpu) => witness.crashes.hung(cpu))
        .finally(() => guest.abandon())
        .catch(() => {});
    }, LOOK_EVERY_MS);
    return watchdog;
  }
}
