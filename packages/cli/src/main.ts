import yargs from 'yargs';
import { withCommands } from './commands/index.ts';
import { complete, openValuesFor, withoutEquals } from './completion.ts';
import { EXIT } from './exit.ts';
import { packageJson } from './package.ts';

const COMPLETING = '--get-yargs-completions';
/** No real argument can hold a NUL. */
const OPERAND = '\0';

/** Named as yargs names its own. */
function usageError(message: string): Error {
  return Object.assign(new Error(message), { name: 'YError' });
}

/** yargs drops `-`, `help` and whatever follows `--` from the operands. A mark gets them through. */
function markOperands(args: string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.flatMap((arg, index) => {
    if (arg === '') throw usageError(`argument ${index + 1} is empty`);
    if (index === end) return [];
    return index > end || arg === '-' || (arg === 'help' && index > 0) ? OPERAND + arg : arg;
  });
}

function unmark(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unmark);
  return typeof value === 'string' ? value.replaceAll(OPERAND, '') : value;
}

async function fail(error: unknown): Promise<void> {
  process.exitCode = (await import('./failure.ts')).explainFailure(error);
}

function guardProcess(): void {
  for (const stream of [process.stdout, process.stderr]) {
    // With a closed pipe the command still ends with its own status, and says nothing more.
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'EPIPE') return;
      if (stream === process.stdout)
        process.stderr.write(`klpkit: cannot write the output: ${error.message}\n`);
      process.exit(EXIT.unusable);
    });
  }
  // Plugins and patches can leave a timer or a promise that throws later.
  process.on('uncaughtException', (error) => void fail(error).then(() => process.exit()));
}

export async function main(args: string[]): Promise<void> {
  guardProcess();
  // A plugin's promise that never settles must not pass for success.
  const stranded = (): void => void fail(new Error('a promise never settled'));
  process.once('beforeExit', stranded);
  try {
    if (args[0] === 'init')
      throw usageError(
        'there is no init: "klpkit new DIR" starts a project, and "klpkit new ." starts one here',
      );
    const isCompleting = args.includes(COMPLETING);
    const words = isCompleting ? withoutEquals(args) : markOperands(args);
    const values = isCompleting && (await openValuesFor(words));
    if (values) return void process.stdout.write(`${values.join('\n')}\n`);
    await withCommands(yargs(words))
      .scriptName('klpkit')
      .usage('$0 <command>\n\nWrite, lint, simulate and verify Linux livepatches with callbacks.')
      .epilogue('Exit status: 0 no error, 1 the patch has errors, 2 wrong usage or bad input.')
      .parserConfiguration({
        'greedy-arrays': false,
        'parse-numbers': false,
        'parse-positional-numbers': false,
        'dot-notation': false,
        'boolean-negation': false,
      })
      .middleware((flags) => {
        for (const [key, value] of Object.entries(flags)) flags[key] = unmark(value);
      }, true)
      .completion('completion', 'Print a completion script for bash or zsh', complete)
      .version(packageJson.version)
      .alias({ help: 'h', version: 'V' })
      .demandCommand(1, 'name a command')
      .recommendCommands()
      .strict()
      .detectLocale(false)
      .wrap(Math.min(100, process.stdout.columns || 100))
      .exitProcess(false)
      .fail((message: string | null, error: unknown) => {
        throw message === null ? error : usageError(message);
      })
      .parseAsync();
  } catch (error) {
    await fail(error);
  } finally {
    process.off('beforeExit', stranded);
  }
}

/** What the second thread of a large build runs. */
export async function workerMain(): Promise<void> {
  await (await import('./build/head-start.ts')).compileForParent();
}

/** What the language server's second process runs. */
export async function checkerMain(config: string | undefined): Promise<void> {
  (await import('./lsp/checker.ts')).serveParent(config);
}
