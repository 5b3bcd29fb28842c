import type { SourceProblem } from '../../ir.ts';
import { KERNEL_MACROS, RESERVED_MACRO } from '../dialect/macros.ts';
import { lexFile, type Run, type Source } from '../source/lexer.ts';
import { callAt, madeAt, spell, type Token, unquote } from '../source/tokens.ts';
import type { SourceTree } from '../source/tree.ts';
import { Condition } from './condition.ts';
import type { Assumption, Configuration } from './configuration.ts';
import { Expander, type Macro, parseMacro } from './macros.ts';

export interface Preprocessed {
  tokens: Token[];
  /** The file itself and those that it includes. */
  sources: Source[];
  /** It has an `#include "…"` of a file that is not there. */
  lacksHeader: boolean;
  problems: SourceProblem[];
}

interface Conditional {
  active: boolean;
  /** A branch has been taken, or the whole conditional is inside an inactive one. */
  settled: boolean;
  directive: Token;
}

const OPTION_TEST = /^IS_(ENABLED|BUILTIN|REACHABLE)$/;

let kernelMacros: [string, Macro][] | undefined;

function predefinedMacros(): Map<string, Macro> {
  kernelMacros ??= lexFile('', KERNEL_MACROS)
    .runs.filter((run) => run.isDirective)
    .map(({ tokens: [, name, ...rest] }) => [name!.text, parseMacro(rest)]);
  return new Map(kernelMacros);
}

/** `#ifndef X` then `#define X`: an include guard or a default, and no option of the kernel. */
function definesNext(name: string, runs: Run[], index: number): boolean {
  const next = runs.slice(index + 1, index + 3).find((run) => run.tokens.length > 0);
  return next?.isDirective === true && spell(next.tokens.slice(0, 2)) === `define ${name}`;
}

/** How the condition at `index` must come out, if its branch or its `#else` has an `#error`. */
function requiredOutcome(runs: Run[], index: number): boolean | undefined {
  let depth = 0;
  let inElse = false;
  for (let next = index + 1; next < runs.length; next++) {
    const directive = runs[next]!.isDirective ? (runs[next]!.tokens[0]?.text ?? '') : '';
    if (directive.startsWith('if')) depth++;
    else if (depth > 0) depth -= Number(directive === 'endif');
    else if (directive === 'error') return inElse;
    else if (directive === 'else') inElse = true;
    else if (/^(elif|endif)/.test(directive)) break;
  }
  return undefined;
}

class Preprocessor {
  readonly result: Preprocessed = { tokens: [], sources: [], lacksHeader: false, problems: [] };
  private readonly macros = predefinedMacros();
  private readonly undefinedNames = new Set<string>();
  private readonly expander = new Expander(this.macros);
  /** Code that waits for expansion: a macro's arguments may span an `#ifdef`. */
  private pending: Token[] = [];

  constructor(
    private readonly path: string,
    private readonly tree: SourceTree,
    private readonly configuration: Configuration,
  ) {}

  /** Each file is read once, as if it had an include guard. */
  include(path: string): void {
    if (this.result.sources.some((source) => source.path === path)) return;
    const source = this.tree.source(path);
    this.result.sources.push(source);
    this.result.problems.push(...source.problems);

    const open: Conditional[] = [];
    for (const [index, { isDirective, tokens }] of source.runs.entries()) {
      const [first, name] = tokens;
      if (!first) continue;
      // The lines that a diff leaves out may close any conditional.
      if (first.kind === 'gap') open.length = 0;
      if (
        isDirective &&
        first.text === 'ifndef' &&
        definesNext(name?.text ?? '', source.runs, index)
      )
        this.undefinedNames.add(name!.text);
      if (isDirective && /^(if|el|endif)/.test(first.text))
        this.conditional(tokens, open, requiredOutcome(source.runs, index));
      else if (open.at(-1)?.active === false) continue;
      else if (isDirective) this.directive(tokens, source);
      else for (const token of tokens) this.pending.push(token);
    }
    this.flush();
    const last = this.result.tokens.at(-1);
    if (!source.whole && last) this.result.tokens.push({ ...madeAt(last, ''), kind: 'gap' });
    if (source.whole && open[0])
      this.result.problems.push({
        kind: 'syntax',
        message: `this \`#${open[0].directive.text}\` has no \`#endif\``,
        at: open[0].directive.at,
      });
  }

  private flush(): void {
    const tokens = this.expander.expand(this.pending);
    for (let index = 0; index < tokens.length; index++) {
      const token = tokens[index]!;
      const test = OPTION_TEST.test(token.text) ? callAt(tokens, index) : undefined;
      const value = test && this.decide(token, tokens.slice(index, test.end));
      this.result.tokens.push(test ? madeAt(token, String(Number(value))) : token);
      if (test) index = test.end - 1;
    }
    this.pending = [];
    this.configuration.refused ||= this.expander.misused;
  }

  private conditional(
    [directive, ...rest]: Token[],
    open: Conditional[],
    required?: boolean,
  ): void {
    const { text } = directive!;
    if (text === 'endif') return void open.pop();
    if (text.startsWith('if'))
      open.push({ active: false, settled: open.at(-1)?.active === false, directive: directive! });
    const current = open.at(-1);
    if (!current) return;
    const prefix = text.endsWith('ndef')
      ? ['!', 'defined']
      : text.endsWith('def')
        ? ['defined']
        : [];
    const test = [...prefix.map((word) => madeAt(directive!, word)), ...rest];
    current.active =
      !current.settled && (text === 'else' || this.decide(directive!, test, required));
    current.settled ||= current.active;
  }

  private decide(place: Token, test: Token[], required?: boolean): boolean {
    const tokens: Token[] = [];
    for (let index = 0; index < test.length; index++) {
      const token = test[index]!;
      const asksIfDefined = token.text === 'defined' || OPTION_TEST.test(token.text);
      const call = asksIfDefined ? callAt(test, index) : undefined;
      const name = asksIfDefined ? (call?.args[0]?.[0] ?? test[index + 1]) : undefined;
      if (name) index = call ? call.end - 1 : index + 1;
      tokens.push(name && this.macros.has(name.text) ? madeAt(name, '1') : (name ?? token));
    }
    const known = this.expander
      .expand(tokens)
      .map((token) => (this.undefinedNames.has(token.text) ? madeAt(token, '0') : token));
    const condition = new Condition(known, this.configuration);
    const outcome = Boolean(condition.evaluate());
    const names = condition.alternatives.map(([name]) => name);
    const turns = (change: Assumption): boolean =>
      Boolean(new Condition(known, this.configuration.with([change])).evaluate()) !== outcome;
    // To avoid an `#error`, no more is assumed than it takes.
    const enough = required === !outcome ? condition.alternatives.find(turns) : undefined;
    const alternatives = enough ? [enough] : condition.alternatives;
    if (names.length > 0)
      this.configuration.decisions.push({
        at: place.at,
        path: this.path,
        outcome,
        names,
        alternatives,
        required,
      });
    return outcome;
  }

  private directive([directive, name, ...rest]: Token[], source: Source): void {
    if (directive!.text === 'error') this.configuration.refused = true;
    if (!name) return;
    this.flush();
    if (directive!.text === 'define' && !RESERVED_MACRO.test(name.text))
      this.macros.set(name.text, parseMacro(rest));
    if (directive!.text === 'undef') {
      this.macros.delete(name.text);
      this.undefinedNames.add(name.text);
    }
    if (directive!.text !== 'include') return;
    const isQuoted = name.kind === 'string';
    const file = isQuoted ? unquote(name.text) : spell(rest.slice(0, -1));
    const path = this.tree.findInclude(file, source.path);
    this.result.lacksHeader ||= isQuoted && !path;
    if (path) this.include(path);
    else if (isQuoted && file.endsWith('.c') && name.added)
      this.result.problems.push({
        kind: 'unfollowed',
        message: `the included file ${name.text} was not found`,
        at: name.at,
      });
  }
}

export function preprocess(
  path: string,
  tree: SourceTree,
  configuration: Configuration,
): Preprocessed {
  const preprocessor = new Preprocessor(path, tree, configuration);
  for (const header of tree.impliedHeaders(path)) preprocessor.include(header);
  preprocessor.include(path);
  return preprocessor.result;
}
