import type { Expression, IntegerType, Statement, Variable } from '../../ir.ts';
import type { Token } from '../source/tokens.ts';
import type { Syntax } from '../syntax/parser.ts';
import { read } from './build.ts';

export interface Field {
  name: string;
  /** The member of its union whose storage it shares. */
  overlaps?: string;
  /** Its type as source spells it, and its width if it is a bit-field. */
  spelling?: string;
  shape: Shape;
}

/** As much of a type as initialisers and arithmetic need. Pointers are scalars. */
export type Shape =
  | { kind: 'scalar'; integer?: IntegerType; pointee?: () => Shape | undefined }
  | { kind: 'function'; returns?: Shape }
  | { kind: 'array'; element: Shape; length?: Syntax }
  | { kind: 'struct'; fields: Field[] };

export interface Binding {
  value: Expression;
  shape?: Shape;
  /** For `ARRAY_SIZE`. */
  length?: Expression;
}

/** What a file's code can see outside its functions. */
export interface FileScope {
  /** Undefined for a name of the kernel's. */
  lookUp(name: Token): Binding | undefined;
  /** The shape of a struct by its tag, or of a typedef, if the file defines it. */
  shapeOf(kind: 'struct' | 'typedef', name: string): Shape | undefined;
  /** Whether one of the file's structs has an array of this name. */
  hasArrayMember(name: string): boolean;
  /** Adds storage that lasts as long as the module, and the statements that fill it. */
  addStatic(declaration: Statement, initialisers: Statement[]): void;
}

export class Scope {
  /** What the function returns. */
  returns?: Shape;
  private readonly bindings = new Map<string, Binding>();

  constructor(
    readonly file: FileScope,
    /** The locals that the function has given a value so far. The others may be a loop's cursors. */
    readonly assigned = new Set<Variable>(),
    private readonly parent?: Scope,
  ) {}

  nested(): Scope {
    return Object.assign(new Scope(this.file, this.assigned, this), { returns: this.returns });
  }

  declare(name: string, shape?: Shape, length?: Expression): Variable {
    const variable = { name };
    this.bind(name, { value: read(variable), shape, length });
    return variable;
  }

  bind(name: string, binding: Binding): void {
    this.bindings.set(name, binding);
  }

  local(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.parent?.local(name);
  }

  lookUp(name: Token): Binding | undefined {
    return this.local(name.text) ?? this.file.lookUp(name);
  }
}
