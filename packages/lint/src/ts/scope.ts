import type { SourceLocation } from '@klpkit/sdk';
import type { Expression, Statement, Variable } from '../ir.ts';
import { external, read } from './build.ts';
import { hasModifier, ts } from './parser.ts';

/** What a name stands for. An import is looked up when it is used, as modules may form a cycle. */
export type Binding = Variable | (() => Expression);

/** The names declared in one block, function or file. */
export class Scope {
  readonly bindings = new Map<string, Binding>();
  readonly parent: Scope | undefined;

  constructor(parent?: Scope) {
    this.parent = parent;
  }

  find(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.parent?.find(name);
  }

  resolve(name: string): Expression {
    const binding = this.find(name);
    if (!binding) return external(name);
    return typeof binding === 'function' ? binding() : read(binding);
  }

  /** The variable that this scope has for a name, made if need be. */
  declare(name: string): Variable {
    const known = this.bindings.get(name);
    if (typeof known === 'object') return known;
    const variable = { name };
    this.bindings.set(name, variable);
    return variable;
  }

  /** Declares what a list of statements declares, before any of it is lowered. */
  hoist(statements: readonly ts.Statement[]): void {
    for (const statement of statements) {
      if (
        ts.isVariableStatement(statement) &&
        isVar(statement.declarationList) &&
        !isAmbient(statement)
      )
        continue;
      for (const name of declaredBy(statement)) {
        if (isAmbient(statement)) this.bindings.set(name, () => external(name));
        else this.declare(name);
      }
    }
  }

  /** Declares the `var`s of a function or file, from however deep in it. */
  hoistVars(node: ts.Node): Variable[] {
    const variables: Variable[] = [];
    const visit = (child: ts.Node): void => {
      if (ts.isFunctionLike(child) || isAmbient(child)) return;
      if (ts.isVariableDeclarationList(child) && isVar(child))
        for (const name of child.declarations.flatMap((declaration) => namesIn(declaration.name)))
          if (!this.bindings.has(name)) variables.push(this.declare(name));
      ts.forEachChild(child, visit);
    };
    ts.forEachChild(node, visit);
    return variables;
  }
}

/** What the parts of the lowering share. They call each other through it. */
export interface Lowering {
  readonly source: ts.SourceFile;
  scope: Scope;
  /** Inside a class: its base, and how to lower `super(...)`. */
  inClass?: { base?: Expression; afterSuper: () => Statement[] };
  /** What `require` of a specifier gives. */
  namespaceOf(specifier: string): Expression;
  at(node: ts.Node): SourceLocation;
  expression(node: ts.Expression): Expression;
  statements(nodes: readonly ts.Statement[]): Statement[];
}

export function inScope<T>(lowering: Lowering, action: (scope: Scope) => T): T {
  const outer = lowering.scope;
  lowering.scope = new Scope(outer);
  const result = action(lowering.scope);
  lowering.scope = outer;
  return result;
}

export const unfollowed = (lowering: Lowering, node: ts.Node, what: string): Expression => ({
  kind: 'unfollowed',
  reason: `the linter does not model ${what}`,
  at: lowering.at(node),
});

export const isVar = (list: ts.VariableDeclarationList): boolean =>
  !(list.flags & ts.NodeFlags.BlockScoped);
export const isAmbient = (node: ts.Node): boolean =>
  hasModifier(node, ts.SyntaxKind.DeclareKeyword);

export function namesIn(name: ts.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) =>
    ts.isBindingElement(element) ? namesIn(element.name) : [],
  );
}

/** The values that a statement declares. An unnamed default export is called `default`. */
export function declaredBy(node: ts.Statement): string[] {
  if (ts.isVariableStatement(node))
    return node.declarationList.declarations.flatMap(({ name }) => namesIn(name));
  if (
    ts.isFunctionDeclaration(node) ||
    ts.isClassDeclaration(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isModuleDeclaration(node)
  )
    return [node.name?.text ?? 'default'];
  return ts.isExportAssignment(node) ? ['default'] : [];
}
