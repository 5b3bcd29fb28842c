// Hears all that the guest says in one life, and hands each report to the part that judges it.

import type { LogLevel } from '@klpkit/sdk';
import type { LogLine } from '../guest/guest.ts';
import type { Lines } from '../module/lines.ts';
import type { ModuleFile } from '../module/module-file.ts';
import { Crashes } from './crashes.ts';
import { Globals } from './globals.ts';
import { Holdings } from './holdings.ts';
import { Journal } from './journal.ts';
import { Ledger } from './ledger.ts';
import { Locks } from './locks.ts';
import { Outline } from './outline.ts';
import type { Plan, Site } from './plan.ts';
import { CALLBACKS, Scene, type Call, type Stage } from './scene.ts';
import { Shadows } from './shadows.ts';
import { Transitions } from './transitions.ts';
import { asInt, MAX_ERRNO } from './values.ts';

const LEVELS: LogLevel[] = ['emerg', 'alert', 'crit', 'err', 'warn', 'notice', 'info', 'debug'];
const MODULE_STATES = ['LIVE', 'COMING', 'GOING'] as const;
const CALLBACK_NAMES = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch'] as const;

const hex = (word: string = '0'): bigint => BigInt(`0x${word}`);
const int = (word?: string): number => asInt(hex(word));

export class Witness {
  readonly scene: Scene;
  readonly journal: Journal;
  readonly holdings: Holdings;
  readonly locks: Locks;
  readonly globals: Globals;
  readonly transitions: Transitions;
  readonly crashes: Crashes;
  readonly outlines = new Map<ModuleFile, Outline>();
  /** The sites that have run, and those that the watcher could not hook. */
  readonly reached = new Set<Site>();
  readonly unhooked = new Set<Site>();
  /** Each call that could have failed, in order. */
  readonly fallible: Call[] = [];
  /** What the watcher had no room for. */
  readonly overflows = new Set<string>();
  /** The patches that have gone since the last audit. */
  readonly gone: { module: ModuleFile; hasFailed: boolean }[] = [];
  /** Whether deferred code was left at the last unload. It may have been about to free memory. */
  leftCode = false;
  /** Whether a pre-patch has refused, and what the last call of `klp_enable_patch` returned. */
  hasVetoed = false;
  enableResult: number | undefined;
  /** Gets the reports that answer an order. */
  onAnswer: (kind: string, values: bigint[]) => void = () => {};
  private readonly ledger: Ledger;
  private readonly shadows: Shadows;
  private startTime: number | undefined;

  constructor(plan: Plan, lines: Lines) {
    this.scene = new Scene(plan);
    this.journal = new Journal(lines);
    this.holdings = new Holdings(this.scene, this.journal);
    this.ledger = new Ledger(this.scene, this.journal, this.holdings);
    this.shadows = new Shadows(this.scene, this.journal, this.holdings);
    this.locks = new Locks(this.scene, this.journal, this.holdings);
    this.globals = new Globals(this.scene, this.journal);
    this.transitions = new Transitions(this.journal);
    this.crashes = new Crashes(this.scene, this.journal, this.holdings, this.locks);
  }

  log({ level, time, text }: LogLine): void {
    this.journal.time = time - (this.startTime ??= time);
    if (this.transitions.read(text)) this.journal.add({ type: 'log', level: LEVELS[level]!, text });
    this.crashes.read(level, text);
  }

  /** The forms are those that the watcher's calls of `emit` give. */
  report([kind = '', ...words]: string[]): void {
    const [first, second, third, ...rest] = words;
    const { scene, journal } = this;
    const site = (word?: string): Site => scene.plan.sites[int(word)]!;
    switch (kind) {
      case 'call':
        return this.called(int(first), site(second), int(third) !== 0, rest.map(hex));
      case 'return':
        return this.returned(int(first), site(second), int(third) !== 0, rest.map(hex));
      case 'enter':
        return this.entered(int(first), site(second));
      case 'callback':
        return this.beginCallback(
          int(first),
          scene.moduleNamed(second)!,
          int(third),
          hex(rest[0]),
          rest[1]!,
        );
      case 'done':
        return this.endCallback(int(first), int(second), int(third) !== 0);
      case 'module':
        return this.moduleChanged(int(first), second!, MODULE_STATES[int(third)]!);
      case 'section': {
        const module = scene.moduleNamed(first)!;
        return scene.place(module, module.elf.symbols[int(second)]!.section!, hex(third));
      }
      case 'patch':
        return void this.outlines.set(scene.moduleNamed(first)!, new Outline(int(second) !== 0));
      case 'object':
        return this.outlines.get(scene.moduleNamed(first)!)?.addObject(second!);
      case 'function':
        return this.outlines
          .get(scene.moduleNamed(first)!)
          ?.addFunction(third!, rest[0]!, scene.placeAt(hex(second)));
      case 'slept':
        return this.locks.slept(int(first), scene.placeAt(hex(second) - 1n));
      case 'global':
        return this.globals.changed(int(first), hex(second), int(third), int(rest[0]), rest[1]!);
      case 'shared':
        return void this.globals.words.delete(hex(first));
      case 'dangling':
        return this.globals.dangles(hex(first), hex(second), third!);
      case 'freed':
        return this.ledger.freed(hex(first), int(second) !== 0);
      case 'written':
        return this.ledger.written(hex(first));
      case 'overrun':
        return this.shadows.overrun(hex(first), int(second));
      case 'left':
        return this.left(site(first), hex(second));
      case 'queued':
        return journal.report(
          'use-after-free',
          `this frees memory whose ${deferredBy(site(second))} is still queued`,
          {
            at: scene.callOf(int(first))?.site,
            notes: [[site(second), 'queued here']],
          },
        );
      case 'unhooked':
        return void this.unhooked.add(site(first));
      case 'overflow':
        return void this.overflows.add(words.join(' '));
      default:
        return this.onAnswer(kind, words.filter(Boolean).map(hex));
    }
  }

  private called(
    task: number,
    site: Site,
    isAtomic: boolean,
    [canFail, detail, ...args]: bigint[],
  ): void {
    const { scene } = this;
    const call: Call = {
      site,
      task,
      args,
      detail: detail!,
      isAtomic,
      stage: scene.stageOf(task),
      since: performance.now(),
    };
    scene.task = task;
    scene.open(call);
    this.reached.add(site);
    if (canFail && site.failure !== undefined) this.fallible.push(call);
    if (site.role[0] === 'stop-thread' && detail)
      this.journal.report(
        'use-after-free',
        `${this.journal.nameOf(site)} is given a thread that has ended`,
        { at: site },
      );
    this.locks.called(call);
    this.ledger.called(call);
    this.shadows.called(call);
  }

  private returned(
    task: number,
    site: Site,
    isInjected: boolean,
    [result = 0n, detail = 0n]: bigint[],
  ): void {
    const { scene, journal } = this;
    const call = scene.close(task, site);
    scene.task = task;
    if (!call) return;
    if (isInjected) {
      const name = journal.nameOf(site);
      const nth = this.fallible.filter((each) => each.site.callee!.spellings.includes(name)).length;
      journal.order.push(`${nth > 1 ? `call ${nth} of ` : ''}${name} fails`);
    }
    if (site.role[0] === 'enable') this.enableResult = asInt(result);
    if (site.role[0] === 'queue-rcu' && detail)
      journal.report(
        'double-register',
        `${journal.nameOf(site)} is given an rcu_head that is still queued, if it runs twice within a grace period`,
        { at: site, severity: 'warning' },
      );
    this.ledger.returned(call, { result, detail, isInjected });
    this.shadows.returned(call, { result, detail, isInjected });
  }

  private entered(task: number, site: Site): void {
    const { scene, journal } = this;
    const { module } = site;
    scene.task = task;
    this.reached.add(site);
    const start = module.functionAt(site.section, site.offset);
    const isExit = module.elf.symbols.some(
      ({ name, section, value }) =>
        name === 'cleanup_module' && section === start?.section && value === start?.value,
    );
    if (isExit && !scene.stageOf(task))
      scene.begin(task, { module, name: 'exit', label: 'exit', place: site });
    for (const replaced of this.outlines.get(module)?.replacedBy(site) ?? []) {
      journal.add({
        type: 'call',
        task: 'workload',
        object: replaced.object,
        function: replaced.name,
        runs: module.name,
      });
      journal.order.push(`call ${replaced.name}`);
    }
  }

  private beginCallback(
    task: number,
    module: ModuleFile,
    index: number,
    address: bigint,
    object: string,
  ): void {
    const { scene, journal } = this;
    const name = CALLBACKS[index]!;
    const stage: Stage = {
      module,
      name,
      label: `${name} of ${object}`,
      place: scene.placeAt(address),
    };
    scene.task = task;
    scene.begin(task, stage);
    journal.order.push(
      `${object === 'vmlinux' ? name : stage.label}${scene.plan.modules.length > 1 ? ` in ${module.name}` : ''}`,
    );
    journal.add({
      type: 'callback',
      patch: module.name,
      object,
      callback: CALLBACK_NAMES[index]!,
      location: journal.locate(stage.place),
    });
  }

  private endCallback(task: number, result: number, isAtomic: boolean): void {
    const stage = this.scene.end(task)!;
    this.hasVetoed ||= result !== 0;
    if (result > 0 || result < -MAX_ERRNO)
      this.journal.report(
        'pre-patch-result',
        `${stage.label} returns ${result}, which is neither 0 nor a negative errno`,
        { at: stage.place },
      );
    this.locks.ended(stage, isAtomic);
    this.globals.ended(stage);
  }

  private moduleChanged(task: number, name: string, state: (typeof MODULE_STATES)[number]): void {
    const { scene, journal } = this;
    const module = scene.moduleNamed(name);
    const hasFailed =
      state === 'GOING' && module !== undefined && scene.stageOf(task)?.name === 'init';
    if (state !== 'LIVE')
      journal.order.push(
        `${state === 'COMING' ? 'load' : hasFailed ? 'failed load' : 'unload'} ${name}`,
      );
    journal.add({ type: 'module', name, state: state === 'GOING' ? 'GONE' : state });
    if (!module) return;
    if (state === 'COMING') {
      scene.loaded.add(module);
      this.enableResult = undefined;
      this.hasVetoed = false;
      return scene.begin(task, {
        module,
        name: 'init',
        label: 'init',
        place: module.placeOf('init_module', 0, 0),
      });
    }
    const stage = scene.end(task);
    if (stage) {
      this.locks.ended(stage, false);
      this.globals.ended(stage);
    }
    if (state === 'LIVE') return;
    scene.loaded.delete(module);
    this.gone.push({ module, hasFailed });
  }

  private left(site: Site, address: bigint): void {
    this.leftCode = true;
    const name = this.scene.nameAt(address);
    const state = site.role[0] === 'start-thread' ? 'running' : 'queued or running';
    this.journal.report(
      'leak',
      `${deferredBy(site)}${name ? ` "${name}"` : ''} is still ${state} when ${site.module.name} is unloaded`,
      { at: site, subject: name && `${site.module.name} ${name}` },
    );
  }
}

function deferredBy({ callee }: Site): string {
  const effect = callee?.record?.effect;
  return effect?.does === 'queue' ? effect.deferred : 'deferred code';
}
