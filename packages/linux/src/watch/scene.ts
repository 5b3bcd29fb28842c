// What the guest is in the middle of: which modules are where, and what each task is running.

import type { ModuleFile, Place } from '../module/module-file.ts';
import type { Section } from '../module/elf.ts';
import type { Plan, Site } from './plan.ts';

/** As `enum callback` in guest/callbacks.c. */
export const CALLBACKS = ['pre-patch', 'post-patch', 'pre-unpatch', 'post-unpatch'] as const;
export type Callback = (typeof CALLBACKS)[number];

/** A task's id is its pid. Interrupts share this one. */
export const INTERRUPT = -1;

/** Code of the patch's that the kernel runs to set it up or take it down. */
export interface Stage {
  module: ModuleFile;
  name: Callback | 'init' | 'exit';
  /** As messages have it: `pre-patch of vmlinux`. */
  label: string;
  place: Place | undefined;
}

export interface Call {
  site: Site;
  task: number;
  args: bigint[];
  /** What the site's role adds, as guest/calls.c says. */
  detail: bigint;
  isAtomic: boolean;
  /** Undefined in a replacement or deferred code. */
  stage: Stage | undefined;
  /** When it began, by this machine's clock. */
  since: number;
}

export interface Return {
  result: bigint;
  detail: bigint;
  /** The watcher made it fail. */
  isInjected: boolean;
}

export class Scene {
  readonly plan: Plan;
  /** The patches that are in the kernel now. */
  readonly loaded = new Set<ModuleFile>();
  /** The task that was last heard from. */
  task = 0;
  private readonly addresses = new Map<Section, { module: ModuleFile; start: bigint }>();
  private readonly stages = new Map<number, Stage[]>();
  private readonly calls: Call[] = [];

  constructor(plan: Plan) {
    this.plan = plan;
  }

  moduleNamed(name: string | undefined): ModuleFile | undefined {
    return this.plan.modules.find((module) => module.name === name);
  }

  place(module: ModuleFile, section: Section, start: bigint): void {
    // The latest module at an address is the one that is there.
    this.addresses.delete(section);
    this.addresses.set(section, { module, start });
  }

  /** Also finds what was in a patch that has gone. */
  placeAt(address: bigint): Place | undefined {
    const found = [...this.addresses].findLast(
      ([{ size }, { start }]) => address >= start && address < start + BigInt(size),
    );
    return (
      found && {
        module: found[1].module,
        section: found[0],
        offset: Number(address - found[1].start),
      }
    );
  }

  /** The name of the patch's variable or function at an address. */
  nameAt(address: bigint): string | undefined {
    const { module, section, offset = 0 } = this.placeAt(address) ?? {};
    const symbol = module?.elf.symbols.find(
      (each) => each.section === section && offset >= each.value && offset < each.value + each.size,
    );
    return symbol?.name.replace(/\..*/, '');
  }

  stageOf(task: number): Stage | undefined {
    return this.stages.get(task)?.at(-1);
  }

  /** A callback if one is running, or else an init or an exit. */
  get stage(): Stage | undefined {
    const running = [...this.stages.values()].flat();
    return running.findLast(({ name }) => name !== 'init' && name !== 'exit') ?? running.at(-1);
  }

  begin(task: number, stage: Stage): void {
    this.stages.set(task, [...(this.stages.get(task) ?? []), stage]);
  }

  end(task: number): Stage | undefined {
    return this.stages.get(task)?.pop();
  }

  open(call: Call): void {
    this.calls.push(call);
  }

  close(task: number, site: Site): Call | undefined {
    const index = this.calls.findLastIndex((call) => call.task === task && call.site === site);
    return index < 0 ? undefined : this.calls.splice(index, 1)[0];
  }

  /** Oldest first. `klp_enable_patch` is left out, since all of a first transition runs inside it. */
  get openCalls(): Call[] {
    return this.calls.filter(({ site }) => site.role[0] !== 'enable');
  }

  callOf(task: number): Call | undefined {
    return this.openCalls.findLast((call) => call.task === task);
  }

  /** What a message says that a call was made in. */
  during({ stage, site }: Pick<Call, 'stage' | 'site'>): string {
    return (
      stage?.label ??
      site.module.functionAt(site.section, site.offset)?.name.replace(/\..*/, '') ??
      site.module.name
    );
  }
}
