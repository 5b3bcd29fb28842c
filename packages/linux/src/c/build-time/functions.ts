// Functions and classes. Each is a real function, so that `map` and the like can call it.

import { refuse } from '../refusal.ts';
import { type FunctionNode, Kind, hasModifier, parametersOf, ts } from '../source/syntax.ts';
import { ownFunctions } from './confinement.ts';
import { type Evaluator, declare, keyOf, unsupported } from './evaluator.ts';
import { Cell, Scope } from './scope.ts';
import { christen, classes, closures, origins } from './values.ts';

type Instance = Record<PropertyKey, unknown>;

export function expectSynchronous(node: FunctionNode): void {
  if (node.asteriskToken || hasModifier(node, Kind.AsyncKeyword))
    refuse(node, 'generators and async functions are not translated', 'Use a plain function.');
}

export const isParameterProperty = (node: ts.ParameterDeclaration): boolean =>
  ts.isParameterPropertyDeclaration(node, node.parent);

function withReceiver(outer: Scope, node: ts.Node, receiver: unknown): Scope {
  const scope = new Scope(outer);
  if (!ts.isArrowFunction(node)) scope.bindings.set('this', new Cell('this', node, true, receiver));
  return scope;
}

function bindArguments(
  evaluator: Evaluator,
  node: FunctionNode,
  args: unknown[],
  scope: Scope,
): void {
  for (const [index, parameter] of parametersOf(node).entries()) {
    const value = parameter.dotDotDotToken ? args.slice(index) : args[index];
    declare(evaluator, parameter, value, scope, false);
  }
}

function runBody(evaluator: Evaluator, { body }: FunctionNode, scope: Scope): unknown {
  if (!ts.isBlock(body!)) return evaluator.evaluate(body!, scope);
  const exit = evaluator.run(body.statements, scope);
  return exit?.kind === 'return' ? exit.value : undefined;
}

export function makeFunction(
  evaluator: Evaluator,
  node: FunctionNode,
  outer: Scope,
): () => unknown {
  const around = new Scope(outer);
  function made(this: unknown, ...args: unknown[]): unknown {
    expectSynchronous(node);
    const scope = withReceiver(around, node, this);
    bindArguments(evaluator, node, args, scope);
    return runBody(evaluator, node, scope);
  }
  const name = node.name && ts.isMemberName(node.name) ? node.name.text : undefined;
  if (name && ts.isFunctionExpression(node))
    around.bindings.set(name, new Cell(name, node, true, made));
  closures.set(made, { node, scope: around });
  origins.set(made, { node, name });
  // The native `bind` would hide the source of what it binds.
  const bind = (receiver: unknown, ...fixed: unknown[]): unknown => {
    if (fixed.length > 0) throw new TypeError('`bind` with arguments is not translated');
    const bound = (...args: unknown[]): unknown => made.apply(receiver, args);
    closures.set(bound, { node, scope: withReceiver(around, node, receiver), isBound: true });
    origins.set(bound, { node, name });
    return bound;
  };
  return Object.assign(made, { bind });
}

/** A method or an accessor, of a literal or of a class. */
export function defineMethod(
  evaluator: Evaluator,
  owner: object,
  node: ts.MethodDeclaration | ts.AccessorDeclaration,
  scope: Scope,
): void {
  const made = makeFunction(evaluator, node, scope);
  const role = ts.isMethodDeclaration(node)
    ? { value: made, writable: true }
    : { [ts.isGetAccessor(node) ? 'get' : 'set']: made };
  Object.defineProperty(owner, keyOf(evaluator, node.name, scope), {
    ...role,
    configurable: true,
    enumerable: ts.isObjectLiteralExpression(node.parent),
  });
}

export const constructorOf = (node: ts.ClassLikeDeclaration): FunctionNode | undefined =>
  node.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);

export const fieldsOf = (
  node: ts.ClassLikeDeclaration,
  isStatic: boolean,
): ts.PropertyDeclaration[] =>
  node.members
    .filter(ts.isPropertyDeclaration)
    .filter((field) => !hasModifier(field, Kind.DeclareKeyword))
    .filter((field) => hasModifier(field, Kind.StaticKeyword) === isStatic);

function setFields(
  evaluator: Evaluator,
  fields: ts.PropertyDeclaration[],
  owner: Instance,
  outer: Scope,
): void {
  for (const field of fields) {
    const key = keyOf(evaluator, field.name, outer);
    const scope = withReceiver(outer, field, owner);
    owner[key] = field.initializer && evaluator.evaluate(field.initializer, scope);
    christen(owner[key], String(key));
  }
}

export function makeClass(
  evaluator: Evaluator,
  node: ts.ClassLikeDeclaration,
  outer: Scope,
): object {
  const parent = node.heritageClauses?.find(({ token }) => token === Kind.ExtendsKeyword);
  if (parent) refuse(parent, 'inheritance is not translated', 'Keep the other object in a field.');
  const [decorator] = [node, ...node.members].flatMap(
    (each) => (ts.canHaveDecorators(each) && ts.getDecorators(each)) || [],
  );
  if (decorator) refuse(decorator, 'decorators are not translated', 'Call a helper in the method.');

  const around = new Scope(outer);
  const constructor = constructorOf(node);
  function Made(this: Instance, ...args: unknown[]): void {
    origins.set(this, { node });
    setFields(evaluator, fieldsOf(node, false), this, around);
    if (!constructor) return;
    const scope = withReceiver(around, constructor, this);
    bindArguments(evaluator, constructor, args, scope);
    for (const { name } of constructor.parameters.filter(isParameterProperty))
      this[name.getText()] = scope.find(name.getText())!.value;
    runBody(evaluator, constructor, scope);
  }
  if (node.name) around.bindings.set(node.name.text, new Cell(node.name.text, node, true, Made));
  for (const member of node.members) {
    if (ts.isClassStaticBlockDeclaration(member)) unsupported(member);
    if (!(ts.isMethodDeclaration(member) || ts.isAccessor(member)) || !member.body) continue;
    const owner = hasModifier(member, Kind.StaticKeyword) ? Made : (Made.prototype as object);
    defineMethod(evaluator, owner, member, around);
  }
  ownFunctions.add(Made);
  classes.set(Made, { node, scope: around });
  origins.set(Made, { node, name: node.name?.text });
  setFields(evaluator, fieldsOf(node, true), Made as unknown as Instance, around);
  return Made;
}
