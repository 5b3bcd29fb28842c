/** A place in a file. Lines and columns count from 1. */
export interface SourceLocation {
  /** The file's path. */
  file: string;
  /** From 1. */
  line: number;
  /** From 1, in UTF-16 code units. */
  column: number;
  /** Where its range ends, if it has one. */
  endLine?: number;
  /** The column after the last character of its range. */
  endColumn?: number;
}

/** A second place that explains a diagnostic. */
export interface DiagnosticNote extends SourceLocation {
  /** What happens there. */
  message: string;
}

/** An error fails the command; a warning does not. */
export type Severity = 'error' | 'warning';

/** One finding of `lint`, `build` or `verify`. */
export interface Diagnostic extends SourceLocation {
  /** The rule or check that found it. */
  rule: string;
  /** An error fails the command. */
  severity: Severity;
  /** What is wrong, and the order of events that shows it. */
  message: string;
  /** The other places involved. */
  notes?: DiagnosticNote[];
  /** How to mend it. */
  help?: string;
  /** From `verify`: a script that shows the fault under `klpkit run --script`. */
  script?: string;
}
