import { InputError, messageOf } from '@klpkit/input';
import { CompileError } from './build/compile-error.ts';
import { EXIT, type ExitStatus } from './exit.ts';
import { displayPath, printError } from './io/terminal.ts';
import { printDiagnostics } from './report/index.ts';

function describeInput({ reason, place: { file, line, column } }: InputError): string {
  return new InputError(reason, { file: file && displayPath(file), line, column }).message;
}

/** Tells the user why a command stopped. */
export function explainFailure(error: unknown): ExitStatus {
  if (error instanceof CompileError) {
    printDiagnostics(error.diagnostics);
    return EXIT.failed;
  }
  if (error instanceof InputError) {
    printError(`klpkit: ${describeInput(error)}`);
  } else if (error instanceof Error && error.name === 'YError') {
    printError(`klpkit: ${error.message.replace(/\s*\n\s*/g, ' ').replaceAll('\0', '')}`);
    printError('Run "klpkit --help", or "klpkit COMMAND --help", for the usage.');
  } else {
    printError(`klpkit: unexpected error: ${messageOf(error)}`);
    printError('The fault is in klpkit or in a plugin. Set KLPKIT_DEBUG=1 to see where.');
  }
  if (process.env['KLPKIT_DEBUG']) console.error(error);
  return EXIT.unusable;
}
