import type { KernelFunction, KlpState, ModuleState, SourceLocation } from '@klpkit/sdk';
import type { Manifest, ManifestLink, ParameterValue } from '../bundle/manifest.ts';
import type { Definition } from '../loader/definition.ts';
import type { Program } from '../loader/program.ts';
import { STATE } from './state.ts';

export const VMLINUX = 'vmlinux';

export type SymbolKind = 'text' | 'init' | 'asm';

/** A function in a symbol table. */
export interface FunctionSymbol {
  name: string;
  kind: SymbolKind;
  module: Module;
  body: KernelFunction;
}

/** A global or a parameter. */
export interface Variable {
  name: string;
  module: Module;
  value: unknown;
  /** Where a livepatch last wrote it, or last read it if none has. */
  touchedAt?: SourceLocation | undefined;
  /** Made up for a patch, so its type is a guess. */
  standIn?: boolean;
  /** For the field of a kernel object: it is gone, or was made under a patch and has no original value. */
  unwatched?: boolean;
}

export interface Parameter {
  declaration: Manifest['parameters'][number];
  variable: Variable;
}

/** The names of one object, from a System.map or /proc/kallsyms. */
export interface ObjectSymbols {
  /** The kind of each function of a name, in `sympos` order. */
  functions: Map<string, SymbolKind[]>;
  variables: Set<string>;
}

const emptyBody = (): number => 0;

/** vmlinux, or one load of a module or livepatch. */
export class Module {
  name: string;
  state: ModuleState = 'COMING';
  unloaded = false;
  livepatch = false;
  /** Whether livepatches may attach to it. */
  patchable = false;
  references = 0;
  /** The modules whose symbols it links to, and holds a reference on. */
  readonly uses = new Set<Module>();
  /** The patch that replaced this one. */
  successor: Module | undefined;
  /** The patch that carries on its work: its successor, or the one that it failed to replace or shares a state with. */
  heir: Module | undefined;

  definition: Definition | undefined;
  /** Its code, if it came from a bundle. */
  program: Program | undefined;
  /** The objects that a patch's top level made, each with its site. They go when it does. */
  readonly staticData = new Map<object, number>();
  /** Reads the top-level variables of its code. */
  statics: () => unknown[] = () => [];
  readonly functions = new Map<string, FunctionSymbol[]>();
  /** Its symbols again, for a call that has only the function. */
  private readonly symbolsByBody = new Map<KernelFunction, FunctionSymbol>();
  readonly variables = new Map<string, Variable>();
  readonly parameters = new Map<string, Parameter>();
  readonly links: ManifestLink[] = [];
  states: KlpState[] = [];
  /** The user's symbol map for it, which overrules `functions`. */
  private symbols: ObjectSymbols | undefined;
  private readonly mapped = new Map<string, FunctionSymbol[]>();

  /** What `insmod` was given, and the first of it that did not fit. */
  arguments = new Map<string, ParameterValue>();
  badArgument: string | undefined;

  constructor(name: string) {
    this.name = name;
  }

  useSymbols(symbols: ObjectSymbols | undefined): void {
    this.symbols = symbols;
  }

  addFunction(name: string, body: KernelFunction = emptyBody, kind: SymbolKind = 'text'): void {
    const symbol = { name, kind, module: this, body };
    this.functions.set(name, [...(this.functions.get(name) ?? []), symbol]);
    this.symbolsByBody.set(body, symbol);
  }

  addVariable(name: string, value: unknown): Variable {
    const variable = { name, module: this, value };
    this.variables.set(name, variable);
    return variable;
  }

  functionsNamed(name: string): readonly FunctionSymbol[] {
    const defined = this.functions.get(name) ?? [];
    if (!this.symbols) return defined;
    if (!this.mapped.has(name)) {
      const symbols = (this.symbols.functions.get(name) ?? []).map((kind, index) => ({
        body: emptyBody,
        ...defined[index],
        name,
        module: this,
        kind: kind === 'text' ? (defined[index]?.kind ?? kind) : kind,
      }));
      this.mapped.set(name, symbols);
    }
    return this.mapped.get(name)!;
  }

  /** The symbol whose code a function is, if it is one's. */
  symbolOf(fn: KernelFunction): FunctionSymbol | undefined {
    const symbol = this.symbolsByBody.get(fn);
    return symbol && this.symbols
      ? this.functionsNamed(symbol.name).find(({ body }) => body === fn)
      : symbol;
  }

  functionNames(): Iterable<string> {
    return (this.symbols ?? this).functions.keys();
  }

  variableNamed(name: string): Variable | undefined {
    const variable = this.variables.get(name);
    return variable ?? (this.symbols?.variables.has(name) ? this.addVariable(name, 0) : undefined);
  }

  /** The values of its globals. */
  globals(): unknown[] {
    const values: unknown[] = [];
    for (const { value } of this.variables.values()) values.push(value);
    return values;
  }

  /** Everything that its code can reach. */
  memory(): unknown[] {
    const parameters = [...this.parameters.values()].map(({ variable }) => variable.value);
    return [this.globals(), parameters, this.statics(), this.states];
  }

  [STATE](): unknown[] {
    return [this.name, this.unloaded];
  }
}
