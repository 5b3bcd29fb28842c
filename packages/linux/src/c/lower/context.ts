// Where the translation stands: in which pass, which C function and which scope.

import type { SourceLocation } from '@klpkit/sdk';
import type { Scope } from '../build-time/scope.ts';
import type { TopLevel } from '../build-time/top-level.ts';
import type { Catalogue } from '../kernel/catalogue.ts';
import type { Code } from '../output/code.ts';
import { CFile } from '../output/file.ts';
import { CFunction } from '../output/function.ts';
import type { Statement } from '../output/statements.ts';
import { Refusal } from '../refusal.ts';
import type { Sources } from '../source/sources.ts';
import type { ts } from '../source/syntax.ts';
import type { Signature } from '../types/c-types.ts';
import type { Inference, Site } from '../types/inference.ts';
import { type Facts, forget } from './facts.ts';
import type { Binding, Computed, Value } from './values.ts';

/** How the kernel calls a function of the patch. */
export interface Role {
  /** Equal keys are one C function. */
  key: unknown;
  signature: Signature;
  /** For a function that the author gave no name. */
  name: string;
  /** Whether `name` says more than the author's own, which is only the key of a field. */
  prefersName?: (own: string) => boolean;
  /** The variables of the function around it that `enter` provides. */
  captures?: string[] | undefined;
  /** Runs first, and makes the arguments that TypeScript expects out of C's. */
  enter?: (cx: Context, parameters: Computed[]) => Value[];
}

/** The parts of the translator that call each other. */
export interface Translator {
  expression(cx: Context, node: ts.Expression): Value;
  condition(cx: Context, node: ts.Expression): Computed;
  /** Evaluates it for its effects. */
  perform(cx: Context, node: ts.Expression): void;
  statements(cx: Context, nodes: readonly ts.Statement[]): void;
  /** Gives a value storage, if it needs that to be a C expression. */
  realise(cx: Context, value: Value, node: ts.Node): Computed;
  invoke(cx: Context, callee: Value, args: Value[], node: ts.Node, receiver?: Value): Value;
  /** The name of a C function that the kernel can call. */
  entry(cx: Context, callee: Value, role: Role, node: ts.Node, receiver?: Value): string;
}

/** All that lasts from one pass to the next. */
export interface Program {
  readonly sources: Sources;
  readonly topLevel: TopLevel;
  readonly catalogue: Catalogue;
  readonly inference: Inference;
  readonly translator: Translator;
  /** The variables and objects of the top level, and the scattered members, that need storage. */
  readonly stored: Set<object>;
  /** The functions that only make sense where they are called. */
  readonly inlined: Set<ts.Node>;
  /** A later version may take over what this one shares. */
  readonly hasStates: boolean;
}

/** A symbol that is looked up, when its object is there. */
export interface Lookup {
  object: string;
  name: string;
  sympos: number;
  /** The statement that keeps its address. */
  keep: (address: string) => string;
  node: ts.Node;
}

export class Pass {
  readonly file = new CFile();
  readonly refusals: Refusal[] = [];
  readonly lookups: Lookup[] = [];
  private readonly made = new Map<unknown, unknown>();

  once<T>(key: unknown, make: () => T): T {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as T;
  }

  /** As `once`, for what may come to need itself: `define` runs after `claim` has named it. */
  named(key: unknown, claim: () => string, define: (name: string) => void): string {
    if (!this.made.has(key)) {
      this.made.set(key, claim());
      this.attempt(() => define(this.made.get(key) as string));
    }
    return this.made.get(key) as string;
  }

  /** A refusal counts only in the last pass, as it may rest on what is not known yet. */
  attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refusals.push(error);
    }
  }
}

/** A C function that is being written. */
export class Frame {
  readonly fn = new CFunction();
  block: Statement[] = [];
  facts: Facts = new Map();
  at: SourceLocation | undefined;
  /** The function that it stands for, unless the kernel calls it. */
  helper: ts.Node | undefined;
  /** The functions that are being written out in it. */
  readonly inlining: ts.Node[] = [];
  /** For each stretch of code that is open, what it writes to. */
  readonly stretches: Set<string>[] = [];
  /** The variable that holds the interrupt flags of each spinlock. */
  readonly savedFlags = new Map<string, string>();
}

/** Where a `break` or a `continue` leads. */
export interface Loop {
  kind: 'loop' | 'switch' | 'block';
  labels: readonly string[];
  /** C's own `break` leaves it. */
  isNative: boolean;
  breakLabel: string;
  continueLabel: string;
  /** What comes between two rounds takes statements, which C's own `continue` would skip. */
  hasLongStep?: boolean;
}

export interface Return {
  kind: 'return';
  /** The value as the result's type has it, or undefined if there is no result. */
  accept(cx: Context, value: Value, node: ts.Node): Code | undefined;
  /** The variable that holds the result on the way out. */
  variable(): string;
  isVoid: boolean;
  /** The kernel takes no result, so a returned expression is only performed. */
  dropsResult?: boolean;
  /** Where an inlined function ends. */
  endLabel?: string;
}

export interface Cleanup {
  kind: 'cleanup';
  run(): void;
  /** The label of its exit, which is written if this is called. */
  label(): string;
}

export type Control = Loop | Return | Cleanup | { kind: 'inside cleanup' };

export class Context {
  readonly program: Program;
  readonly pass: Pass;
  readonly frame: Frame;
  readonly site: Site;
  readonly scope: Scope<Binding>;
  /** Outermost first. */
  readonly controls: readonly Control[] = [];
  /** The parts of an optional chain that have been evaluated. */
  readonly evaluated: ReadonlyMap<ts.Node, Value> = new Map();

  constructor(program: Program, pass: Pass, frame: Frame, site: Site, scope: Scope<Binding>) {
    this.program = program;
    this.pass = pass;
    this.frame = frame;
    this.site = site;
    this.scope = scope;
  }

  get inference(): Inference {
    return this.program.inference;
  }

  get translator(): Translator {
    return this.program.translator;
  }

  get file(): CFile {
    return this.pass.file;
  }

  with(
    changes: Partial<Pick<Context, 'site' | 'scope' | 'controls' | 'evaluated' | 'frame'>>,
  ): Context {
    return Object.assign(Object.create(Context.prototype) as Context, this, changes);
  }

  inside(control: Control): Context {
    return this.with({ controls: [...this.controls, control] });
  }

  /** A site that is the same from wherever it is asked for. */
  global(...keys: unknown[]): Site {
    return this.inference.root.at(...keys);
  }

  value(node: ts.Expression): Value {
    return this.translator.expression(this, node);
  }

  realise(value: Value, node: ts.Node): Computed {
    return this.translator.realise(this, value, node);
  }

  emit(...statements: Statement[]): void {
    this.frame.block.push(...statements.map((each) => ({ at: this.frame.at, ...each })));
  }

  /** Runs `work`, and keeps the statements that it makes apart. */
  apart<T>(work: () => T): { block: Statement[]; result: T } {
    const { frame } = this;
    const outer = frame.block;
    const block = (frame.block = [] as Statement[]);
    try {
      return { result: work(), block };
    } finally {
      frame.block = outer;
    }
  }

  wrote(word: string): void {
    this.frame.facts = forget(this.frame.facts, word);
    for (const words of this.frame.stretches) this.inference.learn(words, word);
  }

  /** What the passes so far have seen a stretch of code write to. */
  writesOf(key: unknown): Set<string> {
    return this.site.at(key).keep('writes', () => new Set());
  }

  /**
   * For code that may run again, or be left at any point. It starts, and ends, with only the facts
   * that none of it falsifies. `work` gets a function that takes any facts down to those.
   */
  stretch<T>(key: unknown, work: (lasting: (facts: Facts) => Facts) => T): T {
    const { frame } = this;
    const words = this.writesOf(key);
    const lasting = (facts: Facts): Facts => [...words].reduce(forget, facts);
    const before = (frame.facts = lasting(frame.facts));
    frame.stretches.push(words);
    try {
      return work(lasting);
    } finally {
      frame.stretches.pop();
      frame.facts = lasting(before);
    }
  }
}
