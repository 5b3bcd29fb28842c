// A booted guest with the user's modules in it. Each life starts from a snapshot of that boot.

import { InputError } from '@klpkit/input';
import { KernelModel, type Declarations } from '@klpkit/kernel-api';
import { Guest } from './guest/guest.ts';
import { guestSystem } from './guest/system.ts';
import type { Host } from './host/host.ts';
import { bootableImage } from './host/kernel.ts';
import { requireTools, type Tool } from './host/tools.ts';
import { Catalogue } from './module/catalogue.ts';
import { Lines } from './module/lines.ts';
import type { ModuleFile } from './module/module-file.ts';
import { Patience } from './script/patience.ts';
import { LinuxSession } from './script/session.ts';
import { Linkage } from './watch/linkage.ts';
import { Plan } from './watch/plan.ts';
import { Witness } from './watch/witness.ts';

export interface LabOptions {
  /** The patches that share a life, for each sort of life. */
  groups: readonly (readonly ModuleFile[])[];
  /** The user's other modules, which can be loaded by name. */
  others: readonly ModuleFile[];
  /** More names that may be of the kernel's own modules. */
  modules: readonly string[];
  /** Whether shell commands will be run. */
  shell: boolean;
  /** What plugins and the config say of the kernel. */
  declarations?: readonly Declarations[] | undefined;
}

/** Call it first, so that nothing is built for a guest that cannot start. */
export function requireGuest({ kernel }: Host, shell: boolean): void {
  const tools: Tool[] = ['qemu-system-x86_64', 'make', 'gcc', 'addr2line'];
  requireTools(...tools, ...(shell ? (['busybox'] as const) : []));
  bootableImage(kernel);
}

function requireDistinctNames(group: readonly ModuleFile[]): void {
  for (const module of group) {
    const first = group.find(({ name }) => name === module.name)!;
    if (first !== module)
      throw new InputError(
        `this and ${first.file} are both the module ${module.name}, and Linux loads only one of a name. Rename one`,
        { file: module.file },
      );
  }
}

export class Lab {
  readonly host: Host;
  readonly catalogue: Catalogue;
  readonly lines: Lines;
  private readonly guest: Guest;
  private readonly plans: ReadonlyMap<readonly ModuleFile[], Plan>;
  private readonly paths: ReadonlyMap<ModuleFile | Plan, string>;
  private readonly patience = new Patience();

  private constructor(
    host: Host,
    catalogue: Catalogue,
    guest: Guest,
    plans: Lab['plans'],
    paths: Lab['paths'],
  ) {
    this.host = host;
    this.catalogue = catalogue;
    this.lines = new Lines(host.workspace);
    this.guest = guest;
    this.plans = plans;
    this.paths = paths;
  }

  static async boot(host: Host, options: LabOptions): Promise<Lab> {
    const { groups, others, shell } = options;
    for (const group of groups) requireDistinctNames([...group, ...others]);
    const patches = groups.flat();
    const linkage = new Linkage(host.kernel, new KernelModel('c', options.declarations));
    const plans = new Map(groups.map((group) => [group, new Plan(group, linkage)]));
    const catalogue = new Catalogue(host, others);
    const own = [...patches, ...others];
    const [system] = await Promise.all([
      guestSystem(host, shell),
      catalogue.choose([
        ...options.modules,
        ...own.flatMap((module) => module.dependencies),
        ...patches.flatMap((patch) => [...patch.strings]),
      ]),
    ]);

    const paths = new Map<ModuleFile | Plan, string>();
    const add = (item: ModuleFile | Plan, path: string, contents: Buffer | string): void => {
      paths.set(item, path);
      system.addFile(path, contents);
    };
    // Laid out for busybox's modprobe too, which a workload may use.
    const tree = `/lib/modules/${host.kernel.release}`;
    const named = [...catalogue.chosen.values()];
    for (const module of named) add(module, `${tree}/${module.name}.ko`, module.bytes);
    const dependencies = named.map(
      (module) =>
        `${module.name}.ko:${catalogue
          .neededBy(module)
          .map(({ name }) => ` ${name}.ko`)
          .reverse()
          .join('')}\n`,
    );
    system.addFile(`${tree}/modules.dep`, dependencies.join(''));
    for (const patch of patches) add(patch, `/klpkit/${paths.size}.ko`, patch.bytes);
    for (const plan of plans.values())
      add(plan, `/klpkit/${paths.size}.plan`, plan.orders.join('\n'));

    const guest = await Guest.boot(host, system);
    return new Lab(host, catalogue, guest, plans, paths);
  }

  /** Call it before the first of several lives. */
  keepBoot(): Promise<void> {
    return this.guest.takeSnapshot();
  }

  planOf(group: readonly ModuleFile[]): Plan {
    return this.plans.get(group)!;
  }

  /** With `goesOn` it follows the last life in the same kernel, which is quicker than a restore. */
  async startLife(group: readonly ModuleFile[], goesOn: boolean = false): Promise<LinuxSession> {
    const { guest, catalogue, patience, paths } = this;
    const plan = this.planOf(group);
    if (!goesOn) await guest.restore();
    const witness = new Witness(plan, this.lines);
    const session = new LinuxSession({
      guest,
      witness,
      catalogue,
      patience,
      pathOf: (module) => paths.get(module)!,
    });
    const result = goesOn
      ? await guest.order('afresh', 'defer 0', 'pause -1', 'doom ')
      : (await guest.request('orders', paths.get(plan)!)).result;
    if (result !== 0) throw new Error(`the watcher refused its plan with error ${result}`);
    return session;
  }

  /** Ends the life that is under way at once. */
  interrupt(): void {
    this.guest.abandon();
  }
}
