// A class is its constructor, with the methods in `prototype`. `new` copies them into the instance.
// The prototype also has each class that it belongs to as a key, for `instanceof`.

import type { Call, Expression, FunctionNode, Property, Statement, Variable } from '../ir.ts';
import {
  UNDEFINED,
  assign,
  call,
  constant,
  declare,
  external,
  member,
  perform,
  read,
  sequence,
} from './build.ts';
import { type Method, lowerFunction, lowerMethod } from './functions.ts';
import { type Lowering, unfollowed, within } from './lowering.ts';
import { define, keyOf, variableOf } from './patterns.ts';
import { hasModifier, isDeclare, ts } from './syntax.ts';

const { SyntaxKind: Kind } = ts;

const isMethod = (node: ts.ClassElement): node is Method =>
  (ts.isMethodDeclaration(node) || ts.isAccessor(node)) && Boolean(node.body);

const isStatic = (node: ts.ClassElement): boolean =>
  ts.isClassStaticBlockDeclaration(node) || hasModifier(node, Kind.StaticKeyword);

export function lowerClass(lowering: Lowering, node: ts.ClassLikeDeclaration): Statement[] {
  return new ClassLowering(lowering, node).statements();
}

export function lowerClassExpression(lowering: Lowering, node: ts.ClassExpression): Expression {
  return sequence(lowerClass(lowering, node), lowering.names.placeOf(node));
}

class ClassLowering {
  private readonly lowering: Lowering;
  private readonly node: ts.ClassLikeDeclaration;
  private readonly members: ts.ClassElement[];
  private readonly self: Variable;
  private readonly base: Expression | undefined;
  /** What runs before the class is made: its base, computed keys and decorators. */
  private readonly preparation: Statement[] = [];
  /** For each decorated element, the object in which its decorators' results are kept. */
  private readonly decorations = new Map<ts.Node, Expression>();

  constructor(lowering: Lowering, node: ts.ClassLikeDeclaration) {
    this.lowering = lowering;
    this.node = node;
    this.self = { name: node.name?.text ?? '' };
    this.members = node.members.filter(
      (part) => !hasModifier(part, Kind.AbstractKeyword) && !isDeclare(part),
    );
    const heritage = node.heritageClauses?.find(({ token }) => token === Kind.ExtendsKeyword);
    const base = heritage?.types[0] && lowering.expression(heritage.types[0]);
    this.base = base && (base.kind === 'external' ? base : this.keep(base, node));
  }

  statements(): Statement[] {
    const { lowering, node, base } = this;
    const at = lowering.at(node);
    const self = read(this.self);
    const ownBase = base?.kind === 'external' ? undefined : base;
    const [statics, own] = [
      this.members.filter(isStatic),
      this.members.filter((m) => !isStatic(m)),
    ];
    const inherited = ownBase && member(ownBase, 'prototype', at);
    const ofClass = <T>(lower: () => T): T =>
      within(
        lowering,
        { receiver: this.self, inherited: () => ownBase, construct: undefined },
        lower,
      );
    const ofInstance = <T>(lower: () => T): T =>
      within(
        lowering,
        { inherited: (instance) => inherited ?? (base && member(instance, '@base', at)) },
        lower,
      );

    const staticMethods = ofClass(() => statics.flatMap((part) => this.methodsOf(part)));
    const methods = ofInstance(() => own.flatMap((part) => this.methodsOf(part)));
    for (const field of [...statics, ...own].filter(ts.isPropertyDeclaration))
      if (!ts.isAutoAccessorPropertyDeclaration(field)) this.decorate(field, 'field', UNDEFINED);
    const constructor = ofInstance(() => this.lowerConstructor(own));

    const identities = base?.kind === 'external' ? [self, base] : [self];
    const prototype: Expression = {
      kind: 'object',
      properties: [
        ...(inherited ? [{ kind: 'spread' as const, value: inherited }] : []),
        ...identities.map((key) => ({ key, value: constant(true), at })),
        { key: constant('constructor'), value: self, at },
        ...methods,
      ],
      at,
    };
    const copy = (from: Expression): Statement =>
      perform(call(external('__copy'), [self, from], at));
    const made = [
      ...this.preparation.splice(0),
      declare(this.self, { kind: 'function', function: constructor }, at),
      ...(ownBase ? [copy(ownBase)] : []),
      perform(assign(member(self, 'prototype', at), prototype, at)),
      ...(staticMethods.length > 0
        ? [copy({ kind: 'object', properties: staticMethods, at })]
        : []),
    ];
    const decorated = this.decorate(node, 'class', self);
    return [
      ...made,
      ...this.preparation,
      perform(assign(self, decorated, at)),
      define(lowering, node, self),
      ...ofClass(() => this.initialize(statics)),
      ...this.runInitializers(node, self),
    ];
  }

  /** Evaluates `value` once, when the class is defined. */
  private keep(value: Expression, node: ts.Node): Expression {
    const variable = { name: '' };
    this.preparation.push(declare(variable, value, this.lowering.at(node)));
    return read(variable);
  }

  /** What becomes of `value` in the hands of the element's decorators. */
  private decorate(node: ts.HasDecorators, kind: string, value: Expression): Expression {
    const { lowering } = this;
    const decorators = ts.getDecorators(node);
    if (!decorators) return value;
    const at = lowering.at(decorators[0]!);
    const elements = decorators.map(({ expression }) => lowering.expression(expression));
    const name = ts.isClassLike(node)
      ? constant(node.name?.text)
      : keyOf(lowering, node.name as ts.PropertyName);
    const facts = [constant(kind), name, constant(hasModifier(node, Kind.StaticKeyword))];
    const decoration = this.keep(
      call(external('@decorate'), [{ kind: 'array', elements, at }, value, ...facts], at),
      node,
    );
    this.decorations.set(node, decoration);
    return member(decoration, 'value', at);
  }

  /** What an element's decorators passed to `addInitializer`. */
  private runInitializers(node: ts.Node, target: Expression): Statement[] {
    const decoration = this.decorations.get(node);
    const at = this.lowering.at(node);
    return decoration ? [perform(call(member(decoration, 'finish', at), [target], at))] : [];
  }

  private methodsOf(node: ts.ClassElement): Property[] {
    if (ts.isAutoAccessorPropertyDeclaration(node)) return this.accessorsOf(node);
    if (!isMethod(node)) return [];
    const method = lowerMethod(this.lowering, node);
    const kind = method.accessor ? `${method.accessor}ter` : 'method';
    return [{ ...method, value: this.decorate(node, kind, method.value) }];
  }

  /** `accessor name` is a getter and a setter over a hidden field. */
  private accessorsOf(node: ts.PropertyDeclaration): Property[] {
    const at = this.lowering.at(node);
    const plain = call(external('@accessors'), [this.storageOf(node)], at);
    const pair = this.keep(this.decorate(node, 'accessor', plain), node);
    const key = keyOf(this.lowering, node.name);
    return (['get', 'set'] as const).map((accessor) => ({
      key,
      value: member(pair, accessor, at),
      accessor,
      at,
    }));
  }

  private storageOf(field: ts.PropertyDeclaration): Expression {
    return ts.isAutoAccessorPropertyDeclaration(field)
      ? constant(`#${field.name.getText()}`)
      : keyOf(this.lowering, field.name);
  }

  /** Sets the fields of an instance, or the static ones. */
  private initialize(members: readonly ts.ClassElement[]): Statement[] {
    const { lowering } = this;
    const target = read(lowering.around.receiver!);
    const initializeOne = (node: ts.ClassElement): Statement[] => {
      if (ts.isClassStaticBlockDeclaration(node)) return lowering.statements([node.body]);
      if (!ts.isPropertyDeclaration(node)) return [];
      const at = lowering.at(node);
      const decoration = this.decorations.get(node);
      const written = node.initializer ? lowering.expression(node.initializer) : UNDEFINED;
      const value = decoration
        ? call(member(decoration, 'initial', at), [target, written], at)
        : written;
      return [
        perform(assign(member(target, this.storageOf(node), at), value, at)),
        ...this.runInitializers(node, target),
      ];
    };
    return [
      ...members.filter(isMethod).flatMap((method) => this.runInitializers(method, target)),
      ...members.flatMap(initializeOne),
    ];
  }

  private lowerConstructor(own: readonly ts.ClassElement[]): FunctionNode {
    const { lowering, base } = this;
    const { name } = this.self;
    const at = lowering.at(this.node);
    const written = own.filter(ts.isConstructorDeclaration).find(({ body }) => body);
    const receiver = (): Expression => read(lowering.around.receiver!);
    const setFields = (): Statement[] => [
      ...this.initialize(own),
      ...(written?.parameters ?? []).flatMap((parameter) => {
        if (!ts.isParameterPropertyDeclaration(parameter, parameter.parent)) return [];
        const value = read(variableOf(lowering, parameter));
        return perform(assign(member(receiver(), parameter.name.text, at), value, at));
      }),
    ];
    const construct = (args: Call['arguments'], node: ts.Node): Expression => {
      if (!base) return unfollowed(lowering, node, '`super`');
      const here = lowering.at(node);
      // The language's own classes are plain functions that return the new object.
      const made =
        base.kind === 'external'
          ? call(external('@adopt'), [receiver(), call(base, args, here)], here)
          : call(base, args, here, receiver());
      return sequence([perform(made), ...setFields()], receiver());
    };
    if (written)
      return within(lowering, { construct }, () =>
        lowerFunction(lowering, written, name, base ? undefined : setFields),
      );
    const [self, rest] = [{ name: 'this' }, { name: '' }];
    const body = within(lowering, { receiver: self }, () =>
      base ? [perform(construct([{ kind: 'spread', value: read(rest) }], this.node))] : setFields(),
    );
    return { name, at, parameters: [], rest, receiver: self, body };
  }
}
