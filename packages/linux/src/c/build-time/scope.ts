import type { ts } from '../source/syntax.ts';

/** A variable of the top level, or of a function that the top level called. */
export class Cell {
  readonly name: string;
  readonly declaration: ts.Node;
  readonly isConstant: boolean;
  value: unknown;

  constructor(name: string, declaration: ts.Node, isConstant: boolean, value: unknown) {
    this.name = name;
    this.declaration = declaration;
    this.isConstant = isConstant;
    this.value = value;
  }
}

/** Functions that become C add bindings of their own to the cells that they close over. */
export class Scope<Binding = Cell> {
  readonly bindings = new Map<string, Binding>();
  private readonly parent: Scope<Binding> | undefined;

  constructor(parent?: Scope<Binding>) {
    this.parent = parent;
  }

  find(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.parent?.find(name);
  }
}
