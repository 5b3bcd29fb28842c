// Rewrites a bundle as it is loaded, so that plain synchronous code can sleep like kernel code.
// Each function becomes a generator behind an ordinary function, each call a `yield*`, and each
// statement tells the kernel where it is. `Hooks` in hooks.ts is the other side of what is emitted.

import type {
  AnyNode,
  CallExpression,
  ImportDeclaration,
  Position,
  PrivateIdentifier,
} from 'acorn';
import type { Variable } from 'eslint-scope';
import { Counters } from './counters.ts';
import { COROUTINE_MARK } from './hooks.ts';
import { importsOf } from './imports.ts';
import {
  childrenOf,
  isFunction,
  privateName,
  propertyName,
  type FunctionNode,
  type Syntax,
} from './syntax.ts';

/** Globals whose values differ from run to run, or outlive a kernel. */
const UNCONTROLLED = new Set([
  'Date',
  'globalThis',
  'global',
  'process',
  'performance',
  'crypto',
  'eval',
  'Function',
  'Promise',
  'setTimeout',
  'setInterval',
  'setImmediate',
  'queueMicrotask',
]);

/** Calls whose result is memory of the caller's own. */
const MAKES_OBJECT = /^((DEFINE|DECLARE)_\w+|Array(\.from|\.of)?|Object\.fromEntries)$/;

export interface Instrumented {
  /** The body of `($klp, console) => LinkedProgram`. */
  body: string;
  /** Where each numbered site is in the bundle's code. */
  sites: Position[];
  /** The statements and the calls by name, which report their sites as they run. */
  marks: Map<number, AnyNode>;
  imports: string[];
  /** What the code does that `verify` cannot see into. */
  blindSpots: string[];
  fieldCeilings: Map<string, number> | undefined;
}

export function instrument(syntax: Syntax): Instrumented {
  return new Rewriter(syntax).rewrite();
}

class Rewriter {
  private readonly syntax: Syntax;
  private readonly imports: string[];
  private readonly counters: Counters;
  private readonly sites: Position[] = [];
  private readonly marks = new Map<number, AnyNode>();
  private readonly privateKeys = new Set<string>();
  private readonly blindSpots = new Set<string>();
  /** Functions that use their own `this`, or that cannot be moved into a generator. */
  private readonly usesThis = new Set<AnyNode>();
  private readonly immovable = new Set<AnyNode>();
  private exported = 'undefined';
  private inCoroutine = false;

  constructor(syntax: Syntax) {
    this.syntax = syntax;
    this.imports = importsOf(syntax);
    this.counters = new Counters(syntax, this.imports);
    for (const node of syntax.parents.keys()) this.survey(node);
    for (const { identifier } of syntax.scopes.globalScope!.through) {
      if (UNCONTROLLED.has(identifier.name) && !this.isInEsbuildHelper(identifier as AnyNode))
        this.blindSpots.add(identifier.name);
    }
  }

  rewrite(): Instrumented {
    const { program, scopes } = this.syntax;
    const imports = program.body.filter((node) => node.type === 'ImportDeclaration');
    const code = this.copy(program);
    const variables = this.stateOf(scopes.acquire(program as never, true)!.variables);
    return {
      body: `'use strict';${imports.map((node) => this.bind(node)).join('')}${[...this.privateKeys].join('')}${code}
        return { definition: ${this.exported}, variables: ${variables} };`,
      sites: this.sites,
      marks: this.marks,
      imports: this.imports,
      blindSpots: [...this.blindSpots],
      fieldCeilings: this.counters.fieldCeilings(),
    };
  }

  /**
   * What esbuild writes for `using` and decorators hides nothing by itself. It names `Promise` only for
   * an async function, and its accessors keep their state in a `WeakMap`: both are reported as such.
   */
  private isInEsbuildHelper(node: AnyNode | undefined): boolean {
    if (!node) return false;
    if (
      node.type === 'VariableDeclarator' &&
      /^__(using|callDispose|decorateElement)$/.test(this.text(node.id))
    )
      return true;
    return this.isInEsbuildHelper(this.syntax.parents.get(node));
  }

  /** A private name becomes a symbol of the class that declares it, so that `verify` can read the field. */
  private privateKey(node: PrivateIdentifier): string {
    const declares = (outer: AnyNode): boolean =>
      outer.type === 'ClassBody' &&
      outer.body.some(
        (member) =>
          'key' in member &&
          member.key.type === 'PrivateIdentifier' &&
          member.key.name === node.name,
      );
    let owner: AnyNode = node;
    while (!declares(owner)) owner = this.syntax.parents.get(owner)!;
    const variable = `$klpPrivate${owner.start}_${node.name}`;
    this.privateKeys.add(`const ${variable} = Symbol('${privateName(node.name)}');`);
    return variable;
  }

  private survey(node: AnyNode): void {
    if (node.type === 'MemberExpression' && this.text(node) === 'Math.random') {
      this.blindSpots.add('Math.random');
    }
    const isArguments = node.type === 'Identifier' && node.name === 'arguments';
    const bound = isArguments || node.type === 'Super' || node.type === 'MetaProperty';
    if (!bound && node.type !== 'ThisExpression') return;
    for (let outer: AnyNode | undefined = node; outer; outer = this.syntax.parents.get(outer)) {
      if (!isFunction(outer)) continue;
      const isArrow = outer.type === 'ArrowFunctionExpression';
      if (!bound) this.usesThis.add(outer);
      else if (isArrow || !isArguments) this.immovable.add(outer);
      if (!isArrow) return;
    }
  }

  private text(node: AnyNode): string {
    return this.syntax.source.slice(node.start, node.end);
  }

  private site(node: AnyNode): number {
    return this.sites.push(node.loc!.start) - 1;
  }

  private mark(node: AnyNode): number {
    const site = this.site(node);
    this.marks.set(site, node);
    return site;
  }

  private bind({ specifiers }: ImportDeclaration): string {
    const bindings = specifiers.map((specifier) => {
      const member =
        specifier.type === 'ImportSpecifier' ? `.${this.text(specifier.imported)}` : '';
      return `const ${specifier.local.name} = $klp.api${member};`;
    });
    return bindings.join('');
  }

  /** Source for a function that reads the variables that can change or hold state. */
  private stateOf(variables: Iterable<Variable>): string {
    const reads: string[] = [];
    for (const { name, defs, references } of variables) {
      if (defs.length === 0 || defs[0]!.type === 'ImportBinding') continue;
      const uses = references.map((use) => use.identifier as AnyNode);
      const ceiling = this.counters.ceilingOf(uses);
      const range = ceiling === Infinity ? this.counters.rangeOf(uses) : Infinity;
      const highest = Math.min(ceiling, range);
      reads.push(highest === Infinity ? name : `$klp.clamp(${name}, ${-range}, ${highest})`);
    }
    return `() => [${reads.join(', ')}]`;
  }

  /** The variables of enclosing functions and blocks that a function uses. */
  private captures(node: FunctionNode): Set<Variable> {
    const variables = this.syntax.scopes.acquire(node as never)!.through.map((use) => use.resolved);
    const isLocal = (variable: Variable | null): variable is Variable =>
      variable !== null && variable.scope.type !== 'module' && variable.scope.type !== 'class';
    return new Set(variables.filter(isLocal));
  }

  private copy(node: AnyNode): string {
    let text = '';
    let position = node.start;
    for (const child of childrenOf(node)) {
      // The key and value of `{ name }` share one range.
      if (child.start < position) continue;
      text += this.syntax.source.slice(position, child.start) + this.placed(child, node);
      position = child.end;
    }
    return text + this.syntax.source.slice(position, node.end);
  }

  private placed(node: AnyNode, parent: AnyNode): string {
    const text = this.print(node);
    if (!/Statement$|^(Variable|Class)Declaration$/.test(node.type)) return text;
    if (isFunction(parent) || /^(Labeled|Try)Statement$|^CatchClause$|^Export/.test(parent.type))
      return text;
    const isInList = /^(Program|BlockStatement|StaticBlock|SwitchCase)$/.test(parent.type);
    const isLoopHead = !isInList && 'body' in parent && parent.body !== node;
    if (isLoopHead) return text;
    const marked = `$klp.at(${this.mark(node)});${text}`;
    return isInList ? marked : `{${marked}}`;
  }

  private print(node: AnyNode): string {
    if (isFunction(node)) return this.printFunction(node);
    switch (node.type) {
      case 'ImportDeclaration':
        return '';
      case 'ExportNamedDeclaration': {
        const main = node.specifiers.find(({ exported }) => this.text(exported) === 'default');
        if (main) this.exported = this.text(main.local);
        return node.declaration ? this.print(node.declaration) : '';
      }
      case 'ExportDefaultDeclaration':
        this.exported = '$klpDefault';
        return `const $klpDefault = ${this.print(node.declaration)};`;
      case 'PrivateIdentifier': {
        const isBrandCheck = this.syntax.parents.get(node)!.type === 'BinaryExpression';
        return isBrandCheck ? this.privateKey(node) : `[${this.privateKey(node)}]`;
      }
      case 'MemberExpression':
        if (node.property.type !== 'PrivateIdentifier') return this.copy(node);
        return `${this.print(node.object)}${node.optional ? '?.' : ''}${this.print(node.property)}`;
      case 'CallExpression': {
        const text = this.withName(node, this.printCall(node));
        return MAKES_OBJECT.test(this.text(node.callee)) ? this.made(node, text) : text;
      }
      case 'ObjectExpression':
      case 'ArrayExpression':
      case 'NewExpression':
        return this.isInDefinition(node) ? this.copy(node) : this.made(node, this.copy(node));
      case 'ChainExpression':
      case 'PropertyDefinition':
      case 'StaticBlock':
        return this.within(false, () => this.copy(node));
      default:
        return this.copy(node);
    }
  }

  private within(inCoroutine: boolean, print: () => string): string {
    const outer = this.inCoroutine;
    this.inCoroutine = inCoroutine;
    const text = print();
    this.inCoroutine = outer;
    return text;
  }

  /** The definition's own literals are most of a patch's, and nothing stores them. */
  private isInDefinition(node: AnyNode): boolean {
    const parent = this.syntax.parents.get(node)!;
    if (parent.type === 'CallExpression')
      return /^define(Patch|Module)$/.test(this.text(parent.callee));
    return /^(Property|(Object|Array)Expression)$/.test(parent.type) && this.isInDefinition(parent);
  }

  private made(node: AnyNode, text: string): string {
    const mayBeData =
      node.type === 'ObjectExpression'
        ? node.properties.length === 0 ||
          !node.properties.every((each) => 'value' in each && isFunction(each.value))
        : node.type === 'NewExpression';
    return ` $klp.made(${this.site(node)}, ${text}, ${mayBeData})`;
  }

  private withName(node: CallExpression, text: string): string {
    const parent = this.syntax.parents.get(node)!;
    if (node.callee.type !== 'Identifier' || !/^(DEFINE|DECLARE)_/.test(node.callee.name))
      return text;
    const name =
      parent.type === 'VariableDeclarator' && parent.id.type === 'Identifier'
        ? parent.id.name
        : parent.type === 'Property'
          ? propertyName(parent)
          : undefined;
    return name === undefined ? text : `$klp.named(${text}, ${JSON.stringify(name)})`;
  }

  private printCall(node: CallExpression): string {
    const { callee } = node;
    if (!this.inCoroutine || callee.type === 'Super') return this.copy(node);
    const site = callee.type === 'Identifier' ? this.mark(node) : this.site(node);
    const args = `[${node.arguments.map((argument) => this.print(argument)).join(', ')}]`;
    if (callee.type !== 'MemberExpression') {
      return `(yield* $klp.call(${site}, ${this.print(callee)}, ${args}))`;
    }
    const { property } = callee;
    const key =
      property.type === 'PrivateIdentifier'
        ? this.privateKey(property)
        : callee.computed
          ? this.print(property)
          : `'${propertyName(callee)}'`;
    return `(yield* $klp.method(${site}, ${this.print(callee.object)}, ${key}, ${args}))`;
  }

  private printFunction(node: FunctionNode): string {
    const parent = this.syntax.parents.get(node)!;
    const role =
      parent.type === 'MethodDefinition' || parent.type === 'Property' ? parent : undefined;
    const captures = this.captures(node);
    const plain =
      node.async ||
      node.generator ||
      this.immovable.has(node) ||
      /^(get|set|constructor)$/.test(role?.kind ?? '');
    if (node.async) this.blindSpots.add('an async function');
    if (
      captures.size > 0 &&
      (plain || parent.type === 'MethodDefinition') &&
      !this.isInEsbuildHelper(node)
    ) {
      this.blindSpots.add('a class, accessor or generator that uses the variables of a function');
    }
    if (plain) return this.within(false, () => this.copy(node));

    const site = this.site(node);
    const parameters = this.within(false, () => node.params.map((p) => this.print(p)).join(', '));
    let body = this.within(true, () => this.print(node.body));
    if (node.expression) body = `{$klp.at(${this.mark(node.body)});return ${body};}`;
    const required = node.params.findIndex(({ type }) => /^(Assignment|Rest)/.test(type));
    const arity = required < 0 ? node.params.length : required;
    const self = this.usesThis.has(node) ? 'this' : 'undefined';
    const state = this.stateOf(captures);
    const entry = `{return $klp.enter(${site}, ${arity}, ${self}, $klpArgs, ${state}, function* (${parameters}) ${body})${COROUTINE_MARK}`;
    if (node.type === 'ArrowFunctionExpression') return `(...$klpArgs) => ${entry}`;
    const isMethod =
      role !== undefined && role.value === node && (role.type !== 'Property' || role.method);
    return `${isMethod ? '' : `function ${node.id?.name ?? ''}`}(...$klpArgs) ${entry}`;
  }
}
