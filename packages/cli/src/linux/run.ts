import { dirname, resolve } from 'node:path';
import { InputError } from '@klpkit/input';
import {
  hasKbuild,
  Lab,
  liveOnce,
  needsOf,
  parseLinuxScript,
  requireGuest,
  type LinuxSession,
  type ModuleFile,
} from '@klpkit/linux';
import { COMMANDS, dmesgLine, type Command } from '@klpkit/runtime';
import type { Diagnostic } from '@klpkit/sdk';
import type { RunFlags } from '../commands/run-flags.ts';
import { Projects } from '../config/project.ts';
import { EXIT, type ExitStatus } from '../exit.ts';
import { statOf } from '../io/paths.ts';
import { readScript } from '../io/script.ts';
import { count, displayPath, print, printError } from '../io/terminal.ts';
import { printDiagnostics } from '../report/index.ts';
import { failureOf } from '../simulate/play.ts';
import { onHost, refuseSimulatorFlags } from './host.ts';
import { Modules } from './modules.ts';

/** As for the simulator, a file is looked for beside the script and then in the working folder. */
function pathIn({ words: [, name = ''], place }: Command, folder: string): string {
  const isBuildable = (path: string): boolean =>
    statOf(path)?.isDirectory()
      ? hasKbuild(path)
      : statOf(path) !== undefined || hasKbuild(path.replace(/:[\w-]+$/, ''));
  const candidates = [resolve(folder, name), resolve(name)];
  const found = candidates.find(isBuildable) ?? candidates.find((path) => statOf(path));
  if (found) return displayPath(found);
  throw new InputError(`insmod: cannot read ${name}: no such file`, place);
}

class Player {
  readonly diagnostics: Diagnostic[] = [];
  hasFailed = false;
  private readonly session: LinuxSession;
  private readonly file: string;

  constructor(session: LinuxSession, file: string) {
    this.session = session;
    this.file = file;
  }

  /** Whether the command did as it was meant to. */
  async play(command: Command, module?: ModuleFile): Promise<boolean> {
    const { session, file } = this;
    const { faults } = session.witness.journal;
    const outcome = await session.run(command, module);
    outcome.output.forEach(print);
    if (outcome.failed || outcome.refusal) printError(failureOf(command, outcome));
    for (const { rule, severity, message, location, notes } of faults.slice(
      this.diagnostics.length,
    ))
      this.diagnostics.push({
        rule,
        severity,
        message,
        notes,
        ...(location ?? { file, line: command.place.line ?? 1, column: 1 }),
      });
    if (session.isOver)
      printError(`note: the kernel did not survive "${command.text}", so nothing more was played`);
    this.hasFailed ||= outcome.failed || session.isOver;
    return !outcome.failed && !session.isOver;
  }
}

export async function runLinux(flags: RunFlags): Promise<ExitStatus> {
  const { patch, script, symbols, profile, parameters = [] } = flags;
  refuseSimulatorFlags({ symbols, profile });
  const { file, commands } =
    script === undefined
      ? { file: patch!, commands: [] }
      : readScript(script, (text, name) => parseLinuxScript(text, name, COMMANDS.keys()));
  const parse = (line: string): Command => ({ ...parseLinuxScript(line, file, [])[0]!, place: {} });
  const paths = new Map(
    commands.flatMap((command) =>
      command.words[0] === 'insmod' ? [[command, pathIn(command, dirname(script!))] as const] : [],
    ),
  );
  const projects = new Projects(flags.config);
  const { plugins } = await projects.of(script ?? patch);

  const { session, player } = await onHost(flags.kernel, async (host, quiet) => {
    const needs = needsOf(commands);
    requireGuest(host, needs.shell);
    const modules = new Modules(host, projects);
    const named: ModuleFile[] = [];
    for (const path of patch === undefined ? paths.values() : [patch])
      named.push(await modules.openOne(path));
    await modules.openAll(flags.module ?? []);
    const group = [...new Set(named)].filter(({ isPatch }) => isPatch);
    const lab = await Lab.boot(host, {
      ...needs,
      groups: [group],
      others: modules.others,
      declarations: plugins,
    });
    const session = await lab.startLife(group);
    const player = new Player(session, file);
    quiet();
    if (!commands.some(({ words }) => words[0] === 'dmesg'))
      session.witness.journal.onEvent = (event) => {
        if (event.type === 'log') print(dmesgLine(event));
      };

    if (patch !== undefined)
      await liveOnce(lab, session, named[0]!, parameters, (line) => {
        print(`$ ${line}`);
        return player.play(parse(line), named[0]);
      });
    for (const command of commands)
      if (!session.isOver)
        await player.play(command, paths.has(command) ? named.shift() : undefined);
    return { session, player };
  });

  const { diagnostics, hasFailed } = player;
  const { transitions, journal } = session.witness;
  if (diagnostics.length > 0) printError('');
  printDiagnostics(diagnostics);
  const stall =
    transitions.current && !session.isOver
      ? [`note: ${transitions.current.patch} is still ${transitions.current.direction}`]
      : [];
  stall.forEach(printError);
  if (flags.html !== undefined) {
    const { writeLinuxPage } = await import('./page.ts');
    await writeLinuxPage(flags.html, {
      title: `klpkit run: ${file}`,
      summary: [
        `${count(journal.errorCount, 'fault')}${hasFailed ? '; a command failed' : ''}`,
        ...stall,
      ],
      sections: [{ diagnostics, recording: session.recording }],
    });
  }
  return hasFailed || journal.errorCount > 0 ? EXIT.failed : EXIT.ok;
}
