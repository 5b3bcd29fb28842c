// The steps that lives are made of. Each is a line of a script, so what is played can be replayed.

import { commandLine, enabledLine, parseLine, type Outcome } from '@klpkit/script';
import type { ModuleFile } from '../module/module-file.ts';
import type { LinuxSession } from '../script/session.ts';

const STALLER = 'staller';
const MAX_FIRED = 3;

/** Ends a life early: it has shown a fault, or its patch is not there. */
export class LifeOver extends Error {}

export interface Refused {
  step: 'load' | 'unload' | 'workload';
  patch: ModuleFile | undefined;
  reason: string;
  /** Its index among the life's lines. */
  line: number;
  /** The first error in the kernel's log. */
  said: string | undefined;
  /** Of a load: the kernel refused it, and not the patch's own init or pre-patch. */
  isLinuxs: boolean;
}

export class Life {
  readonly session: LinuxSession;
  readonly lines: string[] = [];
  /** The patches that are loaded, oldest first. */
  readonly patches: ModuleFile[] = [];
  readonly refusals: Refused[] = [];
  readonly everLoaded = new Set<ModuleFile>();
  readonly everUnloaded = new Set<ModuleFile>();
  /** The target modules that were to go, and that Linux would not unload. */
  readonly pinnedTargets = new Set<string>();
  private readonly targets = new Set<string>();
  private readonly workload: string | undefined;
  private isStalled = false;
  private isDeferring = false;

  constructor(session: LinuxSession, workload: string | undefined) {
    this.session = session;
    this.workload = workload;
  }

  /** A line that was refused is marked so, unless it is `optional` and goes. */
  async play(
    line: string,
    { module, optional }: { module?: ModuleFile; optional?: boolean } = {},
  ): Promise<Outcome> {
    const { session, lines } = this;
    const outcome = await session.run(parseLine(line)!, module);
    const isFaulty = session.isOver || session.witness.journal.errorCount > 0;
    if (outcome.failed && optional && !isFaulty) session.recording.commands.pop();
    else lines.push(outcome.failed ? `! ${line}` : line);
    if (isFaulty) throw new LifeOver();
    if (session.witness.transitions.current && !this.isStalled && line !== 'wait')
      await this.play('wait');
    return outcome;
  }

  /** Whether the kernel is as this life found it, as far as can be known. */
  get hasLeftNoTrace(): boolean {
    const { witness, audit, recording, isOver } = this.session;
    const { journal, holdings, globals, reached, scene } = witness;
    const isRestored = [...globals.words.values()].every(
      ({ value, original }) => value === original,
    );
    return (
      !isOver &&
      isRestored &&
      journal.faults.length + holdings.held.length + audit.unjudged.size + scene.loaded.size ===
        0 &&
      !holdings.released.some(({ by }) => !by) &&
      ![...reached].some(({ role }) => role[0] === 'unknown' || role[0] === 'start-thread') &&
      !recording.events.some((event) => event.type === 'module' && !scene.moduleNamed(event.name))
    );
  }

  isEnabled({ name }: ModuleFile): boolean {
    return this.session.enabled.includes(name);
  }

  async tryLoad(patch: ModuleFile, ...parameters: string[]): Promise<boolean> {
    const loaded = await this.step('load', commandLine('insmod', patch.file, ...parameters), patch);
    if (loaded) {
      this.patches.push(patch);
      this.everLoaded.add(patch);
    }
    return loaded;
  }

  /** If the patch is refused, all that is left of the life is its end. */
  async load(patch: ModuleFile, ...parameters: string[]): Promise<void> {
    if (await this.tryLoad(patch, ...parameters)) return;
    await this.use();
    await this.end();
    throw new LifeOver();
  }

  async set(patch: ModuleFile, enabled: boolean): Promise<void> {
    if (this.isEnabled(patch)) await this.play(enabledLine(patch.name, enabled));
  }

  async unload(patch: ModuleFile): Promise<boolean> {
    const line = commandLine('rmmod', patch.name);
    if (this.isEnabled(patch) || !this.patches.includes(patch)) return false;
    let gone = !(await this.play(line, { optional: true })).failed;
    if (!gone) {
      // Queued code may hold the module until it has run.
      if (this.isDeferring) await this.defer(false);
      await this.fire();
      gone = await this.step('unload', line, patch);
    }
    if (gone) {
      this.patches.splice(this.patches.indexOf(patch), 1);
      this.everUnloaded.add(patch);
    }
    return gone;
  }

  async stall(): Promise<void> {
    this.isStalled = true;
    await this.play(`stall ${STALLER}`);
  }

  async resume(): Promise<void> {
    if (!this.isStalled) return;
    this.isStalled = false;
    await this.play(`resume ${STALLER}`);
  }

  async defer(isOn: boolean): Promise<void> {
    this.isDeferring = isOn;
    await this.play(`defer ${isOn ? 'on' : 'off'}`);
  }

  /** One of the user's own is named by its file, so that the script needs no `--module`. */
  async loadTarget(target: ModuleFile): Promise<void> {
    const verb = target.file === target.name ? 'modprobe' : 'insmod';
    const { failed } = await this.play(commandLine(verb, target.file), { module: target });
    if (!failed) this.targets.add(target.name);
  }

  async unloadTarget({ name }: ModuleFile): Promise<void> {
    const isLoaded = this.targets.has(name);
    const { failed } = await this.play(commandLine('rmmod', name), { optional: true });
    if (!failed) this.targets.delete(name);
    else if (isLoaded) this.pinnedTargets.add(name);
  }

  /** Runs the workload, and then what is queued. */
  async use(): Promise<void> {
    if (this.workload !== undefined) await this.step('workload', commandLine('sh', this.workload));
    if (!this.isDeferring) await this.fire();
  }

  /** As a task on another CPU might, before the transition has switched it. */
  async useAfterPreUnpatch(): Promise<void> {
    await this.play(commandLine('after', 'pre-unpatch', 'sh', this.workload!));
  }

  /** Disables and unloads every patch, newest first. */
  async end(): Promise<void> {
    await this.resume();
    for (const patch of this.patches.toReversed()) {
      await this.set(patch, false);
      await this.unload(patch);
      if (this.patches.some((other) => this.isEnabled(other))) await this.use();
    }
  }

  private async fire(): Promise<void> {
    const { sites } = this.session.witness.scene.plan;
    const queueing = sites.filter(({ role }) =>
      /^(queue-delayed|start-\w*timer)$/.test(role[0]),
    ).length;
    for (let count = 0; count < Math.min(queueing, MAX_FIRED); count++)
      if ((await this.play('fire', { optional: true })).failed) return;
  }

  private async step(step: Refused['step'], text: string, patch?: ModuleFile): Promise<boolean> {
    const { witness, recording } = this.session;
    const [line, before] = [this.lines.length, recording.events.length];
    const { refusal: reason } = await this.play(text, { module: patch });
    if (reason === undefined) return true;
    const events = recording.events.slice(before);
    const [said] = events.flatMap((event) =>
      event.type === 'log' && /^(err|warn)$/.test(event.level) && !event.text.includes('taint')
        ? event.text
        : [],
    );
    const hasStarted = events.some(
      (event) => event.type === 'module' && event.name === patch?.name,
    );
    const isLinuxs = !hasStarted || ((witness.enableResult ?? 0) < 0 && !witness.hasVetoed);
    this.refusals.push({ step, patch, reason, line, said, isLinuxs });
    return false;
  }
}
