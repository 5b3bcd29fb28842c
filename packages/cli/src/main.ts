import yargs from 'yargs';
import { withCommands } from './commands/index.ts';
import { EXIT } from './exit.ts';
import { packageJson } from './package.ts';

const COMPLETING = '--get-yargs-completions';
/** No real argument can hold a NUL. */
const OPERAND = '\0';

/** yargs drops `-`, and whatever follows `--`, from a command's operands. A mark gets them through. */
function markOperands(args: string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const before = args.slice(0, end).map((arg) => (arg === '-' ? OPERAND + arg : arg));
  return [...before, ...args.slice(end + 1).map((arg) => OPERAND + arg)];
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
    await withCommands(yargs(args.includes(COMPLETING) ? args : markOperands(args)))
      .scriptName('klpkit')
      .usage('$0 <command>\n\nWrite, lint, simulate and verify Linux livepatches with callbacks.')
      .epilogue('Exit status: 0 no error, 1 the patch has errors, 2 wrong usage or bad input.')
      .parserConfiguration({
        'greedy-arrays': false,
        'parse-numbers': false,
        'parse-positional-numbers': false,
        'dot-notation': false,
      })
      .middleware((flags) => {
        for (const [key, value] of Object.entries(flags)) flags[key] = unmark(value);
      }, true)
      .completion('completion', 'Print a completion script for bash or zsh')
      .version(packageJson.version)
      .alias({ help: 'h', version: 'V' })
      .demandCommand(1, 'name a command')
      .recommendCommands()
      .strict()
      .detectLocale(false)
      .wrap(Math.min(100, process.stdout.columns || 100))
      .exitProcess(false)
      .fail((message: string | null, error: unknown) => {
        throw message === null ? error : Object.assign(new Error(message), { name: 'YError' });
      })
      .parseAsync();
  } catch (error) {
    await fail(error);
  }
  process.off('beforeExit', stranded);
}

/** What the second thread of a large build runs. */
export async function workerMain(): Promise<void> {
  await (await import('./build/head-start.ts')).compileForParent();
}
