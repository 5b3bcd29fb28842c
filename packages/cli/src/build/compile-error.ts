import { InputError } from '@klpkit/input';
import type { Diagnostic } from '@klpkit/sdk';
import { displayPath } from '../io/terminal.ts';

/** Source that does not compile: an error of the patch, with the first one as its message. */
export class CompileError extends InputError {
  /** Every error. */
  readonly diagnostics: readonly Diagnostic[];

  /** @internal */
  constructor(diagnostics: readonly Diagnostic[]) {
    const { message, file, line, column } = diagnostics[0]!;
    super(message, { file: displayPath(file), line, column });
    this.diagnostics = diagnostics;
  }
}
