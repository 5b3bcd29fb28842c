import { dirname } from 'node:path';
import { InputError } from '@klpkit/input';
import { createKernel, dmesgLine, lifeScript, parseScript, type Command } from '@klpkit/runtime';
import type { Diagnostic } from '@klpkit/sdk';
import { EXIT, type ExitStatus } from '../exit.ts';
import { readScript } from '../io/script.ts';
import { count, print, printError } from '../io/terminal.ts';
import { printDiagnostics } from '../report/index.ts';
import { faultDiagnostic, stallNote } from '../simulate/faults.ts';
import { failureOf, play } from '../simulate/play.ts';
import { setUpSimulation, type Simulation } from '../simulate/setup.ts';
import type { Recording } from '../timeline/model.ts';
import { isForLinux, type RunFlags } from './run-flags.ts';

interface Plan {
  simulation: Simulation;
  commands: Command[];
  /** The patch or the script. */
  file: string;
  folder: string;
  /** Whether to show each command, which the user did not write. */
  echo: boolean;
}

async function planLife(file: string, flags: RunFlags): Promise<Plan> {
  const simulation = await setUpSimulation(flags, file);
  const bundle = await simulation.bundles.open(file);
  const script = lifeScript(bundle, simulation.options, flags.parameters);
  const commands = parseScript(script, file).map((command) => ({ ...command, place: {} }));
  return { simulation, commands, file, folder: '.', echo: true };
}

async function planScript(script: string, flags: RunFlags): Promise<Plan> {
  const { file, commands } = readScript(script, parseScript);
  const simulation = await setUpSimulation(flags, script);
  return { simulation, commands, file, folder: dirname(script), echo: false };
}

export async function run(flags: RunFlags): Promise<ExitStatus> {
  const { patch, script } = flags;
  if ((patch === undefined) === (script === undefined))
    throw new InputError('run needs either a patch or --script FILE');
  if (isForLinux(flags)) return (await import('../linux/run.ts')).runLinux(flags);
  const { simulation, commands, file, folder, echo } = await (script === undefined
    ? planLife(patch!, flags)
    : planScript(script, flags));
  const { bundles, options } = simulation;
  const kernel = createKernel(options);
  const streamsLog = !commands.some(({ words }) => words[0] === 'dmesg');
  const faults = new Map<string, Diagnostic>();
  const played: Recording['commands'] = [];
  let line = 1;
  let failed = false;

  kernel.subscribe((event) => {
    if (event.type === 'log' && streamsLog) print(dmesgLine(event));
    if (event.type !== 'fault') return;
    const diagnostic = faultDiagnostic(event.fault, { file, line, column: 1 });
    faults.set(JSON.stringify(diagnostic), diagnostic);
  });
  try {
    await play(
      kernel,
      commands,
      { bundles, folder },
      {
        before({ text, place }) {
          line = place.line ?? 1;
          played.push({ before: kernel.events.length, text });
          if (echo) print(`$ ${text}`);
        },
        after(command, outcome) {
          outcome.output.forEach(print);
          if (outcome.failed || outcome.refusal) printError(failureOf(command, outcome));
          failed ||= outcome.failed;
        },
      },
    );
  } finally {
    if (faults.size > 0) printError('');
    printDiagnostics([...faults.values()], bundles);
  }
  const stall = stallNote(kernel);
  if (stall) printError(stall);
  if (flags.html !== undefined) {
    const { writePage } = await import('../timeline/page.ts');
    const verdict = `${count(faults.size, 'fault')}${failed ? '; a command failed' : ''}`;
    const section = {
      diagnostics: [...faults.values()],
      recording: { events: kernel.events, commands: played },
    };
    await writePage(flags.html, {
      title: `klpkit run: ${file}`,
      summary: stall ? [verdict, stall] : [verdict],
      sections: [section],
      sources: bundles.sources,
    });
  }
  return failed || kernel.faults.length > 0 ? EXIT.failed : EXIT.ok;
}
