import type { Bundle } from '../bundle/format.ts';
import type { KernelImage } from '../kernel/boot.ts';
import type { Core } from '../kernel/core.ts';
import type { Fault } from '../machine/events.ts';
import { CORE, Kernel } from '../kernel/kernel.ts';
import { programOf } from '../loader/program.ts';
import { parseLine, type Command, type Outcome } from '@klpkit/script';
import { fileOf as fileNamedBy, Session } from '../script/session.ts';
import { GlobalWatch, type GlobalHistory, type Original } from './globals.ts';
import { fileOf } from './moves.ts';

const SETS_GLOBALS = new Set(['set', 'sysctl']);

/** What every run of one search shares. */
export class Testbed {
  private readonly commands = new Map<string, { command: Command; bundle: Bundle | undefined }>();
  readonly image: KernelImage;
  readonly bundles: readonly Bundle[];
  /** For each patch's program, a 1 at each site that some run has reached. */
  readonly reached: ReadonlyMap<object, Uint8Array>;

  constructor(image: KernelImage, bundles: readonly Bundle[]) {
    this.image = image;
    this.bundles = bundles;
    this.reached = new Map(
      bundles.map(programOf).map((program) => [program, new Uint8Array(program.siteCount)]),
    );
  }

  parse(line: string): { command: Command; bundle: Bundle | undefined } {
    let parsed = this.commands.get(line);
    if (!parsed) {
      const command = parseLine(line)!;
      parsed = {
        command,
        bundle: this.bundles.find((bundle) => fileOf(bundle) === fileNamedBy(command)),
      };
      this.commands.set(line, parsed);
    }
    return parsed;
  }
}

/** One script on one new kernel. Closures cannot be copied, so a state is reached by running its script again. */
export class Run {
  readonly core: Core;
  readonly session: Session;
  /** The globals that the last line left changed with no patch loaded. */
  leftovers: Original[] = [];
  private readonly testbed: Testbed;
  private readonly watch: GlobalWatch;

  constructor(testbed: Testbed, history: GlobalHistory) {
    const kernel = new Kernel(testbed.image.boot());
    this.testbed = testbed;
    this.core = kernel[CORE];
    this.core.observers.reachedSites = testbed.reached.get.bind(testbed.reached);
    this.session = new Session(kernel);
    this.watch = new GlobalWatch(this.core, history);
  }

  /** Runs a line, and says whether the kernel granted it. */
  play(line: string): boolean {
    const { command, bundle } = this.testbed.parse(line);
    const act = (): Outcome => this.session.run(command, bundle);
    const { refusal } = SETS_GLOBALS.has(command.words[0]!) ? this.watch.excuse(act) : act();
    this.leftovers = this.watch.takeLeftovers();
    return refusal === undefined;
  }

  /** The faults so far. A target module's own leak is not the patch's fault. */
  faults(): Fault[] {
    const isPatch = (name: string): boolean =>
      this.testbed.bundles.some(({ manifest }) => manifest.name === name);
    return this.core.faults.all
      .slice(0, this.core.faults.untilFirstOops)
      .filter(({ module }) => module === undefined || isPatch(module));
  }
}
