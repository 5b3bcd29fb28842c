// The form that every front end lowers source to. The analysis runs it; it never sees syntax.
// A front end resolves names and expands macros. The only types left are the widths of integers.
import type { KernelModel } from '@klpkit/kernel-api';
import type { DiagnosticNote, FunctionRecord, SourceLocation } from '@klpkit/sdk';

import type { SourceHost } from './source-host.ts';

export type Constant = number | string | boolean | null | undefined;

/** The external that is called with the address of a variable which user space can write at any time. */
export const WRITABLE = '__klpkit_writable';

/** One declaration. References share the object, so equal names never clash. */
export interface Variable {
  name: string;
  /** It is declared to be set later, so its first value is no constant of the author's. */
  isSlot?: boolean;
  /** Nothing writes to it, or to a part of it, once it is set up. */
  isConstant?: boolean;
}

/** One bit is a boolean. */
export interface IntegerType {
  bits: 1 | 8 | 16 | 32 | 64;
  signed: boolean;
}

/** A member of a struct. Where a size is not known, `offset` lists the types that come before. */
export interface Member {
  name: string;
  /** For an array, that of its elements. */
  type: string;
  offset: number | string;
  size?: number;
  /** Set for a struct of the source's own. */
  inner?: Layout;
}

/** How code lays out what it points at. A scalar is one member with no name. */
export interface Layout {
  /** The same for equal layouts. */
  key: string;
  members: readonly Member[];
  size?: number;
}

export interface FunctionNode {
  name: string;
  at: SourceLocation;
  parameters: Variable[];
  /** Gets the remaining arguments as an array. */
  rest?: Variable;
  /** Gets the object that a method is called on. */
  receiver?: Variable;
  /** For a function that failed to parse or is shown in part, one `unfollowed` expression. */ body: Statement[];
  /** A diff shows it but does not add it, so its address is not in the patch's module. */
  existsInKernel?: boolean;
}

export type UnaryOperator = '!' | '-' | '+' | '~' | 'typeof';
type Arithmetic = '+' | '-' | '*' | '/' | '%' | '**' | '&' | '|' | '^' | '<<' | '>>' | '>>>';
/** `==` and `!=` take 0, false and null alike, as C does. */
type Comparison = '==' | '!=' | '===' | '!==' | '<' | '<=' | '>' | '>=' | 'in';
export type BinaryOperator = Arithmetic | Comparison;

/** In an array or an argument list, stands for each element of `value`. */
export interface Spread {
  kind: 'spread';
  value: Expression;
}

export interface Property {
  key: Expression;
  value: Expression;
  at: SourceLocation;
  /** `value` is a function that runs on each read or write. */
  accessor?: 'get' | 'set';
}

/** An expression that names storage. */
export type Target =
  | { kind: 'variable'; variable: Variable }
  /** A function, constant or namespace that the source does not define. */
  | { kind: 'external'; name: string }
  /** As `external`, but a variable of the kernel's unless the name is known, or `isConstant` says that it is a distinct value. */
  | { kind: 'global'; name: string; isConstant?: boolean }
  /** A property, which may be an accessor or a method. Setting an element makes its array grow. */
  | { kind: 'member'; object: Expression; key: Expression; at: SourceLocation }
  /** A part of some storage: `object->key` and `object[key]`, or with `inline`, `object.key`. */
  | {
      kind: 'field';
      object: Expression;
      key: Expression;
      inline?: boolean;
      layout?: Layout;
      at: SourceLocation;
    }
  | { kind: 'dereference'; pointer: Expression; layout?: Layout; at: SourceLocation };

export type Expression =
  | Target
  /** C's `NULL` is null. Errno names may be left `external`. */
  | { kind: 'constant'; value: Constant }
  /** A value that source does not tell, such as `sizeof` or `CONFIG_X`. Equal names are equal values. */
  | { kind: 'unknown'; name: string; sizeOf?: Layout }
  /**
   * Code that is skipped, with a warning that gives `reason`. `reaches` lists all that it names, and
   * doubt falls on what those lead to. Without it, no error rests on anything that follows.
   */
  | { kind: 'unfollowed'; reason: string; at: SourceLocation; reaches?: Expression[] }
  | { kind: 'function'; function: FunctionNode }
  /** `inline` makes a C initialiser: it fills its target, and what it leaves out reads as 0. */
  | { kind: 'object'; properties: (Property | Spread)[]; inline?: boolean; at: SourceLocation }
  | { kind: 'array'; elements: (Expression | Spread)[]; inline?: boolean; at: SourceLocation }
  | { kind: 'address'; target: Target }
  | { kind: 'unary'; operator: UnaryOperator; operand: Expression }
  /** With a `type`, it works on pointers and integers of that type. Otherwise it is JavaScript's. */
  | {
      kind: 'binary';
      operator: BinaryOperator;
      left: Expression;
      right: Expression;
      type?: IntegerType;
    }
  /** `from` is left out when the operand's type is not known. */
  | { kind: 'convert'; to: IntegerType; from?: IntegerType; operand: Expression }
  /** Yields an operand, as in JavaScript. Wrap C's in `!!` where the value is kept. */
  | { kind: 'logical'; operator: '&&' | '||' | '??'; left: Expression; right: Expression }
  | { kind: 'conditional'; test: Expression; consequent: Expression; alternate: Expression }
  /** `x += 1` has an `operator`; `x++` also has `postfix`, and yields the old value. */
  | {
      kind: 'assign';
      target: Target;
      value: Expression;
      operator?: BinaryOperator;
      postfix?: boolean;
      /** With an `operator`: the type that it works in, and the target's. */
      type?: IntegerType;
      targetType?: IntegerType;
      at: SourceLocation;
    }
  | { kind: 'delete'; target: Target; at: SourceLocation }
  | Call
  /** Runs statements in the current scope, then yields `value`: the comma operator, `({ ... })`. */
  | { kind: 'sequence'; statements: Statement[]; value: Expression };

/** Macros that take storage get its address: `WRITE_ONCE(x, 1)` is `WRITE_ONCE(&x, 1)`. */
export interface Call {
  kind: 'call';
  callee: Expression;
  arguments: (Expression | Spread)[];
  /** The receiver, when it is not the object of a `member` callee. */
  receiver?: Expression;
  /** Its result is dropped because the author knows that it does not fail here. */
  isTrusted?: boolean;
  at: SourceLocation;
}

export interface SwitchCase {
  /** Left out for `default`. */
  test?: Expression;
  body: Statement[];
}

export type Statement =
  | { kind: 'expression'; expression: Expression }
  /**
   * Makes fresh storage. Declare a C struct or array with an `inline` value, empty if need be, and a
   * static scalar with 0. Functions and C's static locals are declared in `Program.setup`.
   */
  | { kind: 'declare'; variable: Variable; value?: Expression; at: SourceLocation }
  /** A scope. `break` with its `label` leaves it. */
  | { kind: 'block'; body: Statement[]; label?: string }
  | { kind: 'if'; test: Expression; consequent: Statement[]; alternate: Statement[] }
  /** `for`, `while` and, with `bodyFirst`, `do`. */
  | {
      kind: 'loop';
      test?: Expression;
      update?: Expression;
      body: Statement[];
      bodyFirst?: boolean;
      /** Variables of which each round gets its own copy. */
      perRound?: Variable[];
      label?: string;
      at: SourceLocation;
    }
  /**
   * Declares `variable` for each element. What is not the patch's own array is a collection of the
   * kernel, with the same unknown elements each time. For `for_each_x(pos, head)`, pass a call of
   * the external `for_each_x(head)` and assign `variable` to `pos` first in the body.
   */
  | {
      kind: 'each';
      variable: Variable;
      collection: Expression;
      body: Statement[];
      label?: string;
      at: SourceLocation;
    }
  /** Cases fall through. `comparison` defaults to `===`. */
  | { kind: 'switch'; value: Expression; cases: SwitchCase[]; comparison?: '==' }
  | { kind: 'break' | 'continue'; label?: string }
  | { kind: 'goto' | 'label'; label: string }
  | { kind: 'return'; value?: Expression; at: SourceLocation }
  | { kind: 'throw'; value: Expression; at: SourceLocation }
  /** `finalizer` runs however `body` is left. For `guard()`, `body` is the rest of the scope. */
  | {
      kind: 'try';
      body: Statement[];
      handler?: { variable: Variable; body: Statement[] };
      finalizer?: Statement[];
    };

/**
 * One module that may hold a livepatch. It declares the patch in one of two ways:
 * - `init` calls the external `klp_enable_patch` with a pointer to a `struct klp_patch`;
 * - `setup` calls the external `definePatch` with an object shaped as the SDK's `PatchDefinition`.
 *   This also suits kpatch's macros. An object's `name` may be `unknown`.
 */
export interface Program {
  file: string;
  /** For plugins' rules. The analysis does not look. */
  language: 'typescript' | 'c';
  /** The module's name, if that does not come from its declaration. */
  name?: string;
  /** Declares the functions and variables of every file involved. Runs once, in one scope. */
  setup: Statement[];
  /** The functions given to `module_init` and `module_exit`. */
  init?: Expression;
  exit?: Expression;
  /** Linux refuses to remove the module, as it has an init and no exit. */
  isPermanent?: boolean;
  /** The file's default export. If there is one, a patch that another file made counts only if it is this value. */
  exported?: Expression;
  /** The language's own functions, by external name; `Array#map` is a method of arrays. */
  library?: (name: string) => FunctionNode | undefined;
  /** Records for functions that the kernel's model lacks. No error rests on one that has no `source`. */
  guesses?: ReadonlyMap<string, FunctionRecord>;
  /** What a callback is given: the SDK's `KlpObject`, or a pointer to a `struct klp_object`. */
  callbackArgument?: 'struct';
  /** Replacements are the kernel's own functions with a few lines changed, and keep its books. */
  replacementsAreCopies?: boolean;
  /** A string is an address in the module, and not a value. */
  stringsArePointers?: boolean;
  /** Where a tool works out what is replaced: each such function as `object:name`, or `path:name` if its object is not known. */
  changedFunctions?: string[];
  /** Where data has no layout: whether a type or literal in the source has a member of this name. */
  declaresMember?: (name: string) => 'optional' | 'required' | undefined;
}

/** A comment that contains `klpkit-`, without its delimiters. */
export interface Comment {
  text: string;
  at: SourceLocation;
  /** The line it ends on. */
  endLine: number;
}

/** What a front end finds by itself. `unfollowed`, `syntax` and `unknown-import` mean that source was not used. */
export interface SourceProblem {
  kind:
    | 'unfollowed'
    | 'syntax'
    | 'unknown-import'
    | 'invalid-patch'
    | 'suspected-fault'
    | 'unpatchable-change'
    | 'never-leaves';
  message: string;
  help?: string;
  notes?: DiagnosticNote[];
  at: SourceLocation;
}

/** What a front end makes of one patch's files. */
export interface Unit {
  /** Left out when problems leave nothing to analyse. */
  program?: Program;
  problems: SourceProblem[];
  comments: Comment[];
  /** When a patch gives several units, what sets this one apart. It is added to what only this one shows. */
  variant?: DiagnosticNote[];
  /** The values that this unit takes the kernel's options to have. */
  options?: ReadonlyMap<string, number>;
  /** It names a replacement in a C file, which is not part of `program`. */
  takesC?: boolean;
  /** Every file that was read for it. */
  files: string[];
}

/**
 * Gets all files of its language, and yields a unit for each that may hold a patch. Units are
 * analysed one at a time, so a generator keeps memory flat. Unreadable input throws `InputError`.
 */
export type FrontEnd = (
  files: string[],
  host: SourceHost,
  model: KernelModel,
) => Iterable<Unit> | AsyncIterable<Unit>;
