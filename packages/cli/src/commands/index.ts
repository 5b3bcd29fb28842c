// The command line. Each implementation loads only when its command runs.

import type { Argv } from 'yargs';
import type { ExitStatus } from '../exit.ts';
import {
  checkFlags,
  choice,
  configFlag,
  formatFlag,
  htmlFlag,
  kernelFlags,
  positive,
  profileFlag,
  targetFlags,
  word,
} from './flags.ts';

async function exitWith(status: ExitStatus | Promise<ExitStatus>): Promise<void> {
  process.exitCode = await status;
}

const paths = {
  type: 'string',
  array: true,
  describe: 'Files, folders or glob patterns (default: the working folder)',
} as const;

const upgradeFlag = {
  upgrade: { type: 'boolean', describe: 'Take the patches as versions, oldest first' },
} as const;

export function withCommands(cli: Argv): Argv {
  return cli
    .command(
      'new [dir]',
      'Scaffold a livepatch, with a test and a CI workflow',
      (command) =>
        command
          .positional('dir', {
            type: 'string',
            describe: 'Where to put it; no file is overwritten',
          })
          .options({
            template: { ...word('Which template (default: callbacks)'), alias: 't' },
            lang: choice('Which language (default: ts)', ['ts', 'c']),
            name: word("The module's name (default: the folder's)"),
            list: { type: 'boolean', describe: 'List the templates' },
            ...configFlag,
          })
          .example('$0 new my-fix', 'A patch with all four callbacks')
          .example('$0 new my-fix --template shadow-vars', 'From another template')
          .example('$0 new my-fix --lang c', 'A module in C, with Kbuild and a Makefile'),
      async (flags) => exitWith((await import('./new.ts')).scaffold(flags)),
    )
    .command(
      'lint [paths..]',
      'Check that callbacks balance in every order, without running them',
      (command) =>
        command
          .positional('paths', paths)
          .options({
            ...upgradeFlag,
            ...checkFlags,
            'stdin-filename': word('The name of the source that - reads from standard input'),
            explain: word('Explain a rule, or a fault that run or verify reports'),
            fix: { type: 'boolean', describe: 'First apply each mend that is certain' },
          })
          .example('$0 lint', 'Every patch under this folder')
          .example('$0 lint fix.c series/', 'C modules and diffs')
          .example('git format-patch --stdout main | $0 lint -', 'A series, from standard input')
          .example('$0 lint --upgrade v1.c v2.c', 'With upgrades, downgrades and stacking')
          .example('$0 lint --format github --max-warnings 0', 'As a gate in CI'),
      async (flags) => exitWith((await import('./lint.ts')).lint(flags)),
    )
    .command(
      'build [paths..]',
      'Lint, then write each patch as a .klp bundle, or as a kernel module in C',
      (command) =>
        command
          .positional('paths', paths)
          .options({
            'out-dir': {
              ...word('Where to write NAME.klp, or NAME/ and NAME.ko'),
              alias: 'o',
              default: 'dist',
            },
            ...targetFlags,
            ...checkFlags,
          })
          .example('$0 build patch.ts', 'Write dist/NAME.klp')
          .example('$0 build patch.ts --target linux', 'Write dist/NAME/ with its C')
          .example('$0 build patches --out-dir out --watch', 'Rebuild on every save'),
      async (flags) => exitWith((await import('./build.ts')).build(flags)),
    )
    .command(
      'run [patch] [parameters..]',
      'Play one whole life of a patch, or a script, on the simulator or on Linux',
      (command) =>
        command
          .positional('patch', { type: 'string', describe: 'Source, a .klp bundle or a .ko' })
          .positional('parameters', { type: 'string', array: true, describe: 'Each is NAME=VALUE' })
          .options({
            script: word('A script to run; - is standard input'),
            ...targetFlags,
            ...htmlFlag,
            ...kernelFlags,
          })
          .example('$0 run patch.ts', 'Load, use, disable and unload it')
          .example('$0 run dist/my_fix.klp limit=5', 'With a module parameter')
          .example('$0 run --script steps.txt', 'insmod, rmmod, dmesg and the rest')
          .example('$0 run --target linux --script steps.txt', 'The same on Linux, under QEMU'),
      async (flags) => exitWith((await import('./run.ts')).run(flags)),
    )
    .command(
      'verify [paths..]',
      'Run each patch through every order of events, and give the shortest script that breaks it',
      (command) =>
        command
          .positional('paths', paths)
          .options({
            ...upgradeFlag,
            ...targetFlags,
            workload: word('For --target linux: a shell command that reaches the replacements'),
            force: { type: 'boolean', describe: 'Also force stalled transitions' },
            'max-depth': positive('max-depth', 'The most commands in a script (default 64)'),
            'max-states': positive('max-states', 'The most states to visit (default 200000)'),
            'time-limit': positive(
              'time-limit',
              'Seconds for each search (default 60; on Linux 600)',
            ),
            'max-warnings': checkFlags['max-warnings'],
            quiet: checkFlags.quiet,
            watch: checkFlags.watch,
            ...formatFlag,
            ...htmlFlag,
            ...kernelFlags,
          })
          .example('$0 verify patch.ts', 'Every life of one patch')
          .example('$0 verify --upgrade v1.ts v2.ts', 'With upgrades, downgrades and stacking')
          .example('$0 verify --target linux fix.c', 'C, TypeScript or a .ko, on Linux under QEMU')
          .example('$0 verify --max-warnings 0', 'In CI: an unfinished search fails too'),
      async (flags) => exitWith((await import('./verify.ts')).verify(flags)),
    )
    .command(
      'shell',
      'Type commands at a simulated kernel',
      (command) =>
        command
          .options(kernelFlags)
          .example('$0 shell', 'Then "help" lists the commands')
          .example('$0 shell --module driver.ts', 'With a module of your own'),
      async (flags) => exitWith((await import('./shell.ts')).shell(flags)),
    )
    .command(
      'lsp',
      'Lint in an editor, as a language server on standard input and output',
      (command) =>
        command
          .options({
            stdio: { type: 'boolean', describe: 'For editors that pass it; there is no other way' },
            // The protocol names this flag, and its library reads it.
            clientProcessId: { type: 'string', hidden: true },
            ...configFlag,
          })
          .example('$0 lsp', 'The command to give to an editor'),
      async (flags) => (await import('./lsp.ts')).lsp(flags),
    )
    .command(
      'inspect <bundle>',
      "Show a bundle's manifest, without running it",
      (command) =>
        command
          .positional('bundle', { type: 'string', demandOption: true, describe: 'A .klp file' })
          .options({
            format: { ...choice('How to print it', ['pretty', 'json']), default: 'pretty' },
          })
          .example('$0 inspect dist/my_fix.klp', 'What it patches and needs')
          .example('$0 inspect dist/my_fix.klp --format json', 'The same, for a program'),
      async (flags) => exitWith((await import('./inspect.ts')).inspect(flags)),
    )
    .command(
      'replay <files..>',
      'Compare the simulator with traces of a real kernel',
      (command) =>
        command
          .positional('files', {
            type: 'string',
            array: true,
            demandOption: true,
            describe: 'One scenario a line; - is standard input',
          })
          .options({
            record: { type: 'boolean', describe: "Print them with the simulator's observations" },
            ...profileFlag,
          })
          .example('$0 replay rules.jsonl', 'Show the first difference of each scenario')
          .example('$0 replay steps.jsonl --record > trace.jsonl', 'Fill in the observations'),
      async (flags) => exitWith((await import('./replay.ts')).replay(flags)),
    );
}
