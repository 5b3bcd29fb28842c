// Runs the top level of a patch's files, as loading it into the simulator would.

import { messageOf } from '@klpkit/input';
import { Refusal, refuse } from '../refusal.ts';
import { type Sources, isSdk } from '../source/sources.ts';
import { Kind, descendants, hasModifier, isOnlyTypes, ts } from '../source/syntax.ts';
import type { Evaluator, Exit } from './evaluator.ts';
import { evaluateExpression } from './expressions.ts';
import type { Sdk } from './sdk.ts';
import { Cell, Scope } from './scope.ts';
import { execute, hoist, nameOf } from './statements.ts';
import { namespaces } from './values.ts';

const MAX_STEPS = 2_000_000;

type Exports = Map<string, Cell>;

function namespaceOf(exports: Exports, node: ts.Node): Cell {
  const namespace = Object.create(null) as object;
  for (const [name, cell] of exports)
    Object.defineProperty(namespace, name, { enumerable: true, get: () => cell.value });
  namespaces.set(namespace, exports);
  return new Cell('namespace', node, true, namespace);
}

function declaredNames(node: ts.Statement): string[] {
  if (!ts.isVariableStatement(node)) return [nameOf(node as ts.DeclarationStatement)];
  return node.declarationList.declarations
    .flatMap(({ name }) => [name, ...descendants(name)])
    .filter((each) => ts.isIdentifier(each) && (each.parent as ts.BindingElement).name === each)
    .map((each) => (each as ts.Identifier).text);
}

export class TopLevel implements Evaluator {
  readonly sdk: Sdk;
  private readonly sources: Sources;
  private readonly modules = new Map<ts.SourceFile, Exports | 'running'>();
  private readonly scopes = new Map<ts.SourceFile, Scope>();
  private steps = 0;

  constructor(sources: Sources, sdk: Sdk) {
    this.sources = sources;
    this.sdk = sdk;
  }

  evaluate(node: ts.Expression, scope: Scope): unknown {
    return this.attempt(node, () => evaluateExpression(this, node, scope));
  }

  run(statements: readonly ts.Statement[], scope: Scope): Exit | undefined {
    hoist(this, statements, scope);
    for (const node of statements) {
      const exit = this.attempt(node, () => execute(this, node, scope));
      if (exit) return exit;
    }
    return undefined;
  }

  /** The variables of the file that holds a node. */
  scopeOfFile(node: ts.Node): Scope {
    return this.scopes.get(node.getSourceFile())!;
  }

  exportsOf(source: ts.SourceFile): Exports {
    const [scope, exports] = [new Scope(), new Map<string, Cell>()];
    this.modules.set(source, 'running');
    this.scopes.set(source, scope);
    const statements = source.statements.filter((node) => !isOnlyTypes(node));
    for (const node of statements) {
      if (ts.isImportDeclaration(node)) this.import(node, scope);
      else if (ts.isExportDeclaration(node) && node.moduleSpecifier && !node.isTypeOnly)
        this.required(node.moduleSpecifier);
    }
    hoist(this, statements, scope);
    for (const node of statements) {
      if (ts.isExportAssignment(node))
        exports.set(
          'default',
          new Cell('default', node, true, this.evaluate(node.expression, scope)),
        );
      else if (!ts.isImportDeclaration(node) && !ts.isExportDeclaration(node))
        this.attempt(node, () => execute(this, node, scope));
    }
    for (const node of statements) this.export(node, scope, exports);
    this.modules.set(source, exports);
    return exports;
  }

  private attempt<T>(node: ts.Node, work: () => T): T {
    if (++this.steps > MAX_STEPS)
      refuse(node, 'the top level does not come to an end', 'Do this work in a callback.');
    try {
      return work();
    } catch (error) {
      if (error instanceof Refusal) throw error;
      return refuse(
        node,
        `the top level fails at build time: ${messageOf(error)}`,
        'Mend it, or do this work in a callback.',
      );
    }
  }

  private required(node: ts.Expression): Exports {
    const specifier = node as ts.StringLiteral;
    if (isSdk(specifier.text)) return this.sdk.exports;
    const source =
      this.sources.imported(specifier) ??
      refuse(node, `'${specifier.text}' cannot be found`, "Import only files and 'klpkit/sdk'.");
    const known = this.modules.get(source);
    if (known === 'running')
      refuse(node, 'these files import each other', 'Move what they share to a third file.');
    return known ?? this.exportsOf(source);
  }

  /** A name that is not there may be a type's. If it is not, using it fails. */
  private import(
    { importClause: clause, moduleSpecifier }: ts.ImportDeclaration,
    scope: Scope,
  ): void {
    const { name, namedBindings: named } = clause ?? {};
    const elements = named && ts.isNamedImports(named) ? named.elements : undefined;
    const takesTypes = !name && elements?.every(({ isTypeOnly }) => isTypeOnly);
    if (clause?.phaseModifier === Kind.TypeKeyword || takesTypes) return;
    const exports = this.required(moduleSpecifier);
    const link = (local: ts.Identifier, cell: Cell | undefined): void => {
      if (cell) scope.bindings.set(local.text, cell);
    };
    if (name) link(name, exports.get('default'));
    if (named && ts.isNamespaceImport(named)) link(named.name, namespaceOf(exports, named));
    for (const element of elements ?? [])
      link(element.name, exports.get((element.propertyName ?? element.name).text));
  }

  private export(node: ts.Statement, scope: Scope, exports: Exports): void {
    const add = (name: string, cell: Cell | undefined): void => {
      if (cell) exports.set(name, cell);
    };
    if (hasModifier(node, Kind.ExportKeyword))
      for (const name of declaredNames(node))
        add(hasModifier(node, Kind.DefaultKeyword) ? 'default' : name, scope.find(name));
    if (!ts.isExportDeclaration(node) || node.isTypeOnly) return;
    const from = node.moduleSpecifier ? this.required(node.moduleSpecifier) : scope.bindings;
    const clause = node.exportClause;
    if (!clause) {
      for (const [name, cell] of from)
        if (name !== 'default' && !exports.has(name)) add(name, cell);
    } else if (ts.isNamespaceExport(clause)) add(clause.name.text, namespaceOf(from, clause));
    else
      for (const { name, propertyName } of clause.elements)
        add(name.text, from.get((propertyName ?? name).text));
  }
}
