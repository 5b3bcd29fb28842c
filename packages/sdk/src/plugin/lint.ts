import type { Callbacks, StateDeclaration } from '../patch.ts';
import type { Diagnostic, DiagnosticNote, Severity, SourceLocation } from './diagnostic.ts';

/** A call of a function that the patch does not define. */
export interface LintCall {
  /** The kernel's name for it, whatever the source calls it. */
  name: string;
  /** Each argument that is one constant on every path; undefined for the others. */
  arguments: readonly (number | string | boolean | null | undefined)[];
  /** Where it is called, which may be in a helper. */
  location: SourceLocation;
}

/** A callback or a replacement function. */
export interface LintCode {
  /** Where the function is written. */
  location: SourceLocation;
  /** The kernel calls that it can reach, through any helpers. */
  calls: readonly LintCall[];
}

/** One entry of an object's `funcs`. */
export interface LintFunction {
  /** Undefined when source does not tell. */
  oldName: string | undefined;
  /** 0 when it is left out; undefined when source does not tell. */
  sympos: number | undefined;
  /** Where the entry is written. */
  location: SourceLocation;
  /** The replacement, if it could be followed. */
  newFunc?: LintCode;
}

/** One entry of a patch's `objects`. */
export interface LintObject {
  /** `vmlinux` or a module's name; undefined when source does not tell. */
  name: string | undefined;
  /** Where the entry is written. */
  location: SourceLocation;
  /** The functions that it replaces. */
  funcs: readonly LintFunction[];
  /** The callbacks that it has, under their TypeScript names in either language. */
  callbacks: { readonly [Name in keyof Callbacks]?: LintCode };
}

/** A fact that the analysis of every callback order established. */
export interface LintFinding {
  /** The name of the built-in rule that reports it. */
  kind: string;
  /** Where it happens. */
  location: SourceLocation;
  /** What it is about, such as "the allocation in `buf`". */
  subject: string;
  /** What happens to the subject, as a clause. */
  detail: string;
  /** A shortest order of events that shows it; empty when order plays no part. */
  order: readonly string[];
  /** The callback at fault, if it is one. */
  callback?: keyof Callbacks;
  /** The other places involved. */
  notes: readonly DiagnosticNote[];
}

/** A patch as rules see it, the same for TypeScript and C. */
export interface LintPatch {
  /** Undefined when source does not tell. */
  name: string | undefined;
  /** Where the patch is declared. */
  location: SourceLocation;
  /** What it is written in. */
  language: 'typescript' | 'c';
  /** Whether it is cumulative. */
  replace: boolean;
  /** Its system states. */
  states: readonly StateDeclaration[];
  /** Its objects, in order. */
  objects: readonly LintObject[];
  /** What the analysis found. */
  findings: readonly LintFinding[];
}

/** What a rule reports. The linter adds the rule's name and its configured severity. */
export interface LintReport extends Pick<Diagnostic, 'message' | 'notes' | 'help'> {
  /** The place to point at. */
  location: SourceLocation;
}

/** A check that `lint` and `build` run on each patch. */
export interface LintRule {
  /** As config and suppression comments name it, in kebab-case. */
  name: string;
  /** What it checks, in one sentence. */
  description: string;
  /** Its level unless config sets another. */
  severity: Severity;
  /** Returns what is wrong with one patch. */
  check: (patch: LintPatch) => Iterable<LintReport>;
}
