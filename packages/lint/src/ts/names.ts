// What each name stands for. TypeScript's checker finds its symbol, through scopes, imports and
// re-exports; this gives the symbol its place in the intermediate form.

import { didYouMean } from '@klpkit/input';
import type { SourceLocation } from '@klpkit/sdk';
import type { Expression, Property, SourceProblem, Target, Variable } from '../ir.ts';
import { conditional, constant, external, member, read } from './build.ts';
import { type Module, type SourceProject, isSdk } from './project.ts';
import { isAmbient, locationOf, ts } from './syntax.ts';

const { Value, Alias, ExportValue } = ts.SymbolFlags;

/** An import or a re-export: `name` is left out when it takes the whole module. */
interface Imported {
  specifier: string;
  name?: string;
  node: ts.Node;
}

function importedBy(node: ts.Declaration): Imported | undefined {
  const statement = ts.findAncestor(
    node,
    (outer) => ts.isImportDeclaration(outer) || ts.isExportDeclaration(outer),
  ) as ts.ImportDeclaration | ts.ExportDeclaration | undefined;
  if (!statement?.moduleSpecifier) return undefined;
  const specifier = (statement.moduleSpecifier as ts.StringLiteral).text;
  if (!ts.isImportSpecifier(node) && !ts.isExportSpecifier(node))
    return { specifier, name: ts.isImportClause(node) ? 'default' : undefined, node };
  const name = node.propertyName ?? node.name;
  return { specifier, name: name.text, node: name };
}

const makesValue = (node: ts.Declaration): boolean =>
  !ts.isInterfaceDeclaration(node) &&
  !ts.isTypeAliasDeclaration(node) &&
  !ts.isTypeParameterDeclaration(node);

/** A symbol may merge values, types and an import. What the file itself makes comes first. */
function declarationOf({ declarations = [] }: ts.Symbol): ts.NamedDeclaration | undefined {
  if (declarations.length === 1) return declarations[0];
  const values = declarations.filter(makesValue);
  return values.find((node) => !importedBy(node)) ?? values[0];
}

export class Names {
  private readonly project: SourceProject;
  private readonly checker: ts.TypeChecker;
  /** By declaration. A CommonJS file's `module` is under the file. */
  private readonly variables = new Map<ts.Node, Variable>();
  /** Imports and namespaces that are being followed, as they may form a cycle. */
  private readonly following = new Set<ts.Symbol>();
  private readonly places = new Map<ts.Symbol, Target>();
  private readonly problems = new Map<ts.Node, SourceProblem>();

  constructor(project: SourceProject) {
    this.project = project;
    this.checker = project.checker;
  }

  /** What a name means where it is used, unless it is a global. */
  lookUp(name: ts.Identifier): Expression | undefined {
    const symbol = this.symbolOf(name);
    if (symbol) return this.places.get(symbol) ?? this.remember(symbol);
    if (name.text !== 'module' && name.text !== 'exports') return undefined;
    const source = name.getSourceFile();
    if (!this.project.moduleOf(source)?.isCommonJs) return undefined;
    return name.text === 'module'
      ? read(this.commonJsModule(source))
      : this.commonJsExports(source);
  }

  /** Where a declaration keeps its value: a variable, or a field of a namespace or an enum. */
  placeOf(declaration: ts.NamedDeclaration): Target {
    return this.storageOf(this.firstOf(declaration));
  }

  /** Of the declarations that make one value, as those of a `var` or a namespace do, the first. */
  firstOf(declaration: ts.NamedDeclaration): ts.NamedDeclaration {
    const symbol = declaration.name && this.checker.getSymbolAtLocation(declaration.name);
    return (symbol && declarationOf(symbol)) ?? declaration;
  }

  /** `namespace.name`, if `namespace` is all of a module. */
  memberOfModule({ expression, name }: ts.PropertyAccessExpression): Expression | undefined {
    const symbol = ts.isIdentifier(expression) ? this.symbolOf(expression) : undefined;
    const declaration = symbol && declarationOf(symbol);
    if (!declaration || !ts.isNamespaceImport(declaration)) return undefined;
    return this.import({ ...importedBy(declaration)!, name: name.text, node: name });
  }

  defaultExportOf(source: ts.SourceFile): Expression | undefined {
    const symbol = this.exportOf(source, 'default');
    return symbol && this.valueOf(symbol);
  }

  /** What `require` gives. */
  require(specifier: ts.StringLiteralLike): Expression {
    return this.import({ specifier: specifier.text, node: specifier });
  }

  commonJsModule(source: ts.SourceFile): Variable {
    return this.variableOf(source, 'module');
  }

  /** The imports, of those used since the last call, that ask the SDK for what it does not have. */
  takeProblems(): SourceProblem[] {
    const problems = [...this.problems.values()];
    this.problems.clear();
    return problems;
  }

  /** What is in doubt is not kept: each module that uses it must hear of the problem. */
  private remember(symbol: ts.Symbol): Expression {
    const value = this.valueOf(symbol);
    if (value.kind === 'variable' || (value.kind === 'external' && !value.name.includes(':')))
      this.places.set(symbol, value);
    return value;
  }

  private symbolOf(name: ts.Identifier): ts.Symbol | undefined {
    const symbol = this.checker.resolveName(name.text, name, Value | ExportValue | Alias, true);
    return symbol?.declarations && this.checker.getExportSymbolOfSymbol(symbol);
  }

  private exportOf(source: ts.SourceFile, name: string): ts.Symbol | undefined {
    return this.checker.tryGetMemberInModuleExports(
      name,
      this.checker.getSymbolAtLocation(source)!,
    );
  }

  private valueOf(symbol: ts.Symbol): Expression {
    const declaration = declarationOf(symbol);
    if (!declaration || isAmbient(declaration)) return external(symbol.name);
    // Like `export default name`, `import a = b.c` takes the value that is there then.
    const isCopy = ts.isExportAssignment(declaration) || ts.isImportEqualsDeclaration(declaration);
    if (symbol.flags & Value || isCopy) return this.storageOf(declaration);
    return this.unlessCyclic(symbol, () => {
      const imported = importedBy(declaration);
      if (imported) return this.import(imported);
      const { propertyName, name } = declaration as ts.ExportSpecifier;
      return this.lookUp((propertyName ?? name) as ts.Identifier) ?? external(name.text);
    });
  }

  private unlessCyclic(symbol: ts.Symbol, follow: () => Expression): Expression {
    if (this.following.has(symbol)) return external(`cycle:${symbol.name}`);
    this.following.add(symbol);
    const value = follow();
    this.following.delete(symbol);
    return value;
  }

  private storageOf(declaration: ts.NamedDeclaration): Target {
    const name = (declaration.name as ts.Identifier | undefined)?.text ?? 'default';
    const owner = ownerOf(declaration);
    return owner
      ? member(this.placeOf(owner), name, this.at(declaration))
      : read(this.variableOf(declaration, name));
  }

  private variableOf(declaration: ts.Node, name: string): Variable {
    let variable = this.variables.get(declaration);
    if (!variable) {
      variable = isReassignable(declaration) ? { name, isSlot: true } : { name };
      this.variables.set(declaration, variable);
    }
    return variable;
  }

  /** The SDK's names are externals. So is `package:name`, for what could not be found. */
  private import({ specifier, name, node }: Imported): Expression {
    if (isSdk(specifier))
      return name === undefined || this.project.sdkNames.has(name)
        ? external(name ?? '')
        : this.missing(specifier, name, node, this.project.sdkNames);
    const source = this.project.importOf(specifier, this.moduleAround(node))?.source;
    if (!source) return external(`${specifier}:${name ?? ''}`);
    if (this.project.moduleOf(source)!.isCommonJs) return this.importCommonJs(source, name, node);
    if (name === undefined) return this.namespaceOf(source);
    const symbol = this.exportOf(source, name);
    if (symbol) return this.valueOf(symbol);
    const passedOn = this.project.outsideExports(this.project.moduleOf(source)!);
    if (passedOn.length === 0 || !passedOn.every(isSdk)) return external(`${specifier}:${name}`);
    const exported = this.checker.getExportsOfModule(this.checker.getSymbolAtLocation(source)!);
    return this.missing(
      specifier,
      name,
      node,
      exported.map((each) => each.name),
    );
  }

  private missing(
    specifier: string,
    name: string,
    node: ts.Node,
    known: Iterable<string>,
  ): Expression {
    const hint = didYouMean(name, known) || ', and no plugin or config declares it.';
    const message =
      name === 'default'
        ? `\`${specifier}\` has no default export.`
        : `\`${specifier}\` does not export \`${name}\`${hint}`;
    this.problems.set(node, { kind: 'unknown-import', message, at: this.at(node) });
    return external(`${specifier}:${name}`);
  }

  private commonJsExports(source: ts.SourceFile): Expression {
    return member(read(this.commonJsModule(source)), 'exports', this.at(source));
  }

  private importCommonJs(
    source: ts.SourceFile,
    name: string | undefined,
    node: ts.Node,
  ): Expression {
    const exports = this.commonJsExports(source);
    if (name === undefined) return exports;
    const field = member(exports, name, this.at(node));
    if (name !== 'default') return field;
    // What was compiled from an ES module says so, and keeps its default export in a field.
    return source.text.includes('__esModule')
      ? conditional(member(exports, '__esModule', this.at(node)), field, exports)
      : exports;
  }

  /** An object whose fields follow a module's exports. */
  private namespaceOf(source: ts.SourceFile): Expression {
    const at = this.at(source);
    const module = this.checker.getSymbolAtLocation(source)!;
    const getter = (symbol: ts.Symbol): Property => {
      const body = [{ kind: 'return' as const, value: this.valueOf(symbol), at }];
      return {
        key: constant(symbol.name),
        value: { kind: 'function', function: { name: '', at, parameters: [], body } },
        accessor: 'get',
        at,
      };
    };
    const earlier = new Set(this.problems.keys());
    const namespace = this.unlessCyclic(module, () => ({
      kind: 'object',
      properties: this.checker
        .getExportsOfModule(module)
        .filter(({ flags }) => flags & (Value | Alias))
        .map(getter),
      at,
    }));
    // Nothing says that these are used, so they may be types.
    for (const node of this.problems.keys()) if (!earlier.has(node)) this.problems.delete(node);
    return namespace;
  }

  private moduleAround(node: ts.Node): Module {
    return this.project.moduleOf(node.getSourceFile())!;
  }

  private at(node: ts.Node): SourceLocation {
    return locationOf(node, node.getSourceFile(), this.moduleAround(node).file);
  }
}

/** The namespace or enum that a declaration is a field of. */
function ownerOf(declaration: ts.Declaration): ts.NamedDeclaration | undefined {
  if (ts.isEnumMember(declaration)) return declaration.parent;
  if (ts.isModuleDeclaration(declaration.parent)) return declaration.parent;
  if (!(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export)) return undefined;
  return ts.findAncestor(declaration.parent, ts.isModuleDeclaration);
}

function isReassignable(declaration: ts.Node): boolean {
  const root = ts.isBindingElement(declaration)
    ? ts.walkUpBindingElementsAndPatterns(declaration)
    : declaration;
  return ts.isVariableDeclaration(root) && !(root.parent.flags & ts.NodeFlags.Constant);
}
