import { createInterface } from 'node:readline';
import { printable } from '@klpkit/input';
import { createKernel, dmesgLine, parseCommand, Session, type Kernel } from '@klpkit/runtime';
import type { Diagnostic } from '@klpkit/sdk';
import picocolors from 'picocolors';
import { EXIT, type ExitStatus } from '../exit.ts';
import { explainFailure } from '../failure.ts';
import { print, printError, takesColor } from '../io/terminal.ts';
import { printDiagnostics } from '../report/index.ts';
import { complete } from '../shell/complete.ts';
import { help } from '../shell/help.ts';
import { HISTORY_SIZE, loadHistory, saveHistory } from '../shell/history.ts';
import { Bundles } from '../simulate/bundles.ts';
import { faultDiagnostic } from '../simulate/faults.ts';
import { failureOf } from '../simulate/play.ts';
import { setUpSimulation, type KernelFlags, type Simulation } from '../simulate/setup.ts';

function promptFor(kernel: Kernel): string {
  const transition = kernel.transition();
  return transition ? `klpkit (${transition.patch} ${transition.direction})# ` : 'klpkit# ';
}

/** Runs lines one at a time on one kernel. No line can end it. */
class CommandRunner {
  readonly kernel: Kernel;
  /** The worst that has happened. */
  status: ExitStatus = EXIT.ok;
  private readonly simulation: Simulation;
  private readonly session: Session;
  private readonly faults: Diagnostic[] = [];
  private line = 0;

  constructor(simulation: Simulation) {
    const { dim } = picocolors.createColors(takesColor(process.stdout));
    this.simulation = simulation;
    this.kernel = createKernel(simulation.options);
    this.session = new Session(this.kernel);
    this.kernel.subscribe((event) => {
      if (event.type === 'log') process.stdout.write(`${dim(printable(dmesgLine(event)))}\n`);
      if (event.type === 'fault')
        this.faults.push(
          faultDiagnostic(event.fault, { file: '<stdin>', line: this.line, column: 1 }),
        );
    });
  }

  async interpret(text: string): Promise<void> {
    const [name, argument] = text.trim().split(/\s+/);
    this.line++;
    try {
      if (name === 'help') help(argument).forEach(print);
      else if (name === 'clock') print(`${(this.kernel.now / 1000).toFixed(3)} s`);
      else await this.run(text);
    } catch (error) {
      this.worsen(explainFailure(error));
    }
  }

  private async run(text: string): Promise<void> {
    const command = parseCommand(
      text,
      process.stdin.isTTY ? {} : { file: '<stdin>', line: this.line },
    );
    if (!command) return;
    // Compiled anew each time, so that insmod loads what was last saved.
    const fresh = new Bundles(this.simulation.project.plugins);
    const outcome = this.session.run(command, await fresh.openFor(command, '.'));
    const { bundles } = this.simulation;
    for (const [path, source] of fresh.sources) bundles.sources.set(path, source);

    outcome.output.forEach(print);
    if (outcome.failed || outcome.refusal) printError(failureOf(command, outcome));
    if (outcome.failed || this.faults.length > 0) this.worsen(EXIT.failed);
    printDiagnostics(this.faults.splice(0), bundles);
  }

  private worsen(status: ExitStatus): void {
    if (status > this.status) this.status = status;
  }
}

export async function shell(flags: KernelFlags): Promise<ExitStatus> {
  const runner = new CommandRunner(await setUpSimulation(flags));
  const { kernel } = runner;
  const terminal = Boolean(process.stdin.isTTY && process.stdout.isTTY);
  const lines = createInterface({
    input: process.stdin,
    output: terminal ? process.stdout : undefined,
    terminal,
    completer: (line: string) => complete(kernel, line),
    history: terminal ? loadHistory() : [],
    historySize: HISTORY_SIZE,
    crlfDelay: Infinity,
  });
  let open = true;
  const prompt = (): void => {
    if (!terminal || !open) return;
    lines.setPrompt(promptFor(kernel));
    lines.prompt();
  };
  lines.on('close', () => (open = false));
  lines.on('history', saveHistory);
  lines.on('SIGINT', () => {
    lines.write(null, { ctrl: true, name: 'e' });
    lines.write(null, { ctrl: true, name: 'u' });
  });

  if (terminal)
    print('A simulated Linux kernel. Type "help" for the commands, and Tab to complete.');
  prompt();
  for await (const line of lines) {
    if (/^\s*(exit|quit)\s*$/.test(line)) break;
    await runner.interpret(line.replace(/^\ufeff/, ''));
    prompt();
  }
  if (terminal && !open) print('');
  lines.close();
  return terminal ? EXIT.ok : runner.status;
}
