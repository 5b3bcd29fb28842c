// What the parts of the build-time evaluator ask of each other.

import { refuse } from '../refusal.ts';
import { quote, ts } from '../source/syntax.ts';
import { ordinaryKey } from './confinement.ts';
import type { Sdk } from './sdk.ts';
import { Cell, type Scope } from './scope.ts';
import { Handle, christen, isObject, origins } from './values.ts';

/** How a statement ended, unless it ran to its end. */
export type Exit =
  | { kind: 'return'; value: unknown }
  | { kind: 'break' | 'continue'; label: string | undefined };

export interface Evaluator {
  readonly sdk: Sdk;
  evaluate(node: ts.Expression, scope: Scope): unknown;
  run(statements: readonly ts.Statement[], scope: Scope): Exit | undefined;
}

export function unsupported(node: ts.Node): never {
  return refuse(
    node,
    `${quote(node)} cannot be worked out at build time`,
    'Write it with plain functions, classes, objects and arrays: see docs/typescript-to-c.md.',
  );
}

export function keyOf(evaluator: Evaluator, name: ts.PropertyName, scope: Scope): string | symbol {
  if (!ts.isComputedPropertyName(name)) return name.text;
  return toKey(evaluator.evaluate(name.expression, scope));
}

export const toKey = (value: unknown): string | symbol =>
  typeof value === 'symbol' ? value : String(value);

export function expectPlain(owner: unknown, node: ts.Node): Record<PropertyKey, unknown> {
  if (owner instanceof Handle)
    refuse(
      node,
      `${quote(node)} is used at the top level, which runs at build time and not in the kernel`,
      "Use it in the patch's `init`, or in a callback.",
    );
  return owner as Record<PropertyKey, unknown>;
}

/** Declares the names of a pattern. */
export function declare(
  evaluator: Evaluator,
  { name, initializer }: { name: ts.BindingName; initializer?: ts.Expression | undefined },
  given: unknown,
  scope: Scope,
  isConstant: boolean,
): void {
  const value = given === undefined && initializer ? evaluator.evaluate(initializer, scope) : given;
  if (ts.isIdentifier(name)) {
    if (isObject(value) && !origins.has(value)) origins.set(value, { node: name.parent });
    christen(value, name.text);
    scope.bindings.set(name.text, new Cell(name.text, name.parent, isConstant, value));
  } else if (ts.isArrayBindingPattern(name)) {
    const items = [...(value as Iterable<unknown>)];
    for (const [index, element] of name.elements.entries()) {
      if (ts.isOmittedExpression(element)) continue;
      const item = element.dotDotDotToken ? items.slice(index) : items[index];
      declare(evaluator, element, item, scope, isConstant);
    }
  } else {
    const owner = expectPlain(value, name);
    const rest = { ...owner };
    for (const element of name.elements) {
      const key = keyOf(evaluator, element.propertyName ?? (element.name as ts.Identifier), scope);
      declare(
        evaluator,
        element,
        element.dotDotDotToken ? rest : owner[ordinaryKey(key)],
        scope,
        isConstant,
      );
      if (!element.dotDotDotToken) delete rest[key];
    }
  }
}
